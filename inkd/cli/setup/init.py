import re
import shlex
import sys
from argparse import Namespace
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from inkd.config import load_config
from inkd.config.base_curve import read_base_curve
from inkd.config.choices import (
    _MATCHINGS,
    _TEACHERS,
    COMMENTS,
    LAYOUTS,
    LOOKS,
    USUAL_GOALS,
    Keys,
    blacks_for,
    can_tone,
    find_devices,
    ink_sets_for,
)
from inkd.config.editing import format_table
from inkd.devices import Found, Role
from inkd.errors import InputError, suggest
from inkd.files import write_atomically
from inkd.inks import MODELS, MODELS_OF_UNKNOWN_CHANNELS, are_channels, model_name
from inkd.shipped import shipped

_KINDS = {"matte": "matte-black", "toner": "toner", "colour": "colour", "color": "colour", "gloss": "gloss-optimiser"}
_OWN_CURVE = "curve"


def run(arguments: Namespace) -> int:
    path = arguments.config
    if path.exists():
        raise InputError(f"{path}: exists already, and is left alone. Move it away, or name another with --config.")

    if example := getattr(arguments, "example", None):
        write_atomically(path, shipped(f"config/{example}.toml").read_bytes())
        print(f"Wrote {path}. Its comments say what to change and what to run.")
        return 0

    printer, found = _choose_device("printers", "Which printer?")
    if "model" not in printer and "channels" not in printer:
        printer |= _ask_model()
    listed = printer["channels"][0] if "channels" in printer else MODELS[str(printer["model"][0])]
    assert isinstance(listed, Sequence)

    instrument, _ = _choose_device("instruments", "Which instrument?")
    if "layout" not in instrument:
        instrument["layout"] = (_choose("How do you read a sheet?", LAYOUTS), COMMENTS["layout"])

    paper = _choose("Which kind of paper?", {"matte": "matte", "glossy": "glossy, baryta or pearl"})
    black = _choose_black(found, paper)
    page = _choose("Which size for test sheets?", {size: size for size in ("A4", "Letter", "A3", "13x19")})
    inks = _choose_inks(tuple(listed), paper)
    name = _ask(
        "A name for this paper",
        paper,
        lambda word: "" if re.fullmatch(r"[\w -]+", word) else "Use letters, digits, spaces, _ and -.",
    )
    profile: Keys = {
        "printer": ("main", ""),
        "instrument": ("main", ""),
        **inks,
        "paper": (paper, COMMENTS["paper"]),
        "page": (page, ""),
    }
    if black:
        profile["printer_options"] = (black, COMMENTS["printer_options"])
    with suppress(InputError):  # A script may have answers only for the questions above.
        profile["match"] = (_choose("How should pictures print?", _MATCHINGS), COMMENTS["match"])
        if instrument["layout"][0] == "scanner" and (target := _choose("What teaches the scanner?", _TEACHERS)):
            instrument["reference"] = (target, COMMENTS["reference"])
    tables = [
        ("printers", "main", printer),
        ("instruments", "main", instrument),
        ("profiles", name, profile | USUAL_GOALS),
    ]
    heading = '# Written by `inkd init`. Relative paths start at this file.\nstate_dir = "state"\n'
    write_atomically(path, heading + "".join(format_table(*table) for table in tables))
    load_config(path)
    where = "" if str(path) == "inkd.toml" else f' --config "{path}"'
    print(f'Wrote {path}. Next:\n  inkd doctor{where}\n  inkd calibrate "{name}"{where}')
    return 0


def _choose_device(role: Role, question: str) -> tuple[Keys, Found]:
    offers = find_devices(role)
    for _, found in offers:
        if found.problem:
            _say(f"\nNot offered: {found.description}. {found.problem}")
    offers = [offer for offer in offers if not offer[1].problem]
    name, found = offers[int(_choose(question, {str(n): found.description for n, (_, found) in enumerate(offers)}))]
    return {"driver": (name, "")} | dict(found.keys), found


def _choose_black(found: Found, paper: str) -> Mapping[str, object]:
    if not (names := blacks_for(found, paper)):
        return {}
    return found.blacks[_choose("Which black ink for this paper?", {name: name for name in names})]


