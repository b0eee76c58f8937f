"""Whatever a released version let a program import still imports, from its old path and by its old name."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

_FORMER = {
    # A module, and those that now have its names. If it is gone, it stands for the first of them.
    "inkd.cli.backup": "inkd.cli.records.backup",
    "inkd.cli.calibrate": "inkd.cli.calibration.calibrate",
    "inkd.cli.calibration.predict": "inkd.procedures.verdicts.banding",
    "inkd.cli.check": "inkd.cli.calibration.check",
    "inkd.cli.colorchecker": "inkd.cli.curve.colorchecker inkd.procedures.colorchecker",
    "inkd.cli.curve.blend": "inkd.formats.curves.quad",
    "inkd.cli.curve.build": "inkd.procedures.offline.ramp_curve",
    "inkd.cli.curve.channels": "inkd.cli.support.file_commands",
    "inkd.cli.curve.compare": "inkd.formats.curves.quad",
    "inkd.cli.curve.desk": (
        "inkd.cli.curve.ramp_flags inkd.procedures.offline.ramp_model inkd.config.loading "
        "inkd.cli.support.file_commands inkd.inks"
    ),
    "inkd.cli.curve.linearize": "inkd.procedures.offline.linearization",
    "inkd.cli.curve.remap": "inkd.formats.curves.quad",
    "inkd.cli.curve.show": (
        "inkd.formats.curves.quad inkd.cli.support.file_commands inkd.curves.limits inkd.procedures.verdicts.banding"
    ),
    "inkd.cli.demo": "inkd.cli.setup.demo",
    "inkd.cli.doctor": "inkd.cli.setup.doctor",
    "inkd.cli.dry_test": "inkd.cli.calibration.dry_test",
    "inkd.cli.flags": "inkd.cli.support.flags",
    "inkd.cli.foreground": "inkd.cli.support.foreground",
    "inkd.cli.handover": "inkd.cli.support.handover",
    "inkd.cli.history": "inkd.cli.records.history inkd.runs.releases.curve_library",
    "inkd.cli.init": "inkd.cli.setup.init",
    "inkd.cli.inks.fit": "inkd.separation.ink_fitting inkd.formats.readings.colour_chart",
    "inkd.cli.inks.separate": "inkd.report.separations_folder",
    "inkd.cli.inks.shelf": "inkd.cli.inks.sources",
    "inkd.cli.inks.sources": "inkd.runs.measured_inks",
    "inkd.cli.linearize": "inkd.cli.curve.linearize inkd.cli.curve.corrections inkd.formats.curves.quad",
    "inkd.cli.logs": "inkd.cli.service.logs",
    "inkd.cli.model.desk": "inkd.cli.model.charts inkd.formats.readings.colour_chart",
    "inkd.cli.model.fit": "inkd.formats.readings.colour_chart",
    "inkd.cli.paperwork": "inkd.cli.support.file_commands",
    "inkd.cli.parser": "collections.abc",
    "inkd.cli.predict": "inkd.cli.calibration.predict inkd.curves.quad inkd.runs.releases.curve_library",
    "inkd.cli.print_picture": "inkd.cli.calibration.print_picture inkd.runs.printing inkd.devices",
    "inkd.cli.printer": "inkd.cli.setup.printer",
    "inkd.cli.progress": "inkd.cli.support.progress",
    "inkd.cli.readings": "inkd.cli.curve.readings",
    "inkd.cli.rollback": "inkd.cli.records.rollback",
    "inkd.cli.separate": "inkd.cli.inks.separate inkd.separation.search",
    "inkd.cli.serve": "inkd.cli.service.serve",
    "inkd.cli.setup.doctor": "inkd.runs.examination",
    "inkd.cli.setup.init": "inkd.config.choices inkd.config.editing",
    "inkd.cli.status": "inkd.cli.service.status",
    "inkd.cli.steer": "inkd.cli.service.steer",
    "inkd.cli.support.scanned_wedge": "inkd.procedures.offline.scanned_wedge",
    "inkd.cli.verdict": "inkd.cli.support.verdict",
    "inkd.formats.bare": "inkd.formats.readings.typed.reader inkd.formats.readings.table",
    "inkd.formats.cal": "inkd.formats.curves.cal",
    "inkd.formats.cgats": "inkd.formats.readings.cgats",
    "inkd.formats.colour_chart": "inkd.formats.readings.colour_chart inkd.formats.readings.typed.reader",
    "inkd.formats.cxf": "inkd.formats.readings.cxf",
    "inkd.formats.descriptor": "inkd.formats.curves.descriptor",
    "inkd.formats.icc": "inkd.formats.curves.icc",
    "inkd.formats.measurements": (
        "inkd.formats.readings.measurements inkd.formats.readings.typed.reader inkd.colour.difference"
    ),
    "inkd.formats.photograph": "inkd.formats.pictures",
    "inkd.formats.quad": "inkd.formats.curves.quad",
    "inkd.formats.ramps": (
        "inkd.formats.readings.ramps inkd.formats.readings.measurements inkd.formats.readings.table "
        "inkd.formats.readings.typed.reader inkd.inks"
    ),
    "inkd.formats.table": "inkd.formats.readings.table inkd.formats.readings.typed.reader",
    "inkd.formats.target": "inkd.formats.readings.target",
    "inkd.formats.wedge": "inkd.formats.readings.wedge inkd.formats.readings.measurements",
    "inkd.formats.workbook": "inkd.formats.readings.workbook",
    "inkd.models.basis": "inkd.models.twin.basis",
    "inkd.models.coverage": "inkd.models.grey.coverage",
    "inkd.models.drydown": "inkd.models.drift.drydown",
    "inkd.models.flows": "inkd.models.drift.flows",
    "inkd.models.halftone": "inkd.models.colour.halftone",
    "inkd.models.inversion": "inkd.models.colour.inversion",
    "inkd.models.kriging": "inkd.models.colour.kriging",
    "inkd.models.layers": "inkd.models.twin.layers scipy.linalg",
    "inkd.models.mixture": "inkd.models.grey.mixture",
    "inkd.models.neugebauer": "inkd.models.colour.neugebauer",
    "inkd.models.overprint": "inkd.models.colour.overprint",
    "inkd.models.overprint_fit": "inkd.models.colour.overprint_fit scipy.linalg",
    "inkd.models.printer": "inkd.models.colour.printer",
    "inkd.models.regression": "inkd.models.twin.regression inkd.models.twin.normal_equations",
    "inkd.models.residual": "inkd.models.twin.residual",
    "inkd.models.sampling": "inkd.models.colour.sampling",
    "inkd.models.surface": "inkd.models.grey.correction",
    "inkd.models.trend": "inkd.models.drift.trend",
    "inkd.models.twin": "inkd.models.twin.model",
    "inkd.procedures.assurance": "inkd.procedures.twin.uncertainty inkd.procedures.verdicts.banding",
    "inkd.procedures.classic": "inkd.procedures.classic.method",
    "inkd.procedures.design": "inkd.procedures.design.ink_path inkd.config inkd.curves.recipe",
    "inkd.procedures.designing": "inkd.procedures.twin.ink_path inkd.config",
    "inkd.procedures.diagnosis": "inkd.procedures.faults.misprints",
    "inkd.procedures.drift": "inkd.procedures.drift.assessment inkd.procedures.records",
    "inkd.procedures.dry_test": "",
    "inkd.procedures.forecast": (
        "inkd.procedures.classic.prediction inkd.procedures.design.curve inkd.procedures.design.toning"
    ),
    "inkd.procedures.inspection": "inkd.procedures.faults.inspection",
    "inkd.procedures.offline": "inkd.procedures.offline.ramp_curve inkd.config",
    "inkd.procedures.outlook": "inkd.procedures.drift.forecast",
    "inkd.procedures.palette": "inkd.procedures.design.patch_quad inkd.config",
    "inkd.procedures.paths": "inkd.procedures.design.recipes inkd.config",
    "inkd.procedures.probe": "inkd.procedures.twin.probe",
    "inkd.procedures.proofs": "inkd.procedures.twin.proof inkd.procedures.drift.check_sheet",
    "inkd.procedures.records": "",
    "inkd.procedures.repeats": "inkd.procedures.faults.misreads",
    "inkd.procedures.separation": "inkd.procedures.design.ramp_sheet inkd.config",
    "inkd.procedures.slots": "inkd.procedures.faults.ink_order",
    "inkd.procedures.solver": "inkd.procedures.twin.solver inkd.config inkd.curves.tones",
    "inkd.procedures.standard": "inkd.procedures.twin.standard",
    "inkd.procedures.starvation": "inkd.procedures.faults.clogs",
    "inkd.procedures.stopping": "inkd.procedures.verdicts.stopping inkd.config",
    "inkd.procedures.swatches": "inkd.procedures.faults.misprints",
    "inkd.procedures.trial": "",
    "inkd.procedures.twinned": "inkd.procedures.twin.method",
    "inkd.procedures.twins": "inkd.procedures.twin.fit inkd.config",
    "inkd.procedures.verdict": "inkd.procedures.verdicts.tolerance inkd.config",
    "inkd.procedures.wedges": "inkd.procedures.classic.sheets inkd.procedures.design.wedge",
    "inkd.report.page": "inkd.procedures.verdicts.banding",
    "inkd.runs.database": "inkd.runs.journal.database",
    "inkd.runs.ending": "inkd.procedures.drift.assessment",
    "inkd.runs.engine": "dataclasses inkd.runs.measuring",
    "inkd.runs.journal": "inkd.runs.journal.store inkd.runs.journal.entries dataclasses",
    "inkd.runs.library": "inkd.runs.releases.curve_library inkd.config.profile",
    "inkd.runs.opening": "",
    "inkd.runs.recall": "",
    "inkd.runs.schema": "inkd.runs.journal.schema",
    "inkd.separation.library": "inkd.separation.ink_library",
    "inkd.separation.press": "",
    "inkd.separation.proof": "inkd.separation.soft_proof",
    "inkd.separation.selection": "inkd.arrays",
    "inkd.service.api": "inkd.service.web.api",
    "inkd.service.client": "inkd.service.web.client",
    "inkd.service.core": "contextlib",
    "inkd.service.guard": "inkd.service.web.auth",
    "inkd.service.messages": "inkd.service.workers.messages",
    "inkd.service.metrics": "inkd.service.web.metrics",
    "inkd.service.process": "inkd.service.workers.process inkd.service.children",
    "inkd.service.supervisor": "inkd.service.workers.hearing",
    "inkd.service.web.api": "importlib.resources",
    "inkd.service.web.auth": "inkd.service.web.uploads",
    "inkd.service.workers.process": "inkd.service.children",
    "inkd.service.worker": (
        "inkd.service.workers.worker inkd.procedures.verdicts.tolerance inkd.report.summary inkd.runs.outcome"
    ),
    "inkd_drivers.access": "inkd.devices",
    "inkd.sheets.render": "inkd.sheets.layout",
    "inkd_drivers.argyll.chartread": "inkd_drivers.argyll.talks inkd.sheets.layout",
    "inkd_drivers.argyll.program": "inkd_drivers.argyll.ports",
    "inkd_drivers.argyll.session": "inkd_drivers.argyll.terminal",
    "inkd_drivers.folder.instrument": "inkd.files",
    "inkd_drivers.spectroscan.table": "inkd_drivers.access",
    "inkd_drivers.gutenprint.library": "inkd_drivers.gutenprint.libgutenprint",
    "inkd_drivers.gutenprint.printer": "inkd_drivers.gutenprint.asking inkd_drivers.gutenprint.discovery",
    "inkd_drivers.qtr.printer": "inkd_drivers.qtr.discovery inkd_drivers.qtr.curves",
    # A name, in any of those modules.
    "Desk": "RampModel",
    "Kin": "RelatedProfile",
    "Library": "CurveLibrary",
    "Miss": "Residuals",
    "likeness": "prior_covariance",
    "miss_of": "residual_of",
    "open_desk": "ramp_model_of",
    "plan_separation": "plan_ramp_sheet",
    "with_slopes": "with_derivatives",
    # A method, by where its class is now.
    "inkd.models.colour.kriging:Kernel.slopes": "gradient",
    "inkd.models.grey.correction:Correction.doubt": "uncertainty",
    "inkd.models.twin.model:Twin.strays": "outliers",
    "inkd.models.twin.model:Twin.wobble": "print_to_print_variation",
    "inkd.procedures.classic.prediction:Forecast.doubt": "uncertainty",
}
_WITH_FORMER_METHODS = {key.partition(":")[0] for key in _FORMER if ":" in key}


def keep_importable() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if "." not in name or (name not in _FORMER and name not in _WITH_FORMER_METHODS):
            return None
        if (spec := PathFinder.find_spec(name, path)) is None or spec.origin is None:
            return ModuleSpec(name, _GoneLoader(name, __file__))
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _StayingLoader(name, spec.origin)
        return spec


class _GoneLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        first, *others = _FORMER[self.name].split()
        sys.modules[self.name] = successor = import_module(first)
        _add_former_names(successor, others)


class _StayingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        if self.name in _FORMER:
            _add_former_names(module, _FORMER[self.name].split())
        for key, present in _FORMER.items():
            if key.startswith(f"{self.name}:"):
                owner, former = key.partition(":")[2].split(".")
                setattr(vars(module)[owner], former, getattr(vars(module)[owner], present))


def _add_former_names(module: ModuleType, places: list[str]) -> None:
    """The other places are imported only if a name is asked for that `module` does not have."""

    places = [*places, *getattr(vars(module).get("__getattr__"), "places", ())]

    def former_name(name: str) -> Any:
        if name == "__all__":
            names = {each for place in (module, *map(import_module, places)) for each in vars(place) if each[0] != "_"}
            return sorted(names | {former for former in _FORMER if former.isidentifier() and _FORMER[former] in names})
        if not name.startswith("__"):
            for place in (module.__name__, *places):
                there = vars(import_module(place))
                if (present := name if name in there else _FORMER.get(name)) in there:
                    return there[str(present)]
        raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")

    vars(former_name)["places"] = places  # Several former modules may lead to this one.
    vars(module)["__getattr__"] = former_name
