"""The small wedge of a check, whichever method made the curve."""

import numpy as np

from inkd.config import Profile
from inkd.procedures._grounds import Grounds
from inkd.procedures._printer.flow_patches import for_a_check
from inkd.procedures.design.wedge import CHECK_ROWS
from inkd.procedures.records import History, Plan
from inkd.procedures.twin._present import with_flows
from inkd.procedures.twin.fit import twin_of
from inkd.procedures.twin.proof import plan_through_curve


def plan_check(profile: Profile, history: History) -> Plan:
    proof = history.earlier[-1].plan
    assert proof.design
    grounds = Grounds(history.earlier[-1], history.accepted)
    twin = with_flows(twin_of(profile, history.earlier), grounds.carried_flows)
    plan = plan_through_curve("check", history, twin, proof.design, grounds.curve, np.repeat(CHECK_ROWS, 2))
    if not history.background.aims:
        return plan  # A drying test's.
    return for_a_check(profile, plan, twin, history.earlier[0], history.background.flow_patches)
