"""Every flag of the commands that work on files, and every key of a curve, changes something or says why not."""

import argparse
import contextlib
import io
import shlex
import shutil
import time
from functools import cache

import pytest

from inkd.cli import main
from inkd.cli.parser import build_parser
from inkd.config.curve import CurveTable
from inkd.config.schema import ProfileTable
from support.files.examples import write_examples

pytestmark = pytest.mark.slow

COMMANDS = {
    "wedge": "-o w.tif",
    "linearize": "old.quad wedge.txt -o new.quad",
    "readings": "wedge.txt",
    "curve build": "ramps.csv -o new.quad",
    "curve channels": "ramps.csv",
    "curve show": "old.quad",
    "curve compare": "old.quad other.quad",
    "curve export": "wedge.txt",
    "curve remap": "old.quad --move K=Y -o new.quad",
    "curve blend": "old.quad other.quad -o new.quad",
    "model chart": "-o new.txt",
    "model fit": "chart.ti3 --plain -o new.model",
    "model predict": "rag.model chart.ti3 -o new.ti3",
    "model check": "rag.model chart.ti3",
    "model invert": "rag.model chart.ti3 -o new.ti3",
    "separate": "photo.jpg --inks 3 --paper peach-exact --from black,yellow,warm-red,process-cyan -o plates",
    "inks list": "",
    "inks fit": "cmyk.ti3 --variation A -o new.json",
}
VALUES = {
    **{"--steps": "11", "--layout": "i1", "--page": "Letter", "--ramps": "ramps.csv", "--model": "3880"},
    **{"--ink-limit": "90", "--reference": "colorchecker", "--scale": "density", "--condition": "M1"},
    **{"--columns": "skip,skip,skip", "--target": "g", "--smoothing": "average", "--plot": "plot.svg"},
    **{"--order": "K,C", "--printed-at": "80", "--inks": "gcvt", "--paper": "glossy", "--toner": "LLK,LM"},
    **{"--descriptor": "old.qidf", "--profile": "matte", "--config": "none.toml", "--set": "tone=warm"},
    **{"--printed": "old.quad wedge.txt", "--predict-by": "stacking", "--overlaps": "2", "--wedge": "wedge.txt"},
    **{"--quantity": "L", "--pair": "C,LC", "--second": "density", "--move": "M=LM", "--share": "20"},
    **{"--device": "CMYK", "--patches": "60", "--device-max": "255", "--tolerance": "0", "--use": "green"},
    **{"--from": "orange-021", "--one-of": "green,purple", "--library": "inks.json", "--variation": "H"},
    **{"--mapping": "chroma", "--objective": "published", "--kappa": "1", "--search": "annealing", "--seed": "1"},
    **{"--misregister": "1", "--name": "Rag", "--exposure": "6m", "--colours": "0,96,0", "--repeats": "3"},
    "--overprints": "chart.ti3",
}
OWN_VALUES = {
    ("wedge", "--ramps"): "K,C",
    ("separate", "--order"): "given",
    ("separate", "--inks"): "2",
    ("separate", "--paper"): "white",
    ("curve build", "--model"): "K,C,M,Y,LC,LM,LK,LLK,OR",
    ("curve build", "--inks"): "seven-grey",
    ("curve remap", "--model"): "P5000",
    ("curve channels", "--out"): "new.cal",
    ("curve export", "--out"): "new.icc",
}
# What the command has already, and what turns only a file that has no steps.
AS_ALREADY = {("model fit", "--plain"), ("readings", "--negative")}
KEYS = {
    **{"inks": "seven-grey", "base_curve": "old.quad", "gloss": "none", "gloss_amount": "30", "paper": "glossy"},
    **{"page": "A3", "drying": "2h", "reread_wait": "2h", "target": "g", "negative": "true", "mirror": "true"},
    **{"method": "classic", "tone": "warm", "tone_a": "paper", "tolerance": "0.5", "total_ink": "50"},
    **{"ink_limit": "30", "black_point": "25", "reserve": "10", "max_sheets": "3", "check_sheet": "shared"},
    **{"curve.greys": "['K']", "curve.shape": "gauss", "curve.power": "2", "curve.asymmetry": "0.7"},
    **{"curve.overlap": "10", "curve.reach": "infinity", "curve.mix": "pigment", "curve.response": "spline"},
    **{"curve.smoothing": "polynomial", "curve.black_boost": "90", "curve.second_black": "true"},
    **{"curve.path": "least-ink", "ink_cost": "{ml_per_m2=15}", "darkroom": "Platine"},
    **{"curve.toner_limit": "hook", "curve.even": "density", "curve.handovers": "{K=30}"},
    **{"curve.free": "{K={height=50}}", "curve.gauss": "{K={centre=100,width=40},M={centre=20,width=40}}"},
}
EVERY_KEY = [
    *(key for key in ProfileTable.model_fields if key != "curve"),
    *map("curve.{}".format, CurveTable.model_fields),
]


