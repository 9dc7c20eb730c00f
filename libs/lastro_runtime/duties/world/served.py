"""The world that a process runs on."""

from collections.abc import Sequence

from lastro_world import R, World
from lastro_world.row import Row


class ServedWorld(World):
    """Notes which tables the service has read, so that a load which changes none of those need not stop it."""

    def __init__(self, world: World, version: int) -> None:
        self.consulted: set[type[Row]] = set()
        self.become(world, version)

    def become(self, world: World, version: int) -> None:
        super().__init__(world.tables, world.text)
        self.version = version

    def rows(self, table: type[R]) -> Sequence[R]:
        self.consulted.add(table)
        return super().rows(table)

    def latest(self, table: type[R]) -> Sequence[R]:
        """For a reader that asks again whenever `version` has moved, and so need not be stopped."""
        return super().rows(table)
