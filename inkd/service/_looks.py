"""A new look goes into the configuration when its proof begins, and comes out again if that is cancelled."""

from collections.abc import Callable

from inkd.config.editing import read_for_editing
from inkd.errors import InputError
from inkd.runs._aims import with_aims_of
from inkd.service._job_board import JobBoard

# Given the new text, and the revision that it replaces.
SaveConfig = Callable[[str, str], None]


class Looks:
    def __init__(self, board: JobBoard, save_config: SaveConfig) -> None:
        self._board, self._save_config = board, save_config
        self._texts: dict[str, tuple[str, str]] = {}

    def remember(self, profile: str, before: str, after: str) -> None:
        """The file's text without the look that is to be proved, and with it."""
        self._texts[profile] = before, after

    def put_back(self, profile: str) -> None:
        """The aims of the curve in force."""
        self._save_config(*with_aims_of(self._board.config.path, self._board.journal, profile))

    def undo_the_abandoned(self) -> None:
        board = self._board
        while board.abandoned_looks:
            profile = board.abandoned_looks.pop()
            try:
                before, after = self._texts.pop(profile, ("", ""))
                text, revision = read_for_editing(board.config.path)
                if before and text == after:
                    self._save_config(before, revision)
                else:
                    self.put_back(profile)
                board.log.add("notice", "the aims that were not proved are taken out of the configuration", profile)
            except InputError as error:
                board.log.add(
                    "warning", f"the aims that were not proved are still in the configuration: {error}", profile
                )