def flags():
    for command in COMMANDS:
        parser = build_parser()
        for word in command.split():
            parser = next(a for a in parser._actions if isinstance(a, argparse._SubParsersAction)).choices[word]
        for action in parser._actions:
            flag = action.option_strings[-1] if action.option_strings else "--help"
            if flag != "--help" and not action.required and (command, flag) not in AS_ALREADY:
                yield command, flag, "" if action.nargs == 0 else OWN_VALUES.get((command, flag)) or VALUES[flag]


@pytest.fixture(scope="module")
def result_of(tmp_path_factory):
    """The exit status, what was printed, the files that were made, and the remarks."""
    write_examples(examples := tmp_path_factory.mktemp("examples"))
    with contextlib.chdir(examples), contextlib.redirect_stdout(io.StringIO()):
        assert main(["model", "fit", "chart.ti3", "--literal", "-o", "rag.model"]) == 0
        assert main(["inks", "fit", "cmyk.ti3", "--variation", "A", "-o", "inks.json"]) == 0

    @cache
    def run(line):
        folder = shutil.copytree(examples, tmp_path_factory.mktemp("run") / "here")
        out, remarks, before = io.StringIO(), io.StringIO(), set(folder.iterdir())
        with contextlib.chdir(folder), contextlib.redirect_stdout(out), contextlib.redirect_stderr(remarks):
            status = main(shlex.split(line))
        made = {path.name: path.read_bytes() for path in set(folder.rglob("*")) - before if path.is_file()}
        return (status, out.getvalue(), made), remarks.getvalue()

    return run


def assert_it_counts(result_of, plain, more, name):
    (before, _), (after, remarks) = result_of(plain), result_of(f"{plain} {more}")
    assert before[0] == 0
    assert after != before or f"{name} has no effect" in remarks


def test_the_same_line_gives_the_same_result_a_second_later(result_of):
    """Or every flag would seem to count."""
    lines = [f"{command} {arguments}" for command, arguments in COMMANDS.items()]
    first = list(map(result_of, lines))
    time.sleep(1.1)
    assert [
        line for line, result in zip(lines, first, strict=True) if result_of.__wrapped__(line)[0] != result[0]
    ] == []


@pytest.mark.parametrize(("command", "flag", "value"), list(flags()))
def test_a_flag(result_of, command, flag, value):
    assert_it_counts(result_of, f"{command} {COMMANDS[command]}", f"{flag} {value}", flag)


@pytest.mark.parametrize("key", EVERY_KEY)
def test_a_key(result_of, key):
    value = KEYS[key] if key.startswith("curve.") else KEYS.get(key, "main")
    assert_it_counts(result_of, "curve build ramps.csv -o new.quad", f'--set "{key}={value}"', key)


@pytest.mark.parametrize(
    ("context", "more", "name"),
    [
        ("--predict-by shares", "--printed old.quad wedge.txt", "--printed"),
        ("--predict-by pigment", "--overlaps 2,1.5", "--overlaps"),
        ("--inks gcvt", "--toner LM", "--toner"),
        ("--set ink_limit=60", "--set curve.black_boost=40", "curve.black_boost"),
        ("--set curve.free={K={height=50},M={peak=40,height=9}}", "--set curve.black_boost=90", "curve.black_boost"),
        ("--set tone=none", "--set curve.toner_limit=hook", "curve.toner_limit"),
        ("--set curve.greys=['K']", "--set curve.overlap=20", "curve.overlap"),
        ("--set curve.free={K={height=50},M={peak=40,height=9}} --as-drawn", "--set curve.even=b", "curve.even"),
        ("--set curve.free={K={height=50},M={peak=40,height=9}}", "--set curve.shape=gauss", "curve.shape"),
    ],
)
def test_one_that_another_makes_idle_changes_no_curve_and_says_so(result_of, context, more, name):
    plain = f"curve build ramps.csv -o new.quad {' '.join(map(shlex.quote, context.split()))}"
    (before, silence), (after, remarks) = result_of(plain), result_of(f"{plain} {more}")
    assert after[2] == before[2] and after[2] and f"{name} has no effect" in remarks and "no effect" not in silence


def test_a_flag_that_a_command_never_reads_is_reported(inkd, monkeypatch):
    monkeypatch.setattr("inkd.cli.inks.listing.run", lambda arguments: int(arguments.profile is None) - 1)
    assert inkd("inks", "list", "--variation=D")[2] == "--variation has no effect here. Leave it out.\n"
    assert not inkd("inks", "list")[2]


@pytest.mark.parametrize(
    ("line", "blamed", "innocent"),
    [
        (
            f'curve build ramps.csv -o new.quad --set "curve.free={KEYS["curve.free"]}" '
            f'--set "curve.gauss={KEYS["curve.gauss"]}"',
            "curve.free",
            "greys",
        ),
        ("separate photo.jpg --inks 1 --one-of black,green --one-of yellow -o plates", "--inks is 1", "--use"),
        ("separate photo.jpg --one-of black,green --one-of green -o plates", "another --one-of", "--use"),
    ],
)
def test_an_error_blames_only_what_was_given(result_of, line, blamed, innocent):
    (status, _, _), remarks = result_of(line)
    assert status == 2 and blamed in remarks and innocent not in remarks
