"""Alembic runs this file for each upgrade. `migrate` supplies the connection."""

from alembic import context

context.configure(**context.config.attributes)
context.run_migrations()
