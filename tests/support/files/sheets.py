"""A sheet in each layout."""

from inkd.config import load_config
from inkd.procedures.design.ramp_sheet import plan_ramp_sheet
from inkd.sheets.sheet import Sheet
from support.trials import write_config

LAYOUTS = ["colormunki", "colormunki-wide", "i1", "i1-plus", "table", "spot"]


def ramp_sheet(folder, layout="colormunki", page="A4", seed=0):
    profile = load_config(write_config(folder, instrument={"layout": layout}, page=page)).profile("rag")
    plan = plan_ramp_sheet(profile)
    rows = profile.layout.arrange(plan.rows, seed, plan.expected)
    return Sheet("7F3K-1", plan.kind, "rag", plan.quad, rows, plan.expected, profile.stock)
