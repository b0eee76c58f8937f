import json
from argparse import Namespace
from dataclasses import asdict

import numpy as np

from inkd.arrays import FloatArray
from inkd.cli.support._twin import ProfileTwin
from inkd.cli.support.file_commands import quad_of, require_safe_output, say
from inkd.config import load_config
from inkd.curves._polarity import polarity_of
from inkd.curves.quad import BLACKNESS, resample
from inkd.errors import InputError
from inkd.files import write_atomically
from inkd.formats.curves.icc import format_icc
from inkd.formats.pictures import read_photograph
from inkd.procedures.twin.uncertainty import assure, cautions
from inkd.procedures.verdicts._grain import grain_and_ink
from inkd.report import pictures
from inkd.service._health_now import unseen_changes


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    profile, out = config.profile(arguments.profile), arguments.out
    quad = quad_of(arguments.quad)
    if not quad.counts.any():
        raise InputError(f"{arguments.quad}: every value is 0. Give a .quad that prints something.")
    if arguments.image and not (out and out.suffix.lower() == ".png"):
        raise InputError("--image needs a picture to write the proof to, such as -o proof.png.")
    require_safe_output(out, [arguments.quad, arguments.image], (".csv", ".png", ".icc"))
    photograph = read_photograph(arguments.image) if arguments.image else None
    known = ProfileTwin.of(config, profile)
    profile, twin = known.profile, known.twin
    quad = known.in_the_printers_order(quad, arguments.quad)
    found = assure(profile, twin, quad)
    verdict, lab = found.verdict, profile.target.as_printed(found.verdict.lab)
    if out and out.suffix.lower() == ".csv":
        write_atomically(out, _table(lab, found.doubt))
    elif out and out.suffix.lower() == ".icc":
        falling = np.column_stack([np.minimum.accumulate(verdict.lab[:, 0]), verdict.lab[:, 1:]])
        steps = profile.target.as_printed(resample(falling, np.linspace(0.0, 1.0, 129)))
        write_atomically(out, format_icc(polarity_of(profile.target).from_white_to_black(steps), out.stem))
    elif out:
        write_atomically(out, pictures.gradient(lab) if photograph is None else pictures.soft_proof(lab, photograph))

    notes = [*cautions(profile, twin, quad, found), *unseen_changes(config, profile.name)]
    if arguments.json:
        result = {
            "status": "in_tolerance" if verdict.passes else "failed",
            "sheets": 0,
            "patches": 0,
            "quad": str(arguments.quad.absolute()),
            "report": str(out.absolute()) if out else None,
            "worst_lightness": verdict.worst_lightness,
            "worst_tone": verdict.worst_tone,
            "lightness_bound": found.lightness_bound,
            "tone_bound": found.tone_bound,
            "banding": [asdict(band) | {"start": 100 * band.start, "end": 100 * band.end} for band in found.bands],
            "notes": notes,
            "lab": lab.round(3).tolist(),
        }
        print(json.dumps(result))
    else:
        say(notes)
        print(f"Predicted for {profile.name}, as of sheet {known.as_of}: {verdict}.")
        print(f"It runs from L* {lab[0, 0]:.1f} with no ink to {lab[-1, 0]:.1f}. Nothing was printed.")
        if known.knows_grain:
            print(f"It has {grain_and_ink(twin.lab, quad)}.")
        if out:
            print(f"  Written: {out}")
    return 0 if verdict.passes else 1


def _table(lab: FloatArray, doubt: FloatArray) -> str:
    rows = np.column_stack([100 * BLACKNESS, lab, doubt])
    return "blackness,L,a,b,sd_L,sd_a,sd_b\n" + "".join(",".join(f"{v:z.3f}" for v in row) + "\n" for row in rows)
