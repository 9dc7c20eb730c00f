"""What a stream between two services needs to know of the database behind it. `storage.lineage` has the reasons."""

from typing import Protocol


class Witness(Protocol):
    service: str
    behind: str

    @property
    def stamp(self) -> int:
        """The newest that is committed."""

    def seen(self, peer: str) -> int:
        """The newest stamp that was heard from a peer."""

    def witness(self, peer: str, stamp: int) -> None: ...

    async def answer_for(self, peer: str, seen: int) -> None:
        """Sets `behind` if the database lacks the stamp that a peer has seen."""
