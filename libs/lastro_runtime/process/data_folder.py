"""The data folder: one database for each service, and the world and first day that they all start from."""

import fcntl
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import IO

from pydantic import BaseModel, ValidationError

from lastro_market import calendar, clock
from lastro_market.failures import StartupError
from lastro_runtime.settings import Settings
from lastro_world import Objection, World, WorldError, demo_world_text, read_world_file

ORIGIN = "origin.json"
SNAPSHOTS = "snapshots"  # a folder, for what they have besides the databases


class Origin(BaseModel, frozen=True):
    """What a new database is filled from. It is kept so that services which start at different times agree."""

    first_day: date
    follows_clock: bool
    world: str  # as last loaded
    world_version: int = 0
    first_world: str | None = None  # once another has been loaded
    generation: int = 0  # how many restores and resets there have been

    def as_set_up(self) -> "Origin":
        return self.model_copy(update={"world": self.first_world or self.world, "world_version": 0})


def is_set_up(folder: Path) -> bool:
    return (folder / ORIGIN).exists()


def origin_of(settings: Settings) -> Origin:
    """Read the folder's origin, after setting the folder up from the settings if it is new."""
    path = settings.data / ORIGIN
    try:
        if not path.exists():
            _create_once(path, _new_origin(settings).model_dump_json(indent=2))
        return Origin.model_validate_json(path.read_bytes())
    except OSError as error:
        raise StartupError(f"cannot use {settings.data} as the data folder: {error.strerror}") from None
    except ValidationError:
        raise StartupError(f"{path} is damaged") from None


def keep_world(settings: Settings, text: str, version: int, generation: int) -> None:
    """Make a loaded or restored world the one that new databases are filled from, unless the origin has a later one."""
    with (settings.data / "origin.lock").open("wb") as turn:
        fcntl.flock(turn, fcntl.LOCK_EX)
        origin = origin_of(settings)
        if (origin.generation, origin.world_version) < (generation, version):
            first = origin.as_set_up().world
            news = {"world": text, "world_version": version, "generation": generation}
            later = origin.model_copy(update=news | {"first_world": None if first == text else first})
            with _drafted(settings.data / ORIGIN, later.model_dump_json(indent=2)) as draft:
                draft.replace(settings.data / ORIGIN)


def lock(folder: Path, name: str) -> IO[bytes]:
    """Hold a lock on the folder until the returned file is closed or the process ends."""
    file = (folder / f"{name}.lock").open("wb")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise StartupError(f"another Lastro is running on {folder}; stop it, or choose another --data") from None
    return file


def _new_origin(settings: Settings) -> Origin:
    day = settings.first_day
    if day and day > calendar.LAST_DAY:
        raise StartupError(f"--date {day} is past the table of holidays, which ends on {calendar.LAST_DAY}")
    if day and not calendar.is_business_day(day):
        raise StartupError(f"--date {day} is not a business day; the next is {calendar.next_business_day(day)}")
    text = read_world_file(settings.world) if settings.world else demo_world_text()
    source, first_day = str(settings.world or "the demo world"), day or clock.current_business_day()
    world = World.parse(text, source)
    objections = (Objection.to(row, *found) for row in world.entries() for found in row.check_first_day(first_day))
    if mistakes := world.describe(objections):
        raise WorldError(source, mistakes)
    return Origin(first_day=first_day, follows_clock=day is None, world=text)


def _create_once(path: Path, text: str) -> None:
    """Create the file whole or not at all. Of two processes that race, the first wins."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _drafted(path, text) as draft, suppress(FileExistsError):
        if not path.exists():
            path.hardlink_to(draft)


@contextmanager
def _drafted(path: Path, text: str) -> Iterator[Path]:
    """A file beside `path`, with the text on disk."""
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    try:
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        draft.unlink(missing_ok=True)
