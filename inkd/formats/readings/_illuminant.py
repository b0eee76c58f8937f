"""Noticing Lab that was worked out for another light or observer than inkd's D50 and 2°."""

import re

from inkd.formats.readings.table import Table

_CHARACTERS_SEARCHED = 20_000
_LIGHT = re.compile(r"\b(D(?:55|65|75))(?![\d.])|(?i:illumina\w+|light|lichtart)\W{1,4}([AC]|F\d\d?)\b(?![*\w])")
_WIDE_OBSERVER = re.compile(
    r"(?i)(?:observer|beobachter)\w*\W{1,4}10(?![\d])|(?<![\d.])10[ _]?(?:°(?! ?C)|deg)|D\d\d ?/ ?10\b"
)
# These name the instrument's lamp.
_OF_THE_LAMP = re.compile(r"(?im)^.*(MEASUREMENT_SOURCE|DeviceIllumination).*$")


def on_another_light(text: str, table: Table) -> tuple[str, ...]:
    if not any(field.startswith(("LAB_", "XYZ_")) for field in table.fields):
        return ()
    if table.signature == "CXF":
        said = " ".join(re.findall(r"(?:Illuminant|Observer)>[^<]+", text))
    else:
        above = text[:_CHARACTERS_SEARCHED].split("\n")[: table.lines[0] - 1]
        in_cells = zip(table.headings or table.fields, table.rows[0], strict=False)
        named = [f"{heading} {cell}" for heading, cell in in_cells if re.search("(?i)illum|observ", heading)]
        pasted = re.findall(r"\w+ Lab:", text[:_CHARACTERS_SEARCHED])[:1]
        said = _OF_THE_LAMP.sub("", "\n".join([*above, *table.headings, *named, *pasted]))
    others = [f"illuminant {light[1] or light[2]}" for light in filter(None, [_LIGHT.search(said)])]
    others += ["the 10° observer"] * bool(_WIDE_OBSERVER.search(said))
    if not others:
        return ()
    return (
        f"{table.name}: its Lab is for {' and '.join(others)}, and is taken as it is. inkd works in D50 and 2°. That "
        "changes the L* of a grey little, but its a* and b* by up to a few units. For tone, export D50 and 2°",
    )
