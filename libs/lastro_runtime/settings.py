"""What a service process is told at start."""

import os
from datetime import date
from pathlib import Path

from pydantic import BaseModel

from lastro.topology import DEFAULT_PORT

VARIABLE = "LASTRO_SETTINGS"  # not an argument, where `ps` would show the database password


class Settings(BaseModel, frozen=True):
    data: Path = Path("lastro-data")
    port: int = DEFAULT_PORT
    database_url: str | None = None
    # These two only set up a new data folder.
    world: Path | None = None
    first_day: date | None = None
    # The process ends when its standard input closes, which it does however the supervisor dies.
    supervised: bool = False

    @classmethod
    def from_environment(cls) -> "Settings":
        return cls.model_validate_json(os.environ.get(VARIABLE, "{}"))

    def environment(self) -> dict[str, str]:
        return {**os.environ, VARIABLE: self.model_dump_json()}
