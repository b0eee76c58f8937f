"""The twin that a run's next curve is solved on."""

from collections.abc import Mapping

import numpy as np

from inkd.config import Profile
from inkd.models.twin._moved import MovedTwin
from inkd.models.twin.model import Twin
from inkd.procedures.records import History
from inkd.procedures.twin.fit import twin_of


def twin_ahead(profile: Profile, history: History) -> Twin:
    """That of the paper's own sheets, with any change of flow that other papers have shown since."""
    twin, changes = twin_of(profile, history.trusted()), history.background.flow_ahead
    return MovedTwin(twin, changes) if changes else twin


def with_flows(twin: Twin, flows: Mapping[str, float]) -> Twin:
    """`flows` are changes in their logarithms, which are taken as certain."""
    return MovedTwin(twin, {channel: np.full(2, flow) for channel, flow in flows.items()}) if flows else twin
