"""Fails if the public Python names or the command line have lost anything that the latest release had."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import griffe

ROOT = Path(__file__).resolve().parents[1]
RELEASE, COMMIT = "0.2.0", "1bafb46"

# The modules of docs/python.md, each under its name in the release. `buf breaking` answers for lastro.api.
MODULES = {
    **{name: name for name in ("lastro", "lastro.faults", "lastro.samples", "lastro.topology")},
    "lastro_runtime.world": "lastro_world",
    **{
        f"lastro_runtime.world.tables.{market}": f"lastro_world.tables.{market}"
        for market in ("fx", "guarantees", "network", "selic")
    },
}
# A constant's value is behaviour, which the tests hold, and so is where a class's base is defined.
_HARMLESS = {griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE}

Commands = Mapping[str, Mapping[str, bool]]  # for each command, whether each of its options and arguments is required

_LIST_COMMANDS = """
import json, typer
from lastro.cli import application

def listed(name, command):
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    words = {f"argument {place}": one.required for place, one in enumerate(arguments, 1)}
    for one in command.params:
        if one not in arguments:
            words |= dict.fromkeys([*one.opts, *one.secondary_opts], one.required)
        words |= {f"${one.envvar}": False} if one.envvar else {}
    yield name, words
    for word, child in getattr(command, "commands", {}).items():
        yield from listed(f"{name} {word}", child)

print(json.dumps(dict(listed("lastro", typer.main.get_command(application())))))
"""


def python_breaks(old_libs: Path, new_libs: Path, modules: Mapping[str, str] = MODULES) -> Iterator[str]:
    old, new = _loaded(old_libs), _loaded(new_libs)
    for old_name, new_name in modules.items():
        for found in griffe.find_breaking_changes(_offered(old[old_name]), new[new_name]):
            if found.kind not in _HARMLESS:
                yield found.explain()


def command_breaks(old: Commands, new: Commands) -> Iterator[str]:
    for command, words in old.items():
        if (now := new.get(command)) is None:
            yield f"`{command}` is gone"
            continue
        yield from (f"`{command}` has lost {word}" for word in words if word not in now)
        yield from (
            f"`{command}` now requires {word}" for word, needed in now.items() if needed and not words.get(word)
        )


def _loaded(libs: Path) -> Any:
    loader = griffe.GriffeLoader(search_paths=[libs], allow_inspection=False)
    for package in sorted(libs.glob("*/__init__.py")):
        loader.load(package.parent.name, try_relative_path=False)
    loader.resolve_aliases()
    return loader.modules_collection


def _offered(module: griffe.Module) -> griffe.Module:
    """The module's own names, without the modules below it."""
    for member in module.members.values():
        if not member.is_alias and member.is_module:
            member.public = False
    return module


def _commands(libs: Path) -> Commands:
    listing = [sys.executable, "-P", "-c", _LIST_COMMANDS]
    commands: Commands = json.loads(subprocess.check_output(listing, env=os.environ | {"PYTHONPATH": str(libs)}))
    return commands


def main() -> None:
    archive = subprocess.run(["git", "archive", COMMIT, "libs"], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        print(f"The public surface was not compared: this copy's history lacks release {RELEASE} ({COMMIT}).")
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        old, new = Path(folder, "libs"), ROOT / "libs"
        breaks = [*python_breaks(old, new), *command_breaks(_commands(old), _commands(new))]
    if breaks:
        sys.exit("\n".join([f"These would break a program written against {RELEASE}:", *breaks]))
    print(f"The Python names and the command line of {RELEASE} are all there.")


if __name__ == "__main__":
    main()
