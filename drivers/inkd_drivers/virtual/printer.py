import io
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from PIL import Image
from pydantic import Field, field_validator, model_validator

from inkd import devices
from inkd.arrays import FloatArray
from inkd.colour.lab import lab_to_srgb
from inkd.devices import Clock, Context, Operator, Picture, Sheet, Stock, Upkeep, write_atomically
from inkd.errors import InputError, suggest
from inkd.inks import MODELS, PRESETS, Ink, preset_inks
from inkd.sheets.render import pixels, render
from inkd_drivers.virtual.physics import Physics
from inkd_drivers.virtual.room import InkedSheet, Room, Wear

# Standard deviations of ink flow: all channels from sheet to sheet, each channel besides, patch to patch.
_SHEET_NOISE, _CHANNEL_NOISE, _PATCH_NOISE = 0.009, 0.008, 0.005
# Gamma 2.2 grey converted to gamma 1.8.
_COLOUR_MANAGEMENT = 2.2 / 1.8
# In percent. Far thirstier than a real printer, so that levels can be seen to fall.
_CARTRIDGE_PER_PATCH, _CARTRIDGE_PER_CLEANING = 0.25, 4.0
# A picture is kept at 90 ppi.
_PRINT_STRIDE = 4


class PrintFault(devices.Options):
    """`sheets` counts from the room's first sheet; empty means all of them. So many `cleanings` end it."""

    kind: Literal["dead_channel", "swapped_inks", "colour_managed"]
    sheets: tuple[int, ...] = ()
    channels: tuple[str, ...] = ()
    flow: Annotated[float, Field(ge=0, le=1)] = 0.0
    from_day: Annotated[float, Field(ge=0)] = 0.0
    cleanings: Annotated[int, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _names_its_channels(self) -> "PrintFault":
        if self.kind == "swapped_inks" and len(self.channels) != 2:
            raise ValueError('swapped_inks needs two channels, such as channels = ["M", "LC"]')
        if self.kind == "dead_channel" and not self.channels:
            raise ValueError('dead_channel needs a channel, such as channels = ["M"]')
        return self


class VirtualPrinter:
    """Inks a sheet from its rendered pixels and its quad, as a RIP would."""

    class Options(devices.Options):
        seed: Annotated[int, Field(ge=0)] = 1
        noise: Annotated[float, Field(ge=0, le=20)] = 1.0
        variation: Annotated[float, Field(ge=0, le=2)] = 1.0
        toner_strength: Annotated[float, Field(gt=0, le=10)] = 1.0
        drift: dict[str, Annotated[float, Field(ge=-100, le=100)]] = Field(default_factory=dict)
        drift_per_month: Annotated[float, Field(ge=0, le=50)] = 0.0
        faults: tuple[PrintFault, ...] = ()
        speed: Annotated[float, Field(ge=1, le=1e6)] | None = None
        feeds_itself: bool = False
        inks: str | None = None

        @field_validator("inks")
        @classmethod
        def _is_a_preset(cls, name: str) -> str:
            if name not in PRESETS:
                raise ValueError(f"unknown ink set '{name}'. {suggest(name, PRESETS)}")
            return name

    def __init__(self, options: Options, context: Context) -> None:
        self._options, self._name, self._room = options, context.name, Room(context.state_dir, options.speed)
        self._room._keep_its_speed()
        self.feeds_itself, self._prints = options.feeds_itself, context.state_dir / "virtual-prints"

    @property
    def clock(self) -> Clock:
        return self._room

    def channels(self) -> tuple[str, ...]:
        return MODELS["R2880"]

    def print_sheet(self, sheet: Sheet, operator: Operator) -> None:
        if self._room.sheet(sheet.id).read():
            return
        options, channels, number = self._options, sheet.quad.channels, self._room.count_sheets() + 1
        named = [*options.drift, *(channel for fault in options.faults for channel in fault.channels)]
        if unknown := [channel for channel in named if channel not in channels]:
            raise InputError(f"printers.{self._name}: no channel {unknown[0]}. Choose from: {', '.join(channels)}.")

        page = render(sheet)[:, :: -1 if sheet.is_mirrored else 1]
        values = np.array([page[pixels(y), pixels(x)] for x, y in sheet.layout.centres(len(sheet.rows))], float)
        inks = self._inks_loaded(sheet.stock)
        flow, slots = self._drifted_flow(channels), list(range(len(channels)))
        wear = self._wear()
        for fault in options.faults:
            if fault.sheets and number not in fault.sheets:
                continue
            if self._room.age() < fault.from_day * 86400 or (fault.cleanings and wear.cleanings >= fault.cleanings):
                continue
            hit = [channels.index(channel) for channel in fault.channels]
            if fault.kind == "colour_managed":
                values = np.rint(255 * (values / 255) ** _COLOUR_MANAGEMENT)
            elif fault.kind == "dead_channel":
                flow[hit] *= fault.flow
            else:
                slots[hit[0]], slots[hit[1]] = slots[hit[1]], slots[hit[0]]

        random = np.random.default_rng([options.seed, number])
        wobble = random.normal(0, _SHEET_NOISE) + random.normal(0, _CHANNEL_NOISE, len(channels))
        wobble = wobble + random.normal(0, _PATCH_NOISE, (len(values), 1))
        amounts = sheet.quad.amounts[255 - values.astype(int)] * flow * np.exp(options.noise * wobble)
        inked = InkedSheet(
            number,
            self._room.now(),
            options.seed,
            options.variation,
            sheet.stock.finish,
            channels,
            inks,
            amounts[:, slots],
        )
        self._room.sheet(sheet.id).write(inked)
        spent = zip(channels, _CARTRIDGE_PER_PATCH * amounts.sum(axis=0), strict=True)
        self._room.wear(self._name).write(replace(wear, used={c: wear.used.get(c, 0.0) + s for c, s in spent}))

    def print_picture(self, picture: Picture, operator: Operator) -> None:
        """A small PNG of the page, as the printer's inks would leave it now."""
        options, stock = self._options, picture.stock
        inks = self._inks_loaded(stock)
        physics = Physics(options.seed, stock.finish, stock.channels, inks, options.variation)
        lab = physics.lab(picture.quad.amounts * self._drifted_flow(stock.channels))
        page = Image.fromarray(255 - np.rint(picture.page[::_PRINT_STRIDE, ::_PRINT_STRIDE] / 257).astype(np.uint8))
        page.putpalette(lab_to_srgb(lab).tobytes())
        page.save(content := io.BytesIO(), "PNG")
        write_atomically(path := self._prints / f"{picture.id}.png", content.getvalue())
        operator.note(f"the virtual print is {path}")

    def _inks_loaded(self, stock: Stock) -> dict[str, Ink]:
        options = self._options
        loaded = preset_inks(options.inks, stock.channels) if options.inks else stock.inks
        return {
            channel: replace(ink, strength=ink.strength * options.toner_strength) if ink.kind == "toner" else ink
            for channel, ink in loaded.items()
        }

    def _wear(self) -> Wear:
        return self._room.wear(self._name).read() or Wear()

    def ink_levels(self) -> dict[str, int | None]:
        """An empty cartridge is replaced at once."""
        wear = self._wear()
        return {c: 100 - int(used + _CARTRIDGE_PER_CLEANING * wear.cleanings) % 100 for c, used in wear.used.items()}

    def status(self) -> list[str]:
        levels = ", ".join(f"{channel} {level}%" for channel, level in self.ink_levels().items())
        return ["The virtual printer is idle", f"Ink: {levels or 'all full'}"]

    def maintain(self, task: Upkeep, operator: Operator) -> None:
        wear = self._wear()
        self._room.wear(self._name).write(replace(wear, cleanings=wear.cleanings + (task == "clean")))

    def _drifted_flow(self, channels: tuple[str, ...]) -> FloatArray:
        """Each channel creeps at a seeded rate of its own from the room's first sheet on."""
        options = self._options
        rates = np.random.default_rng([options.seed, 0]).uniform(-1, 1, len(channels)) * options.drift_per_month
        percent = rates * self._room.age() / (30 * 86400) + [options.drift.get(channel, 0.0) for channel in channels]
        flow: FloatArray = np.maximum(1 + percent / 100, 0.0)
        return flow
