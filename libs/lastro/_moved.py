"""Keeps modules importable under the names that they had in a release."""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

_TABLES = (f".tables.{market}" for market in ("fx", "guarantees", "network", "selic"))
_WORLD = ("", ".change", ".row", ".writing", ".tables", *_TABLES)
MOVED = {
    "lastro.auditing": "lastro.client.cross_check",
    "lastro.bmf.faults": "lastro.bmf.mistakes",
    "lastro.cli.screen": "lastro.selic.screen",
    "lastro.local": "lastro.testing.local",
    "lastro.pool": "lastro.testing.pool",
    "lastro.pytest_plugin": "lastro.testing.plugin",
    "lastro.status": "lastro.client.status",
    "lastro.wording": "lastro_market.wording",
    **{
        f"lastro.client.{name}": f"lastro.calling.{name}"
        for name in ("channels", "errors", "failures", "values", "web", "writing")
    },
    **{f"lastro_runtime.world{part}": f"lastro_world{part}" for part in _WORLD},
}


class _Alias:
    """A finder and loader that gives the very module under its old name, so that its classes are not defined twice."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def install() -> None:
    sys.meta_path.insert(0, _Alias())  # first, or the path finder would load a moved package's modules again
