"""The judge of a whole print room: one for each paper, and what they share."""

from collections import Counter

from support.lives.oracle import Oracle


class RoomOracle:
    def __init__(self, room, state, names):
        self.tally, self.automatic_runs, self._room = Counter(), set(), room
        self.of_papers = {name: Oracle(room, state, name, self.tally, self.automatic_runs) for name in names}

    def judge_files(self):
        for oracle in self.of_papers.values():
            oracle.judge_files()

    def told_of_refill(self):
        self.tally["refills told"] += 1
        for oracle in self.of_papers.values():
            oracle.refilled_at = len(self._room.sheets)

    def forget_the_journal(self):
        """Notes and other papers' checks are lost with it."""
        for oracle in self.of_papers.values():
            oracle.refilled_at, oracle.box_opened_at, oracle.journal_lost_at = 0, 0, len(self._room.sheets)
