"""Finds scenarios: in files, in folders, and among those that come with Lastro."""

import stat
from collections.abc import Iterable
from pathlib import Path

from lastro.calling.errors import BadInput, suggestion
from lastro.scenarios.model import Scenario
from lastro.scenarios.reading import read

STORIES = Path(__file__).with_name("stories")


def shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(STORIES.glob("*.toml"))}


def story(name: str) -> Path:
    if name not in shipped():
        hint = suggestion(name, shipped()) or "; `lastro scenario list` shows those that come with Lastro"
        raise BadInput(f"{name}: no such file, folder or scenario{hint}")
    return shipped()[name]


def scenarios_in(places: Iterable[Path]) -> list[Scenario]:
    """Raises BadInput with the mistakes of every file. A file that a scenario names as its world is passed over."""
    scenarios, faulty = [], {}
    for path in [path for place in places for path in _files_in(place)]:
        try:
            scenarios.append(read(path))
        except BadInput as error:
            faulty[path.resolve()] = str(error)
    worlds = {scenario.world.resolve() for scenario in scenarios if scenario.world}
    if mistakes := [words for path, words in faulty.items() if path not in worlds]:
        raise BadInput("\n".join(mistakes))
    return scenarios


def _files_in(place: Path) -> list[Path]:
    try:
        mode = place.stat().st_mode
    except FileNotFoundError:
        return [story(str(place))]
    except OSError as error:
        raise BadInput(f"cannot read {place}: {error.strerror}") from None
    if not stat.S_ISDIR(mode):
        return [place]
    found = (path for path in place.rglob("*") if path.suffix.lower() == ".toml" and path.is_file())
    if files := sorted(path for path in found if not any(part[0] == "." for part in path.relative_to(place).parts)):
        return files
    raise BadInput(f"{place} has no .toml files")
