import re
from argparse import Namespace

import numpy as np

from inkd.cli.curve.ramp_flags import channels_of
from inkd.cli.support.file_commands import quad_of, require_safe_output, write_quad
from inkd.curves.quad import ROWS, Quad, inked_channels
from inkd.errors import InputError


def run(arguments: Namespace) -> int:
    quad, moves = quad_of(arguments.quad), _moves(arguments.move)
    require_safe_output(arguments.out, [arguments.quad])
    if not (moves or arguments.model):
        raise InputError("Say what to change, with --move M=LC,LC=M or --model P700.")
    channels = channels_of(arguments.model) if arguments.model else quad.channels
    if unknown := [channel for channel in moves if channel not in quad.channels]:
        raise InputError(
            f"{arguments.quad}: has no channel {unknown[0]}, only {', '.join(quad.channels)}. Correct --move."
        )
    counts, filled = np.zeros((ROWS, len(channels)), dtype=np.int64), dict[str, str]()
    for channel, column in inked_channels(quad).items():
        if (slot := moves.get(channel, channel)) not in channels:
            raise InputError(f"The printer has no {slot}, only {', '.join(channels)}. Use --move {channel}=SLOT.")
        if filled.setdefault(slot, channel) != channel:
            raise InputError(f"Both {filled[slot]} and {channel} would print from {slot}. Use --move for each of them.")
        counts[:, channels.index(slot)] = column
    moved = ", ".join(f"{channel} to {slot}" for slot, channel in filled.items() if slot != channel) or "no ink"
    write_quad(arguments.out, Quad(channels, counts), [f"inkd: {arguments.quad.name}, with {moved} moved"])
    print(f"Moved {moved}. Other nozzles flow otherwise, so linearize it again.\n  Curve: {arguments.out}")
    return 0


def _moves(text: str) -> dict[str, str]:
    pairs = [re.fullmatch(r"\s*([A-Z]{1,3})\s*=\s*([A-Z]{1,3})\s*", part) for part in text.upper().split(",") if part]
    moves = {pair[1]: pair[2] for pair in pairs if pair}
    if len(moves) < len(pairs):
        raise InputError("--move: write each channel once, with its new slot, such as M=LC,LC=M.")
    return moves
