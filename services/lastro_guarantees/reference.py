"""The world's tables as the rules want them. A load that changes them builds the service anew."""

from collections.abc import Iterable
from datetime import date

from lastro_guarantees.domain.bonds import bond
from lastro_guarantees.domain.clients import Client, Profile, Registration, with_profile
from lastro_guarantees.domain.market import Commodity, Law, SettlementPrice, TradingDay, Underlying
from lastro_guarantees.store import CLIENTS
from lastro_market.selic import AccountKind
from lastro_runtime.storage import Transaction
from lastro_world import World
from lastro_world.tables import guarantees, selic


class Reference:
    def __init__(self, world: World) -> None:
        cpmf = next(iter(world.rows(guarantees.Cpmf)), guarantees.Cpmf())
        self.law = Law(cpmf.percent / 100, cpmf.cci_from, cpmf.gold_transfer_taxed_until, cpmf.until or date.max)
        self.commodities = {row.code: _commodity(row) for row in world.rows(guarantees.Commodity)}
        self.clients = frozenset(row.code for row in world.rows(guarantees.Client))
        self.face_values = {bond(row.code, row.maturity): row.redemption_price for row in world.rows(selic.Security)}
        # By number, with the clearing house that owns each.
        self.guarantee_accounts = {
            row.number: row.owner for row in world.rows(selic.Account) if row.kind is AccountKind.CLEARING_GUARANTEE
        }

    def trading_day(self, day: date, prices: Iterable[SettlementPrice] = ()) -> TradingDay:
        return TradingDay(day, self.law, self.commodities, {price.instrument: price for price in prices})


def seed(tx: Transaction, world: World) -> None:
    for row in world.rows(guarantees.Client):
        tx.put(CLIENTS, client_of(row))


def client_of(row: guarantees.Client) -> Client:
    registration = Registration(name=row.name, second_account=row.second_account)
    return Client(
        code=row.code,
        registration=with_profile(registration, Profile[row.profile.upper()]),
        special_operator=row.special_operator,
        mini_model=row.mini_model,
        arbitrageur=row.arbitrageur,
        cci_registered=row.cci_registered,
        bank=row.bank or "",
    )


def _commodity(row: guarantees.Commodity) -> Commodity:
    underlying = Underlying[row.underlying.upper()]
    return Commodity(row.code, underlying, row.delivers_goods, row.becomes, row.mini, row.mini_margin, row.multiplier)