def _ask_model() -> Keys:
    if (model := model_name(_ask("Epson model", "R2880", _model_problem))) in MODELS:
        return {"model": (model, "gives the channels and their order")}
    _say(f"inkd does not know the {model}'s channels. They are on the first line of any .quad for it.")
    listed = _ask("Channels, such as K,C,M,Y", "", _channels_problem)
    return {"model": (model, ""), "channels": (re.findall(r"\w+", listed.upper()), COMMENTS["channels"])}


def _choose_inks(channels: tuple[str, ...], paper: str) -> Keys:
    others = {"": "other inks, which I will describe", _OWN_CURVE: "I have a curve (.quad) to start from"}
    choice = _choose("Do you have a curve for this paper? If not, which inks?", {**ink_sets_for(channels), **others})
    if choice == _OWN_CURVE:
        return _ask_curve(channels)
    inks: object = choice
    if choice:
        has_toner = can_tone(choice)
    else:
        inks, has_toner = _describe_inks(channels, paper)
    return {"inks": (inks, COMMENTS["inks"]), "tone": ("paper" if has_toner else "none", COMMENTS["tone"])}


def _ask_curve(channels: tuple[str, ...]) -> Keys:
    def problem(answer: str) -> str:
        try:
            read_base_curve(_typed_path(answer), channels)
        except InputError as error:
            return str(error)
        return ""

    path = _typed_path(_ask("The .quad file; you may drag it here", "", problem))
    return {
        "base_curve": (str(path), COMMENTS["base_curve"]),
        "target": (_choose("What should become of it?", LOOKS), '"linear", or "as-is" to keep its look'),
    }


def _typed_path(answer: str) -> Path:
    """A terminal quotes the name of a file that is dropped on it."""
    spellings = [answer, answer.strip('"')]
    with suppress(ValueError):
        spellings += shlex.split(answer)[:1]
    for spelling in spellings:
        with suppress(OSError, RuntimeError):
            if (path := Path(spelling).expanduser()).is_file():
                return path.absolute()
    return Path(answer)


def _describe_inks(channels: tuple[str, ...], paper: str) -> tuple[object, bool]:
    _say("For each channel: 'matte' for matte black, a photo black's dilution in percent, 'toner',")
    _say("'colour' for an ink that only separations and negatives use, 'gloss', or 'none'.")
    while True:
        inks: dict[str, dict[str, object]] = {}
        for channel in channels:
            answer = _ask(f"  {channel}", "none", _ink_problem).lower().rstrip("% ").replace(",", ".")
            if answer in _KINDS:
                inks[channel] = {"kind": _KINDS[answer]}
            elif answer != "none":
                inks[channel] = {"kind": "photo-black", "dilution": float(answer)}
        kinds = {ink["kind"] for ink in inks.values()}
        if "photo-black" in kinds or (paper == "matte" and "matte-black" in kinds):
            return inks, "toner" in kinds
        _say(f"That leaves no black or grey ink for {paper} paper. Once more:")


def _model_problem(answer: str) -> str:
    known = [*MODELS, *MODELS_OF_UNKNOWN_CHANNELS]
    return "" if model_name(answer) in known else suggest(model_name(answer), known)


def _channels_problem(answer: str) -> str:
    names = re.findall(r"\w+", answer.upper())
    fine = are_channels(names) and len(names) <= 12
    return "" if fine else "Name each channel once, with commas between."


def _ink_problem(answer: str) -> str:
    number = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?%?", answer)
    fine = answer.lower() in (*_KINDS, "none") or (number and 1 < float(number[1].replace(",", ".")) <= 100)
    return "" if fine else "Answer matte, toner, colour, gloss, none, or a percentage above 1 and up to 100."


def _say(text: str, end: str = "\n") -> None:
    print(text, end=end, file=sys.stderr, flush=True)


def _ask(question: str, default: str, problem: Callable[[str], str]) -> str:
    while True:
        _say(f"{question} [{default}]: " if default else f"{question}: ", end="")
        if not (line := sys.stdin.readline()):
            raise InputError("The answers ended early, so nothing was written. Run `inkd init` in a terminal.")
        if not (complaint := problem(answer := line.strip() or default)):
            return answer
        _say(complaint)


def _choose(question: str, options: Mapping[str, str]) -> str:
    keys = {str(number): key for number, key in enumerate(options, start=1)}
    _say("\n".join([f"\n{question}", *(f"  {number}  {options[key]}" for number, key in keys.items())]))
    return keys[_ask("Number", "1", lambda answer: "" if answer in keys else f"Answer with 1 to {len(keys)}.")]
