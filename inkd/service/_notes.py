"""What people say that they have done, as the API takes it and as the status shows it."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from inkd.procedures._printer.records import NoteKind
from inkd.runs._knowledge.notes import add_note
from inkd.runs._results import ListedNote, listed_note
from inkd.service._job_board import JobBoard


class NewNote(BaseModel):
    """`at` is when it happened, in seconds since the Unix epoch. Without it, that is just now."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
    kind: Literal["refill", "box", "cleaning", "scanner", "text", "away", "back", "plain"]
    at: Annotated[float, Field(ge=0)] | None = None
    channels: Annotated[tuple[Annotated[str, Field(max_length=3)], ...], Field(max_length=12)] = ()
    lot: str = ""
    text: str = ""


def record_note(board: JobBoard, profile: str, kind: NoteKind, **details: Any) -> ListedNote:
    note = add_note(board.config, board.journal, profile, kind, board.healths.now(profile), **details)
    board.healths.refresh()
    board.log.add("notice", f"noted: {note}", profile)
    board.changed = True
    return listed_note(note)
