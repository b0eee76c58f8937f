"""What inkd needs of a queue's PPD."""

import re
from dataclasses import dataclass, field

from inkd.devices import DeviceError
from inkd_drivers.cups.queue import Queue

_POINTS_PER_MM = 72 / 25.4
_CHOICE = re.compile(r'^\*([\w-]+)[ \t]+([^\s/:]+)([^:\n]*):\s*"([^"]*)"', re.MULTILINE)


@dataclass(frozen=True)
class Ppd:
    """`options` maps each option to its choices, and those to their PostScript; `labels`, to their names on screen."""

    manufacturer: str
    channels: tuple[str, ...]
    options: dict[str, dict[str, str]]
    papers: dict[str, tuple[float, ...]]
    areas: dict[str, tuple[float, ...]]
    defaults: dict[str, str] = field(default_factory=dict)
    labels: dict[str, dict[str, str]] = field(default_factory=dict)

    @classmethod
    def of(cls, queue: Queue) -> "Ppd":
        content = queue.ppd()
        if content is None:
            queue.state()  # Says so if the queue itself is missing.
        ppd = cls.parse(content)
        if not ppd.is_quadtonerip:
            raise DeviceError(
                f"Queue {queue.name} is not a QuadToneRIP queue. Name one that its installer made, such as Quad3880."
            )
        return ppd

    @classmethod
    def parse(cls, content: bytes | None) -> "Ppd":
        text = re.sub(r"\r\n?", "\n", (content or b"").decode("latin-1"))
        entries: dict[str, dict[str, str]] = {}
        labels: dict[str, dict[str, str]] = {}
        for key, choice, label, value in _CHOICE.findall(text):
            labels.setdefault(key, {})[choice] = label.strip("/ ") or choice
            entries.setdefault(key, {})[choice] = value
        offered = re.findall(r"^\*(?:JCL)?OpenUI\s+\*([\w-]+)", text, re.MULTILINE)
        maker = re.search(r'^\*Manufacturer:\s*"([^"]*)"', text, re.MULTILINE)
        inks = re.search(r"^\*%\s*Inks\b(.*)", text, re.MULTILINE)

        def measures(key: str) -> dict[str, tuple[float, ...]]:
            return {n: tuple(map(float, re.findall(r"-?\d+\.?\d*", v))) for n, v in entries.get(key, {}).items()}

        return cls(
            manufacturer=maker[1] if maker else "",
            channels=tuple(re.findall(r"[A-Z]+", inks[1].upper())) if inks else (),
            options={option: entries.get(option, {}) for option in offered},
            papers=measures("PaperDimension"),
            areas=measures("ImageableArea"),
            defaults=dict(re.findall(r"^\*Default([\w-]+):\s*(\S+)", text, re.MULTILINE)),
            labels=labels,
        )

    @property
    def is_quadtonerip(self) -> bool:
        """By its maker: the name of its filter is not known for sure."""
        return self.manufacturer.lower() == "quadtonerip" and bool(self.channels)

    def page_size(self, millimetres: tuple[float, float]) -> str | None:
        """The plainest name for a page of that size: "A4" before "A4.Borderless"."""
        names = [
            name
            for name, size in self.papers.items()
            if len(size) == 2 and len(self.areas.get(name, ())) == 4
            if all(abs(points - side * _POINTS_PER_MM) < 3 for points, side in zip(size, millimetres, strict=True))
        ]
        return min(names, key=len, default=None)

    def bits(self, colour_model: str) -> int:
        match = re.search(r"/cupsBitsPerColor\s+(\d+)", self.options["ColorModel"][colour_model])
        return int(match[1]) if match else 8
