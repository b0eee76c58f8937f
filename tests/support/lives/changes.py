"""The moves of a life that change a printer, a paper or a scanner, and those of a person who prints by hand."""

import os
from contextlib import ExitStack
from unittest import mock

from inkd.runs.console import Console
from inkd.runs.releases.curve_library import open_journal
from support.printers.true_room import SMALL_INKS, USUAL_PAPER, Paper

_WRONG_PAPER = Paper(uptake=0.9, bluer=-2.4)
_GAMMAS = (1.8, 2.0, 2.2)


class Changes:
    """A part of `Life`. People tell the truth when they say what they did, but often say nothing."""

    def turn_to_another_paper(self):
        self.name = self.dice.choice(self.names)

    def drift(self):
        together = self.dice.choice([-7, -3, 0, 3, 7])
        self.room.drift = {channel: together + self.dice.uniform(-2, 2) for channel in SMALL_INKS}

    def refill(self):
        channel = self.dice.choice(list(SMALL_INKS))
        self.room.drift = self.room.drift | {channel: self.dice.uniform(-8, 12)}
        if self.dice.random() < 0.7 and self._note("refill", "--channels", channel):
            self.oracle.told_of_refill()

    def open_a_new_box(self):
        bluer = 1.8 - self.room.boxes.get(self.name, USUAL_PAPER).bluer
        self.room.boxes[self.name] = Paper(self.dice.uniform(0.94, 1.06), bluer)
        if self.dice.random() < 0.5 and self._note("box"):
            self.oracles[self.name].told_of_a_box()

    def clog(self):
        self.room.clog = {self.dice.choice(list(SMALL_INKS)): self.dice.uniform(0, 0.55)}

    def load_other_paper(self):
        if self.dice.random() < 0.5:
            self.room.other_paper = True
        else:
            self.room.wrong_paper = _WRONG_PAPER

    def mend(self):
        self.room.clog, self.room.other_paper, self.room.wrong_paper = {}, False, None

    def change_the_scanner(self):
        self.room.gamma = self.dice.choice(_GAMMAS)
        self.room.scans_the_kept_proof = self.dice.random() < 0.5
        if self.has_scanner and self.dice.random() < 0.3:
            self._note("scanner")

    def rescan(self):
        if self.has_scanner and self.service:
            self.service.commands.start(self.name, "rescan")
        elif self.has_scanner:
            self._command("rescan", self.name)

    def _note(self, *words):
        """Whether it is on record. A kill would leave that open."""
        self._writes_left = None
        return self._command("note", self.name, *words)[0] == 0

    def press_done(self):
        """However long the request has stood, the sheet is printed only now."""
        for need in self.service.status().needs if self.service else []:
            if "done" in (choice.answer for choice in need.choices):
                self._print_and_press_done(need)

    def _print_and_press_done(self, need):
        # Someone whose press is lost with the service presses again.
        self._writes_left, sheet = None, self.service.supervisor.jobs[need.job].wait.sheet
        self._print_by_hand(sheet)
        self.service.commands.answer(need.id, "done")

    def _print_by_hand(self, sheet):
        if self.room.outbox and sheet in self.room.outbox:
            self.room.print_now(self.room.outbox[sheet])
            self.oracle.tally["sheets printed by hand"] += 1

    def _at_a_terminal(self):
        """Whoever runs a command prints its sheet when asked, and presses Enter."""

        def ask(_console, request, *_, **__):
            self._print_by_hand(request.split()[3])
            return ""

        stack = ExitStack()
        stack.enter_context(mock.patch.object(os, "isatty", lambda descriptor: descriptor == 0))
        stack.enter_context(mock.patch.object(Console, "ask", ask))
        return stack

    def _is_truly_a_new_box(self, name):
        with open_journal(self.state) as journal:
            curve = journal.in_force(name)
        sheets = [sheet for sheet in self.room.sheets.values() if sheet.profile == name]
        if not (curve and curve.basis) or sheets[-1].is_on_other_paper or sheets[-1].paper == _WRONG_PAPER:
            return False
        return sheets[-1].paper != self.room.sheets[curve.basis[-1]].paper
