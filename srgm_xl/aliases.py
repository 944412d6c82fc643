"""Import paths of earlier releases. Each gives the names of the modules that replaced it."""

import sys
from dataclasses import dataclass
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType
from typing import Any

# These held names that `srgm_xl` or `srgm_xl.forecast` gives.
_OF_THE_API = {
    "analysis": """activity_allocation allocation allocation_modules allocation_rules crow_amsaa demonstration
        effort_comparison forecast.counts forecast.history forecast.outlook forecast.plan release_plan
        release_settings scoring""",
    "data": "columns failure_data likely_mistakes reading sources",
    "forecast": "costs faults paths release requirements shipping",
    "tracker": "backlog effort_log export options parts reading sharing tracking",
}
# By package: modules that are now part of a neighbour.
_MERGED = {
    "srgm_xl.forecast": {"blocking": "scorecard", "export_background": "tracking"},
    "srgm_xl.reading": {"binning": "periods", "imported": "inputs"},
    "srgm_xl.reading.detect": {"closing": "states"},
    "srgm_xl.reading.sources": {"xlsx_cells": "xlsx"},
    "srgm_xl.report": {"chosen_model": "answers"},
    "srgm_udfs.cells": {"columns_in_use": "export", "criteria": "tracker"},
    "srgm_udfs.functions": {"criteria": "tracker"},
    "srgm_udfs.hosts.lite": {"shrinking": "reach"},
    "srgm_workbook": {"growing": "tracker", "importing": "build"},
}
# Each old path, and the module that now holds its names.
MOVED = {
    **{
        f"srgm_xl.{package}.{old}": "srgm_xl"
        for package, paths in _OF_THE_API.items()
        for old in paths.split()
    },
    **{
        f"{package}.{old}": f"{package}.{new}"
        for package, modules in _MERGED.items()
        for old, new in modules.items()
    },
    "srgm_xl.analysis.forecast.tuning": __name__,
    "srgm_xl.errors": "srgm_xl.diagnostics",
    "srgm_xl.data.files.options": "srgm_xl.reading.options",
    "srgm_xl.data.published": "srgm_xl.reading.published",
    "srgm_xl.data.files.reader": "srgm_xl.reading.inputs",
    "srgm_xl.tracker": "srgm_xl.forecast.backlog",
    "srgm_udfs.cli.__main__": "srgm_cli.__main__",
    "srgm_udfs.cli.main": "srgm_cli.main",
    # Installed add-ins start these two by name.
    "srgm_udfs.excel.server": "srgm_udfs.hosts.excel.server",
    "srgm_udfs.libreoffice.worker": "srgm_udfs.hosts.libreoffice.worker",
}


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


sys.meta_path.append(_AliasImporter())
