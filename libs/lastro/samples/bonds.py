"""The bonds that the samples of Selic and of collateral move."""

from datetime import timedelta
from decimal import Decimal

from lastro.samples.scene import NO_ACCOUNT, Scene
from lastro_market import formats
from lastro_market.selic import AccountKind
from lastro_rsfn.layout import Fields
from lastro_world.tables.selic import Security

QUANTITY = 10
STAND_IN_PRICE = "900.00000000"
_DISCOUNT = Decimal("0.9")


def held_bond(scene: Scene, owner: str | None, account_tag: str) -> Fields:
    """An own account, anyone's if there is no `owner`, and a few of the longest bond that the world gave it."""
    accounts = scene.stage.accounts(AccountKind.OWN, owner)
    held = (
        {account_tag: account.number} | _some_of(scene.stage.securities[one.security, one.maturity], one.quantity)
        for account in accounts
        for one in sorted(account.holdings, key=lambda one: one.maturity, reverse=True)
        if one.quantity and one.maturity > scene.today
    )
    stand_in = {account_tag: accounts[0].number if accounts else NO_ACCOUNT} | _any_bond(scene)
    lacking = f"the world gives {owner or 'its participants'} no own account with a bond that is still outstanding"
    return scene.first(held, stand_in, lacking, f"{account_tag} IdentdTitSEL DtVenc")


def _any_bond(scene: Scene) -> Fields:
    if outstanding := next((one for one in scene.stage.securities.values() if one.maturity > scene.today), None):
        return _some_of(outstanding, QUANTITY)
    maturity = scene.today + timedelta(days=365)
    return {"IdentdTitSEL": "100000", "DtVenc": maturity, "PU": STAND_IN_PRICE, "QtdTit": QUANTITY}


def _some_of(security: Security, held: int) -> Fields:
    price = formats.UNIT_PRICE.write(str(security.redemption_price * _DISCOUNT))
    return {"IdentdTitSEL": security.code, "DtVenc": security.maturity, "PU": price, "QtdTit": min(QUANTITY, held)}
