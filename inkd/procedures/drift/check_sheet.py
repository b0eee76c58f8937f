"""The small wedge of a check, whichever method made the curve."""

import numpy as np

from inkd.config import Profile
from inkd.procedures._grounds import Grounds
from inkd.procedures.design.wedge import CHECK_ROWS
from inkd.procedures.records import History, Plan
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.twin.proof import plan_through_curve


def plan_check(profile: Profile, history: History) -> Plan:
    proof = history.earlier[-1].plan
    assert proof.design
    twin = twin_of(profile, history.earlier)
    curve = Grounds(history.earlier[-1], history.accepted).curve
    return plan_through_curve("check", history, twin, proof.design, curve, np.repeat(CHECK_ROWS, 2))
