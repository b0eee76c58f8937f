"""A program written against a released version still imports, and its calls still fit."""

import inspect
import json
import subprocess
import sys
from functools import reduce
from importlib import import_module

import pytest

from support.places import STORED
from support.surface import module_names, parameters_of

RELEASED = [line.split(" ", 1) for path in STORED.glob("names-*.txt") for line in path.read_text().splitlines()]


def still_fits(then, now):
    """Whatever has been added has a default, and comes last or by keyword."""
    by_place = [[word.rstrip("=") for word in words if word[0] not in ":*"] for words in (then, now)]
    kept = all({word, f"{word}=", word.lstrip(":"), f"{word.lstrip(':')}="} & set(now) for word in then)
    added = [word for word in now if word.strip(":=") not in {word.strip(":=") for word in then}]
    is_optional = all(word.endswith("=") or word.startswith("*") for word in added)
    return kept and is_optional and by_place[1][: len(by_place[0])] == by_place[0]


@pytest.mark.parametrize(
    ("then", "now", "fits"),
    [("a b=", "a= b= c= :d=", True), ("a b=", "a b", False), ("a b", "b a", False), ("a", "a :b", False)],
)
def test_which_changes_of_parameters_break_a_call(then, now, fits):
    assert still_fits(then.split(), now.split()) == fits


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_released_name_imports_and_takes_the_same_arguments():
    broken = []
    # A former path lends its names to the module that it leads to, which would hide a loss there.
    present = set(module_names())
    for path, names in sorted(RELEASED, key=lambda released: released[0] not in present):
        module = import_module(path)
        for name, parameters in json.loads(names).items():
            value = reduce(lambda owner, part: getattr(owner, part, broken), name.split("."), module)
            if value is broken or (parameters is not None and inspect.ismodule(value)):
                broken.append(f"{path}.{name} is gone")
            elif parameters is not None and not still_fits(parameters.split(), parameters_of(value)):
                broken.append(f"{path}.{name} took ({parameters}) and takes {parameters_of(value)}")
    assert len(RELEASED) > 200 and not broken, "\n".join(broken)


@pytest.mark.integration
@pytest.mark.parametrize(
    "program",
    [
        "import inkd.runs.library; assert inkd.runs.library.Library.__name__ == 'CurveLibrary'",
        "from inkd.procedures import twins; from inkd.procedures.twin import fit; assert twins is fit",
        "from inkd.procedures.drift import *; assess, Assessment",
        "from inkd.procedures.records import *; Kin",
        "from inkd_drivers.access import can_write_in",
        "from inkd.models.twin.model import Twin; assert Twin.wobble is Twin.print_to_print_variation",
    ],
)
def test_a_former_name_may_be_the_first_that_a_program_imports(program):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.integration
@pytest.mark.parametrize(
    ("program", "warning"),
    [
        ("import inkd.runs.library", "inkd.runs.library is now inkd.runs.releases.curve_library"),
        ("from inkd.service.standing import Standing", "inkd.service.standing is now private"),
        ("from inkd.procedures.records import Kin", "Kin is now inkd.procedures.records.RelatedProfile"),
        ("from inkd.models.twin.model import Twin; Twin.wobble", "Twin.print_to_print_variation"),
    ],
)
def test_a_former_name_warns_at_the_line_that_uses_it(program, warning):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0 and done.stderr.startswith("<string>:1: DeprecationWarning") and warning in done.stderr


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_name_that_never_was_is_still_an_error():
    assert not hasattr(import_module("inkd.procedures.wedges"), "plan_nothing")
    with pytest.raises(ModuleNotFoundError):
        import_module("inkd.procedures.nothing")
