"""A drying test: one sheet, read again and again as it dries."""

from argparse import ArgumentTypeError
from dataclasses import replace

from inkd.durations import parse_duration
from inkd.runs._operations.definition import Button, Operation, Option


def _parse_ages(text: str) -> list[float]:
    parsed = [parse_duration(part.strip()) for part in text.split(",")]
    if None in parsed:
        raise ArgumentTypeError("give times with units, such as 5m,20m,1h,4h,1d")
    return [seconds for seconds in parsed if seconds is not None]


def _check_ages(ages: tuple[float, ...]) -> tuple[float, ...]:
    from inkd.procedures.dry_test import check_ages

    return check_ages(ages)


_AGES = Option("ages", "--at", "default: 5m,15m,30m,1h,2h,4h,1d", tuple[float, ...], "TIMES", _parse_ages, _check_ages)
_QUESTION = (
    "Test how {profile} dries? One sheet is printed, and you read it seven times within a day, "
    "first after five minutes."
)
OPERATION = Operation(
    "dry-test",
    "Drying test",
    procedure="inkd.procedures.dry_test:dry_test",
    options=(_AGES,),
    with_options=lambda profile, given: replace(profile, dry_test_ages=given.get("ages") or profile.dry_test_ages),
    summary="read a sheet as it dries, to find the shortest safe wait",
    example="matte --at 5m,30m,2h,1d",
    buttons=(Button("Test the drying time", "Finds the shortest safe wait.", _QUESTION),),
    starts_from_the_curve=True,
    reads_wet_sheets=True,
)
