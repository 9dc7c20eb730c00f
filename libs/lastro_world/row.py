"""What the world's tables are built from."""

import datetime
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict

from lastro_market import formats
from lastro_market.refusal import Refusal

if TYPE_CHECKING:
    from lastro_world import World


class Part(BaseModel):
    """An inline table within an entry."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Row(Part):
    """One entry of a [[table]]. Defining a subclass in `lastro_world.tables` adds the table."""

    tables: ClassVar[dict[str, type["Row"]]] = {}
    table: ClassVar[str]
    unique: ClassVar[tuple[str, ...]] = ()  # the keys that name an entry; with none, the table takes one entry
    fixed: ClassVar[Mapping[str, str]] = {}  # the keys that a load cannot change, each with the reason

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        Row.tables[cls.table] = cls

    @property
    def label(self) -> str:
        return " ".join(str(getattr(self, key)) for key in self.unique)

    @property
    def name_in_world(self) -> tuple[str, str]:
        return self.table, self.label

    def check(self, world: "World") -> Iterator[tuple[str, str]]:
        """Yield (key, problem) for whatever disagrees with the entry's other keys or with other tables."""
        yield from ()

    def check_first_day(self, first_day: datetime.date) -> Iterator[tuple[str, str]]:
        """Yield (key, problem) for what keeps a new data folder from beginning on this day."""
        yield from ()

    def check_load(self, before: Self | None, running: "World", today: datetime.date) -> Iterator[tuple[str, str]]:
        """Yield (key, problem) for what a running system cannot take in this new or changed entry, beyond `fixed`."""
        yield from ()


def written_as(format_: formats.Format, *also: type) -> BeforeValidator:
    """Accept a string of this format, and the TOML values of the types in `also`."""

    def check(value: object) -> str:
        if not isinstance(value, (str, *also)):
            raise ValueError("the value has the wrong type" if also else "write it in quotes")
        text = f"{value:f}" if isinstance(value, Decimal) else str(value).strip()
        try:
            return format_.write(format_.read(text))
        except Refusal as refusal:
            raise ValueError(refusal.violations[0].words) from None

    return BeforeValidator(check)


# Not the wire's types, which would read a mistyped "1.000" as one.
Amount = Annotated[Decimal, written_as(formats.Number(15, 2), int, Decimal)]
UnitPrice = Annotated[Decimal, written_as(formats.Number(15, 8), int, Decimal)]
Date = Annotated[datetime.date, written_as(formats.DATE, datetime.date)]
Ispb = Annotated[str, written_as(formats.ISPB)]
Currency = Annotated[str, written_as(formats.CURRENCY)]
