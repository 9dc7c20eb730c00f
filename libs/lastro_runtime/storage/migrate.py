"""Brings a database to the newest revision at start."""

from importlib import resources
from pathlib import Path

from sqlalchemy import Connection, column, inspect, select, table
from sqlalchemy.exc import DBAPIError

from lastro_market.failures import StartupError
from lastro_runtime.storage.database import Database
from lastro_runtime.storage.errors import first_line


async def upgrade(database: Database, package: str) -> None:
    def apply(connection: Connection) -> None:
        database.begin(connection, writing=True, lengthy=True)
        database.prepare(connection)
        _migrate(connection, "lastro_runtime")
        _migrate(connection, package)
        connection.commit()

    try:
        async with database.engine.connect() as connection:
            await connection.run_sync(apply)
    except StartupError:
        raise
    except Exception as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        raise StartupError(f"cannot open the database: {first_line(cause)}") from None


def _migrate(connection: Connection, package: str) -> None:
    """Apply the package's migrations/NNNN_*.py, whose revisions are those four digits, in the caller's transaction."""
    folder = Path(str(resources.files(package) / "migrations"))
    revisions = sorted(path.name[:4] for path in folder.glob("[0-9][0-9][0-9][0-9]_*.py"))
    version_table = f"{package}_version"
    current = None
    if inspect(connection).has_table(version_table):
        current = connection.scalar(select(column("version_num")).select_from(table(version_table)))
    if current == revisions[-1]:
        return
    if current is not None and current not in revisions:
        raise StartupError(f"the data was written by a newer Lastro ({package} revision {current}); upgrade Lastro")

    # Imported only when there is work for it: it takes a fifth of a service's start.
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "version_table": version_table})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    config.set_main_option("path_separator", "newline")
    config.set_main_option("version_locations", str(folder).replace("%", "%%"))
    command.upgrade(config, "head")
