"""A profile's twin, for the printer as it is now."""

from inkd.config import Profile
from inkd.models.twin._moved import MovedTwin
from inkd.models.twin.model import Twin
from inkd.procedures.records import MeasuredSheet
from inkd.procedures.twin.fit import twin_of
from inkd.runs._knowledge.learning import learn
from inkd.runs._knowledge.standing import knowledge_of
from inkd.runs.journal.store import Journal


def present_twin(journal: Journal, profile: Profile, sheets: list[MeasuredSheet]) -> tuple[Twin, str]:
    """From the profile's own `sheets` and the flow that later ones show, with the last sheet that had a say."""
    learn(journal, profile)
    twin, knowledge = twin_of(profile, sheets), knowledge_of(journal, profile.printer.name)
    own = [sheet.id for sheet in reversed(sheets)]
    if changes := knowledge.changes_since(*own):
        return MovedTwin(twin, changes), knowledge.last_sheet.id
    return twin, own[0]
