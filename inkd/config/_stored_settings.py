"""A profile's set-up and goals as a run stores them. Nothing else parses those two JSON texts."""

import json
from typing import Any

_SAME_PRINTER = ("printer", "driver", "channels", "negative", "base_curve", "blocking inks")
# The print settings that choose drop sizes, as Gutenprint's driver and QuadToneRIP's options name them.
_DROP_SIZES = ("resolution", "dither")
# These say how to get to a curve, and have no part in judging it.
_MEANS = ("max_sheets", "curve")
# This is the curve's own, and the configuration knows nothing of it.
_LOOK = "like"
_AIMS = ("target", "tone", "tone_a", "black_point", "reserve")
_DECIMALS = 10


class Setup:
    """All that a sheet depends on."""

    def __init__(self, text: str) -> None:
        self.keys: dict[str, Any] = json.loads(text)
        self.channels: tuple[str, ...] = tuple(self.keys["channels"])

    def differences(self, other: "Setup") -> list[str]:
        return [key for key in self.keys | other.keys if self.keys.get(key) != other.keys.get(key)]

    def changes_since(self, then: "Setup") -> list[str]:
        # A negative that was made of greys alone stays valid.
        return [key for key in then.differences(self) if key != "blocking inks" or key in then.keys]

    def is_same_printer(self, other: "Setup") -> bool:
        return not set(self.differences(other)) & set(_SAME_PRINTER)

    @property
    def drop_sizes(self) -> dict[str, Any]:
        settings = self.keys | self.keys.get("options", {})
        return {key: value for key, value in settings.items() if any(word in key.lower() for word in _DROP_SIZES)}

    def text_with(self, **keys: object) -> str:
        return json.dumps(self.keys | keys, sort_keys=True)


class Goals:
    """What a sheet is judged by."""

    def __init__(self, text: str) -> None:
        # Rounded, since an aim that goes back into the configuration passes through percent.
        self.keys: dict[str, Any] = json.loads(text, parse_float=lambda digits: round(float(digits), _DECIMALS))

    @property
    def aims(self) -> dict[str, Any]:
        """Those that make the look."""
        handovers = self.keys.get("curve", {}).get("handovers")
        return {key: self.keys.get(key) for key in _AIMS} | {"handovers": handovers or None}

    @property
    def ink_path(self) -> str | None:
        """None if it was left to inkd."""
        path: str | None = self.keys.get("curve", {}).get("path")
        return path

    @property
    def like(self) -> tuple[str, int] | None:
        """The profile and the version whose look is aimed at."""
        look = self.keys.get(_LOOK)
        return (look["profile"], look["version"]) if look else None

    def other_aims(self, then: "Goals") -> list[str]:
        return [key for key, aim in self.aims.items() if aim != then.aims[key]]

    def stricter_than(self, then: "Goals") -> str:
        """The first key by which a sheet that passed then might fail now."""
        if any(new < old for new, old in zip(self.keys["tolerance"], then.keys["tolerance"], strict=True)):
            return "tolerance"
        judging = (key for key in then.keys | self.keys if key not in ("tolerance", _LOOK, *_MEANS))
        return next((key for key in judging if then.keys.get(key) != self.keys.get(key)), "")
