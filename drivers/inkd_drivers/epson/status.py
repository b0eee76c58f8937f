"""The ST2 status block."""

from dataclasses import dataclass

_MARK = b"@BDC ST2\r\n"
_STATE, _ERROR, _WARNINGS, _INKS, _OLD_SERIAL, _SERIAL = 0x01, 0x02, 0x04, 0x0F, 0x1F, 0x40
_STATES = {
    0: "in error",
    1: "self-printing",
    2: "busy",
    3: "waiting",
    4: "idle",
    5: "paused",
    7: "cleaning",
    9: "asleep",
}
_ERRORS = {
    0x00: "fatal error",
    0x01: "in use through another interface",
    0x02: "cover open",
    0x04: "paper jam",
    0x05: "ink out",
    0x06: "paper out",
    0x0B: "double feed",
    0x0C: "wrong paper size or path",
    0x10: "waste ink pad full",
    0x12: "double feed",
    0x16: "cannot clean",
    0x1A: "cartridge cover or lever open",
    0x22: "no maintenance cartridge",
    0x25: "rear cover open",
    0x29: "CD tray out",
    0x2B: "tray cover open",
    0x36: "maintenance cover open",
    0x37: "front cover open",
    0x41: "service needed",
}
_CARTRIDGES = {
    1: "K",
    3: "C",
    4: "M",
    5: "Y",
    6: "LC",
    7: "LM",
    0x0A: "LK",
    0x0B: "MK",
    0x0F: "LLK",
    0x10: "OR",
    0x11: "GR",
}
_OTHER_WARNINGS = {0x20: "maintenance cartridge nearly full", 0x21: "service due"}


@dataclass(frozen=True)
class Status:
    """`ink` is in percent, or None where the printer gives a letter code instead."""

    model: str
    serial: str
    state: str
    error: str
    warnings: tuple[str, ...]
    ink: dict[str, int | None]

    def lines(self) -> list[str]:
        name = " ".join(filter(None, [self.model or "The printer", self.serial and f"({self.serial})"]))
        lines = [f"{name} is {self.state}" + (f": {self.error}" if self.error else "")]
        if self.ink:
            levels = (f"{ink} {'unknown' if level is None else f'{level}%'}" for ink, level in self.ink.items())
            lines.append(f"Ink: {', '.join(levels)}")
        return lines + [f"Warning: {warning}" for warning in self.warnings]


def printable(raw: bytes) -> str:
    return "".join(chr(byte) for byte in raw if 32 <= byte < 127).strip()


def parse_status(reply: bytes, model: str = "") -> Status:
    """Raises ValueError if `reply` holds no whole status block."""
    if _MARK not in reply:
        raise ValueError("the printer's answer is no status block")
    at = reply.index(_MARK) + len(_MARK) + 2
    end = at + int.from_bytes(reply[at - 2 : at], "little")
    records = {}
    while at + 1 < end <= len(reply):
        records[reply[at]] = reply[at + 2 : at + 2 + reply[at + 1]]
        at += 2 + reply[at + 1]
    if at != end or not records.get(_STATE):
        raise ValueError("the status block is cut short")

    state, error, inks = records[_STATE][0], records.get(_ERROR), records.get(_INKS, b"")
    size = inks[0] if inks and inks[0] >= 3 else 3
    entries = [inks[start : start + size] for start in range(1, len(inks) - size + 1, size)]
    warnings = ("ink is low" if code >> 4 == 1 else _OTHER_WARNINGS.get(code) for code in records.get(_WARNINGS, b""))
    return Status(
        model=model,
        serial=printable(records.get(_SERIAL) or records.get(_OLD_SERIAL, b"")),
        state=_STATES.get(state, f"in state {state:#04x}"),
        # Error 0 is a real one: a healthy printer leaves the record out.
        error=_ERRORS.get(error[0], f"error {error[0]:#04x}") if error else "",
        warnings=tuple(dict.fromkeys(filter(None, warnings))),
        ink={_CARTRIDGES.get(e[0], f"cartridge {e[0]:#04x}"): e[2] if e[2] <= 100 else None for e in entries},
    )
