"""CxF3 (ISO 17972), as i1Profiler writes it in .mxf and .cxf files."""

import re
from dataclasses import dataclass, field
from xml.parsers import expat

from inkd.errors import IncompleteFileError, InputError
from inkd.formats.readings.table import MAX_ROWS, Table

_DEEPEST, _MOST_ELEMENTS, _MOST_BANDS = 32, 600_000, 450
_VALUES = {
    "ColorCIELab": {"L": "LAB_L", "A": "LAB_A", "B": "LAB_B"},
    "ColorCIEXYZ": {"X": "XYZ_X", "Y": "XYZ_Y", "Z": "XYZ_Z"},
    "ColorRGB": {"R": "RGB_R", "G": "RGB_G", "B": "RGB_B"},
    "ColorCMYK": {"Cyan": "CMYK_C", "Magenta": "CMYK_M", "Yellow": "CMYK_Y", "Black": "CMYK_K"},
}
_CUT_SHORT = {expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN}


@dataclass
class _Node:
    tag: str
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["_Node"] = field(default_factory=list)

    def all(self, tag: str) -> list["_Node"]:
        return [found for child in self.children for found in ([child] if child.tag == tag else child.all(tag))]


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|(\w+:)?CxF)", text[:200]))


def parse_cxf(text: str, name: str, condition: str = "", *, maybe_unread: bool = False) -> Table:
    """A file may hold each patch in several conditions. Unless `condition` says which, M2 is taken, else the first.

    With `maybe_unread`, a patch set that has device values alone will do.
    """
    root = _tree(text, name)
    if root.tag != "CxF":
        raise InputError(f"{name}: is XML, but not CxF3. Export the readings as CxF3 or CGATS.")
    specifications = {node.attributes.get("Id", ""): node for node in root.all("ColorSpecification")}
    readings: dict[str, list[tuple[_Node, dict[str, str]]]] = {}
    targets = []
    for node in root.all("Object"):
        measured = _measured(node, specifications, name)
        for found_in, cells in measured.items():
            readings.setdefault(found_in, []).append((node, cells))
        if not measured and _device(node):
            targets.append(node)
    if maybe_unread and targets and not readings:
        readings[condition] = [(target, {}) for target in targets]
    if not readings:
        raise InputError(f"{name}: holds no measurements. Save it again after measuring.")
    if condition and condition not in readings:
        known = ", ".join(filter(None, readings)) or "no stated condition"
        raise InputError(f"{name}: was not measured in {condition}, only in {known}. Change --condition.")
    chosen = condition or ("M2" if "M2" in readings else next(iter(readings)))
    if len(patches := readings[chosen]) > MAX_ROWS:
        raise InputError(f"{name}: past the limit of {MAX_ROWS} patches. Check that it is a file of readings.")

    devices = _pair([node for node, _ in patches], targets, name)
    rows = [device | cells for device, (_, cells) in zip(devices, patches, strict=True)]
    fields = list(dict.fromkeys(key for row in rows for key in row))
    keywords = {"MEASUREMENT_CONDITION": chosen} | ({"CONDITIONS": ", ".join(readings)} if len(readings) > 1 else {})
    cells_by_row = [[row.get(key, "") for key in fields] for row in rows]
    return Table(name, fields, cells_by_row, [node.line for node, _ in patches], keywords, signature="CXF")


def _tree(text: str, name: str) -> _Node:
    parser, top = expat.ParserCreate("utf-8"), _Node("", {}, 0)
    path, count = [top], 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if (count := count + 1) > _MOST_ELEMENTS or len(path) > _DEEPEST:
            raise InputError(
                f"{name}, line {parser.CurrentLineNumber}: past the limit of {_MOST_ELEMENTS} elements, "
                f"nested {_DEEPEST} deep. Check that it is a file of readings."
            )
        path[-1].children.append(node := _Node(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber))
        path.append(node)

    def characters(data: str) -> None:
        if not path[-1].children:
            path[-1].text += data

    def refuse_doctype(*_: object) -> None:
        raise InputError(f"{name}: has a DOCTYPE, which CxF3 never does. Export the readings again.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = characters, refuse_doctype
    try:
        parser.Parse(text.lstrip().encode(errors="replace"), True)
    except expat.ExpatError as error:
        problem = expat.ErrorString(error.code)
        kind = IncompleteFileError if problem in _CUT_SHORT else InputError
        raise kind(f"{name}, line {error.lineno}: not whole XML ({problem}). Save or copy the file again.") from None
    return top.children[0]


def _cells(node: _Node) -> dict[str, str]:
    names = _VALUES.get(node.tag, {})
    return {names[child.tag]: child.text.strip() for child in node.children if child.tag in names}


def _device(node: _Node) -> dict[str, str]:
    return {
        key: cell for group in node.all("DeviceColorValues") for c in group.children for key, cell in _cells(c).items()
    }


def _measured(node: _Node, specifications: dict[str, _Node], name: str) -> dict[str, dict[str, str]]:
    """By condition."""
    found: dict[str, dict[str, str]] = {}
    for value in (value for group in node.all("ColorValues") for value in group.children):
        specification = specifications.get(value.attributes.get("ColorSpecification", ""), _Node("", {}, 0))
        cells = _spectrum(value, specification, name) if value.tag == "ReflectanceSpectrum" else _cells(value)
        stated = [node.attributes.get("ObjectType", ""), *(n.text for n in specification.all("DeviceIllumination"))]
        if cells and value.tag != "ColorRGB":
            condition = re.search(r"\bM[0-3](?![0-9])", " ".join(stated))
            found.setdefault(condition[0] if condition else "", {}).update(cells)
    return found


def _spectrum(node: _Node, specification: _Node, name: str) -> dict[str, str]:
    grid = next((found.attributes for found in specification.all("WavelengthRange")), {})
    start, step = node.attributes.get("StartWL") or grid.get("StartWL", ""), grid.get("Increment", "")
    values = node.text.split()
    if not (re.fullmatch(r"[0-9]{3}", start) and re.fullmatch(r"[1-9][0-9]?", step)) or len(values) > _MOST_BANDS:
        raise InputError(
            f"{name}, line {node.line}: nothing says at which wavelengths this spectrum is. Export it again."
        )
    return {f"SPEC_{int(start) + index * int(step)}": value for index, value in enumerate(values)}


def _pair(measured: list[_Node], targets: list[_Node], name: str) -> list[dict[str, str]]:
    """Each reading's device values: its own, those of the target at the same place, or of the one in the same turn."""

    def place(node: _Node) -> tuple[str, ...]:
        tags = {tag.attributes.get("Name"): tag.attributes.get("Value", "") for tag in node.all("Tag")}
        return tuple(tags.get(key, "") for key in ("Page", "Row", "Column"))

    if not targets:
        return [_device(node) for node in measured]
    by_place = {place(target): target for target in targets}
    if len(by_place) == len(targets) and all(place(node) in by_place for node in measured):
        return [_device(by_place[place(node)]) for node in measured]
    if len(targets) != len(measured):
        raise InputError(f"{name}: has {len(targets)} patches but {len(measured)} readings. Measure the whole chart.")
    return [_device(target) for target in targets]
