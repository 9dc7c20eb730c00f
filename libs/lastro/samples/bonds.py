"""The bonds that the samples of Selic and of collateral move."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from lastro.samples.scene import NO_ACCOUNT, Scene
from lastro_market import formats
from lastro_market.selic import AccountKind
from lastro_rsfn.layout import Fields

QUANTITY = 10
_DISCOUNT = Decimal("0.9")


def held_bond(scene: Scene, owner: str | None, account_tag: str, until: date | None = None) -> Fields:
    """An own account, anyone's if there is no `owner`, and a few of the bonds that the world gave it.

    The bond is not redeemed by `until`, or by today.
    """
    stand_in = {account_tag: NO_ACCOUNT, "IdentdTitSEL": "100000", "DtVenc": scene.today + timedelta(days=365)}
    stand_in |= {"PU": "900.00000000", "QtdTit": QUANTITY}
    lacking = f"the world gives {owner or 'its participants'} no own account with a bond that is still outstanding"
    found = _held(scene, owner, account_tag, until or scene.today)
    return scene.first(found, stand_in, lacking, f"{account_tag} IdentdTitSEL DtVenc")


def _held(scene: Scene, owner: str | None, account_tag: str, until: date) -> Iterator[Fields]:
    for account in scene.stage.accounts(AccountKind.OWN, owner):
        for holding in sorted(account.holdings, key=lambda one: one.maturity, reverse=True):
            if holding.quantity and holding.maturity > until:
                security = scene.stage.securities[holding.security, holding.maturity]
                yield {
                    account_tag: account.number,
                    "IdentdTitSEL": security.code,
                    "DtVenc": security.maturity,
                    "PU": formats.UNIT_PRICE.write(str(security.redemption_price * _DISCOUNT)),
                    "QtdTit": min(QUANTITY, holding.quantity),
                }
