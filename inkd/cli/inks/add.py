from argparse import Namespace

import numpy as np

from inkd.cli.inks.fit import fit_and_report
from inkd.colour.spectra import resampling
from inkd.config import load_config
from inkd.errors import InputError
from inkd.formats.readings.colour_chart import MOST_CHANNELS
from inkd.runs.engine import Engine, open_engine
from inkd.runs.journal.store import Run
from inkd.runs.measured_inks import setup_of
from inkd.separation.ink_library import LIBRARY_FILE, InkLibrary


def run(arguments: Namespace) -> int:
    config = load_config(arguments.config)
    profile = config.profile(arguments.profile)
    if profile.target.negative or len(profile.inks_for_paper) > MOST_CHANNELS:
        problem = "is for negatives" if profile.target.negative else f"has more than {MOST_CHANNELS} inks"
        raise InputError(f"Profile '{profile.name}' {problem}, so its inks cannot be added. Choose another.")
    with open_engine(config.state_dir, profile) as engine:
        ended = engine.journal.latest_run(profile.name, "inks") if arguments.refit else engine.run("inks")
        if not (ended and ended.outcome) or (arguments.refit and ended.outcome.exit_status):
            raise InputError(f"Profile '{profile.name}' has no good sheet of its inks. Leave out --refit.")
        if ended.outcome.exit_status:
            print(f"Stopped: {ended.outcome.message}")
        else:
            _store(engine, ended, arguments)
        # Last of all: if the process dies sooner, the same command fits the same sheet.
        engine.journal.mark_announced(ended)
    return ended.outcome.exit_status


def _store(engine: Engine, ended: Run, arguments: Namespace) -> None:
    profile, record = engine.profile, engine.journal.sheet(engine.journal.sheet_ids(ended)[-1])
    readings, inspection = record.readings[-1].readings, record.measured().inspection
    spectra = readings.spectra if inspection.order is None else readings.spectra[inspection.order]
    read, quad = ~np.isnan(inspection.lab[:, 0]), record.plan.quad
    amounts = quad.amounts[record.sheet.rows[read]]
    inked = np.flatnonzero(amounts.any(axis=0))
    channels = [quad.channels[column] for column in inked]
    spectra = spectra[read] @ resampling(readings.wavelengths)
    paper, films, how_well = fit_and_report(profile.name, channels, amounts[:, inked], spectra, arguments)
    source = f"{profile.name} is from sheet {record.sheet.id}, {how_well}."
    setup = setup_of(ended.setup, {channel: record.sheet.stock.inks[channel] for channel in channels})
    LIBRARY_FILE.write(engine.library.inks_path, InkLibrary((paper,), tuple(films), source, profile.total_ink, setup))
    print(f"Added {', '.join(channels)} on the paper of {profile.name}, for the --profile of `inkd separate`.")
    print(f"Written: {engine.library.inks_path}")
