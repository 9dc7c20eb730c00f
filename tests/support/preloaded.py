"""What the tests' fork server imports: all that a command or a service would."""

import importlib
import sys

import typer
from setproctitle import getproctitle

from lastro.cli import application
from lastro.topology import SERVICES
from lastro_market import calendar, clock
from lastro_runtime.process.launch import SHARED_IMPORTS

for name in (*SHARED_IMPORTS, "lastro_runtime.process.supervisor", "sqlalchemy.dialects.sqlite", "alembic.ddl.sqlite"):
    importlib.import_module(name)
for name in ("lastro_runtime.storage.postgres", "sqlalchemy.dialects.postgresql.psycopg"):
    importlib.import_module(name)
for service in SERVICES:
    importlib.import_module(name := f"lastro_{service}.__main__")
    del sys.modules[name]  # it is run, not imported
calendar.is_business_day(clock.now().date())
getproctitle()  # finds where the title is kept, which it cannot once a child has replaced its environment

COMMAND = typer.main.get_command(application())
