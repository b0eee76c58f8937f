"""One printer with several papers, which clogs when it stands idle."""

import numpy as np

from inkd.durations import DAY
from support.printers.heads import Head
from support.printers.presses import Clog, Press

CLOGS_AFTER = 16 * DAY


class SharedHead(Press):
    """`profiles` are its papers, unless they share a `paper_name`. The right one is always loaded.

    After CLOGS_AFTER without a print, it `will_clog` in that way, until it is cleaned.
    """

    def __init__(self, profiles, clock, physics, shape, seed, noise=1.0):
        super().__init__(profiles[0], clock, "stack" if physics == "stack" else "dots", seed, noise)
        self.paper_of = {each.slug: each.neighbours.papers[each.name] for each in profiles}
        numbers = {paper: number for number, paper in enumerate(dict.fromkeys(self.paper_of.values()))}
        self.heads = {
            paper: Head(physics, shape, seed, numbers[paper], each.finish, each.channels, each.inks)
            for each, paper in zip(profiles, self.paper_of.values(), strict=True)
        }
        self.used_at, self.will_clog, self.printed_on, self.pictures, self.nozzle_checks = clock.now(), None, [], [], 0

    def open_a_new_box(self, profile, random):
        """It takes ink differently, most of all when there is much or little, and may have another white."""
        head = self.heads[self.paper_of[profile]]
        head._uptake *= random.uniform(0.9, 1.1)
        head._gain *= random.uniform(0.985, 1.015)
        bluer = random.choice([0.0, random.uniform(-0.04, 0.04)])
        head._ink.paper = head._ink.paper * (1 + bluer * np.linspace(1.5, -3, np.size(head._ink.paper)).clip(0, 1))

    def error_on(self, profile, quad, flow=None):
        self.ink = self.heads[self.paper_of[profile]]
        return self.true_error(quad, flow)

    def lightness_error_on(self, profile, quad):
        self.ink = self.heads[self.paper_of[profile]]
        lightness = self.lab(quad.amounts)[:, 0]
        return np.abs(lightness - np.linspace(lightness[0], lightness[-1], 256)).max()

    def use(self):
        """As any print does. Returns whether it is clogged."""
        if self.will_clog and self.clock.now() - self.used_at > CLOGS_AFTER:
            self.clog, self.will_clog = Clog(*self.will_clog), None
        self.used_at = self.clock.now()
        return bool(self.clog)

    def print_sheet(self, sheet, operator):
        self.use()
        self.ink = self.heads[self.paper_of[sheet.profile]]
        self.printed_on += [self.paper_of[sheet.profile]] * (sheet.id not in self.sheets)
        super().print_sheet(sheet, operator)

    def print_picture(self, picture, operator):
        self.use()
        self.pictures.append(picture)

    def maintain(self, task, operator):
        self.use()
        if task == "clean":
            super().maintain(task, operator)
        else:
            self.nozzle_checks += 1
