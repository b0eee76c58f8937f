"""What an operation is made of."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from inkd._findings import Finding
from inkd.errors import InputError
from inkd.runs._station import Station

if TYPE_CHECKING:
    from inkd.config import Policy, Profile
    from inkd.runs.journal.entries import Run
    from inkd.runs.journal.store import Journal
    from inkd.runs.supervision import Wait


@dataclass(frozen=True)
class Situation:
    """How a profile stands, as far as that decides what can be started. `verdict` is the code behind its health."""

    profile: Policy | Profile
    has_curve: bool
    verdict: str = ""
    is_calibrating: bool = False


@dataclass(frozen=True)
class Option:
    """A flag of the command, which is also a key of the job's route. Without `parse` it is a switch.

    `parse` reads the flag's text. `check` is given a value of the type `holds` from either, and returns the one to use.
    A switch that `starts` an operation does that in place of its own.
    """

    name: str
    flag: str
    help: str
    holds: Any = bool
    metavar: str = ""
    parse: Callable[[str], Any] | None = None
    check: Callable[[Any], Any] = lambda value: value
    starts: str = ""


@dataclass(frozen=True)
class Button:
    """A button on a profile's card. One that states its `purpose` is under "More to do". A `question` confirms it.

    The words may name {profile}, {printer} and {check_instrument}.
    """

    label: str
    purpose: str = ""
    question: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    when: Callable[[Situation], bool] = lambda _: True


@dataclass(frozen=True)
class Operation:
    """Something that a person or the service can start for a profile.

    It has either a `procedure`, by which the engine prints and reads sheets, or an `act`, which is done in one go.
    An act is given the options.
    """

    name: str
    title: str
    # As "module:function", since procedures are slow to import.
    procedure: str = ""
    act: Callable[[Station, Mapping[str, Any]], Finding | Run | Wait] | None = None
    # Says why it cannot be started, if it cannot.
    refusal: Callable[[Situation], str] = lambda _: ""
    options: tuple[Option, ...] = ()
    # Gives the profile as its options change it.
    with_options: Callable[[Profile, Mapping[str, Any]], Profile] = lambda profile, _: profile

    # With a summary for the help, it is a command.
    summary: str = ""
    example: str = "matte"
    is_everyday: bool = False
    is_a_job: bool = True
    # Each asking is a job of its own, which does not wait for a sheet that dries or has not been read.
    goes_first: bool = False
    buttons: tuple[Button, ...] = ()
    # If given, an act that was cut short after it had the printer ends with this, and is not done again.
    if_interrupted: Finding | None = None
    # Given the journal and the profile's name, once an act's verdict has reached whoever asked for it.
    when_told: Callable[[Journal, str], None] = lambda _journal, _profile: None

    # What its runs are to the engine. One that `makes_a_curve` fits its sheets together, and can go on after a stop.
    makes_a_curve: bool = False
    judges_the_curve: bool = False
    starts_from_the_curve: bool = False
    reads_wet_sheets: bool = False
    tests_the_print_path: bool = False
    # An act whose result the profile's health tells.
    speaks_for_the_curve: bool = False

    def checked(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The options that were given, from the terminal or through the API."""
        from pydantic import TypeAdapter, ValidationError

        options, checked = {option.name: option for option in self.options}, {}
        for name, value in given.items():
            if name not in options:
                raise InputError(f"{name}: is no option of '{self.name}'. Leave it out.")
            try:
                checked[name] = options[name].check(TypeAdapter(options[name].holds).validate_python(value))
            except ValidationError as error:
                raise InputError(f"{name}: {error.errors()[0]['msg']}.") from None
        return checked

    def chosen_by(self, options: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
        """The operation that these options ask for, and the options that are left for it."""
        switches = {option.name: option for option in self.options if option.starts}
        rest = {name: value for name, value in options.items() if name not in switches}
        for option in (switch for name, switch in switches.items() if options.get(name)):
            if others := [each.flag for each in self.options if rest.get(each.name)]:
                raise InputError(f"{option.flag} does not go with {others[0]}. Leave one out.")
            return option.starts, {}
        return self.name, rest

    @property
    def shows_health(self) -> bool:
        return self.makes_a_curve or self.judges_the_curve
