"""Import paths of earlier releases. Each gives the names of the modules that replaced it."""

import sys
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

# Each module, and the old paths of its names. Those that do not begin with srgm_ are in its top package.
_OLD_PATHS = {
    "srgm_xl": """analysis.activity_allocation analysis.allocation analysis.allocation_modules
        analysis.allocation_rules analysis.crow_amsaa analysis.demonstration analysis.forecast.counts
        analysis.forecast.history analysis.forecast.outlook analysis.forecast.plan analysis.release_plan
        analysis.release_settings analysis.scoring data.columns data.failure_data data.likely_mistakes
        data.reading data.sources forecast.costs forecast.faults forecast.paths forecast.release
        forecast.requirements forecast.shipping tracker.effort_log tracker.options tracker.parts
        tracker.reading tracker.sharing tracker.tracking""",
    "srgm_xl.aliases": "analysis.forecast.tuning",
    "srgm_xl.analysis.comparison": "analysis.effort_comparison analysis.ranking",
    "srgm_xl.analysis.criteria": "analysis.forecast_range",
    "srgm_xl.diagnostics": "errors",
    "srgm_xl.estimation.uncertainty": "estimation.dispersion estimation.intervals",
    "srgm_xl.forecast.backlog": "tracker tracker.backlog",
    "srgm_xl.forecast.export": "tracker.export",
    "srgm_xl.forecast.scorecard": "forecast.blocking",
    "srgm_xl.forecast.tracking": "forecast.export_background",
    "srgm_xl.forecast.versions": "tracker.versions",
    "srgm_xl.reading.columns": "reading.samples",
    "srgm_xl.reading.data": "data.effort_data data.time_axis",
    "srgm_xl.reading.detect.defects": "reading.detect.bulk",
    "srgm_xl.reading.detect.states": "reading.detect.closing",
    "srgm_xl.reading.inputs": "data.files.reader reading.imported",
    "srgm_xl.reading.options": "data.files.options",
    "srgm_xl.reading.periods": "data.binning data.values.periods reading.binning",
    "srgm_xl.reading.published": "data.published",
    "srgm_xl.reading.sources.xlsx": "reading.sources.xlsx_cells",
    "srgm_xl.report.answers": "report.chosen_model",
    "srgm_xl.report.messages.fits": "report.messages.release",
    "srgm_xl.report.messages.workbooks": "report.messages.updates",
    "srgm_udfs.cells.export": "cells.columns_in_use",
    "srgm_udfs.cells.tracker": "cells.criteria",
    "srgm_udfs.functions.tracker": "functions.criteria",
    "srgm_udfs.hosts.lite.reach": "hosts.lite.shrinking",
    # Installed add-ins start these two by name.
    "srgm_udfs.hosts.excel.server": "excel.server",
    "srgm_udfs.hosts.libreoffice.worker": "libreoffice.worker",
    "srgm_workbook.build": "importing",
    "srgm_workbook.formulas": "live native_formulas",
    "srgm_workbook.hosts": "hosts.conversion",
    "srgm_workbook.inputs": "growing",
    "srgm_workbook.kinds": "old_formats",
    "srgm_workbook.sheets.results": "sheets.tracker",
    "srgm_workbook.update": "update.update",
    "srgm_workbook.update.counts": "update.data_sheet",
    "srgm_workbook.update.export": "update.export_sheet",
    "srgm_cli.__main__": "srgm_udfs.cli.__main__",
    "srgm_cli.main": "srgm_udfs.cli.main",
}
# Each old path, and the module that now holds its names.
MOVED = {
    old if old.startswith("srgm_") else f"{module.partition('.')[0]}.{old}": module
    for module, paths in _OLD_PATHS.items()
    for old in paths.split()
}
# Functions of the API that have left a module which still exists.
_LEFT = {"srgm_xl.analysis.comparison": "compare", "srgm_xl.analysis.release": "plan_release"}


@dataclass(frozen=True)
class Tuning:
    """The constants of the first release's forecast. `tuning=` still takes them, but they have no effect."""

    lateness: float = 0.25
    climb_penalty: float = 2.0
    steady_share: float = 0.1
    spell_length: float = 0.15
    drift_weight: float = 0.2


DEFAULT_TUNING = Tuning()


class _AliasImporter(MetaPathFinder, Loader):
    """Asked last, so that a module that exists is never hidden."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_package = any(old.startswith(f"{name}.") for old in MOVED)
        if is_package or name in MOVED:
            return ModuleSpec(name, self, is_package=is_package)
        return None

    def exec_module(self, module: ModuleType) -> None:
        def moved_attribute(name: str) -> Any:
            for source in (MOVED.get(module.__name__, "srgm_xl"), "srgm_xl", "srgm_xl.forecast"):
                if not name.startswith("__") and hasattr(found := import_module(source), name):
                    return getattr(found, name)
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = moved_attribute

    def get_code(self, name: str) -> CodeType:
        """Return what `python -m` runs for an old path."""
        return compile(f"import runpy; runpy.run_module({MOVED[name]!r}, run_name='__main__')", name, "exec")


def _from_the_api(path: str, name: str) -> Any:
    if name != _LEFT[path]:
        raise AttributeError(f"module {path!r} has no attribute {name!r}")
    return getattr(import_module("srgm_xl"), name)


sys.meta_path.append(_AliasImporter())
for _path in _LEFT:
    vars(import_module(_path))["__getattr__"] = partial(_from_the_api, _path)
