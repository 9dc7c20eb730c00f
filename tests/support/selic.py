"""A Selic world for tests, and commands in it. Its first day is the manuals': the Friday before Carnival 2001."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache

from lastro_selic.domain import commands, orders
from lastro_selic.domain.operation import Command, Outright, RepoType, Side
from lastro_selic.world import market_of
from lastro_world import World

TODAY, WEDNESDAY, THURSDAY = date(2001, 2, 23), date(2001, 2, 28), date(2001, 3, 1)
FRIDAY, MONDAY, YESTERDAY = date(2001, 3, 2), date(2001, 3, 5), date(2001, 2, 22)
FAR, NEAR, SATURDAY = date(2002, 2, 23), WEDNESDAY, date(2001, 3, 3)  # the maturities of security 100000
ISIN = "BRSTNCLTN022"

TREASURY, CENTRAL_BANK, CLEARING = "00394460", "00038166", "54641030"
ISSUER, REDISCOUNT = "000100001", "000200001"
SETTLEMENT, EMPTY_SETTLEMENT, EQUITY, GUARANTEE = "920092907", "920092915", "920000908", "920093904"
SELLER, BUYER = Side.SELLER, Side.BUYER

_KINDS = {
    "own": "00",
    "client1": "10",
    "client2": "20",
    "intermediation": "69",
    "special_client": "70",
    "specific_client": "80",
}


@dataclass(frozen=True)
class Bank:
    """It has an account of each kind, 5,000 of each security in its own, and a winning proposal for 1,000 at 900."""

    n: int

    @property
    def ispb(self):
        return f"7{self.n:07}"

    @property
    def own(self):
        return self.account("own")

    @property
    def deposit(self):
        return f"{1000 + self.n}81901"

    def account(self, kind):
        return f"{1000 + self.n}{_KINDS[kind]}001"


RICH = [Bank(n) for n in (*range(1, 61), *range(76, 96))]  # 10,000,000.00 each
PENNILESS = [Bank(n) for n in range(61, 71)]
A, B, C = RICH[:3]
POOR = PENNILESS[0]
SETTLER, OTHER_SETTLER = Bank(71), Bank(72)
DEALER = Bank(73)  # non-settling, with a limit of 1,000,000.00 at SETTLER
FINANCE = Bank(74)
RANGED = Bank(75)  # numbers its operations from 500000 to 500099


@cache
def selic_world():
    text = f"""
        participant = [
            {{ ispb = "{TREASURY}", name = "Tesouro", roles = ["treasury"] }},
            {{ ispb = "{CENTRAL_BANK}", name = "Bacen", roles = ["central_bank"] }},
            {{ ispb = "{CLEARING}", name = "Câmara", roles = ["clearing_house"], reserves = 20000000 }},
            {{ ispb = "80000001", name = "Corretora", roles = ["fx_broker"] }},
            PARTICIPANTS
        ]
        selic_profile = [
            {{ ispb = "{DEALER.ispb}", settling_bank = "{SETTLER.ispb}" }},
            {{ ispb = "{FINANCE.ispb}", category = "finance_company" }},
            {{ ispb = "{RANGED.ispb}", operation_numbers = {{ first = 500000, last = 500099 }} }},
        ]
        settlement_limit = [{{ settling_bank = "{SETTLER.ispb}", non_settling = "{DEALER.ispb}", amount = 1000000 }}]
        [[security]]
        code = "100000"
        maturity = {FAR}
        isin = "{ISIN}"
        redemption_price = 1000
        coupons = [{{ date = {date(2001, 3, 4)}, price = "0.33333333" }}]
        [[security]]
        code = "100000"
        maturity = {NEAR}
        redemption_price = 1000
        repo_return_price = "999.50"
        [[security]]
        code = "100000"
        maturity = {SATURDAY}
        redemption_price = 1000
    """
    text += _account(ISSUER, TREASURY, "issuer") + _account(REDISCOUNT, CENTRAL_BANK, "rediscount")
    text += _account(SETTLEMENT, CLEARING, "clearing_settlement", _holdings(FAR))
    text += _account(EMPTY_SETTLEMENT, CLEARING, "clearing_settlement")
    text += _account(EQUITY, CLEARING, "clearing_equity") + _account(GUARANTEE, CLEARING, "clearing_guarantee")
    participants = ""
    for bank in (*RICH, *PENNILESS, SETTLER, OTHER_SETTLER, DEALER, FINANCE, RANGED):
        reserves = 0 if bank in (*PENNILESS, DEALER) else 10_000_000
        participants += f'{{ ispb = "{bank.ispb}", name = "Banco", roles = ["selic"], reserves = {reserves} }},\n'
        for kind in _KINDS:
            text += _account(bank.account(kind), bank.ispb, kind, _holdings(FAR, NEAR, SATURDAY) * (kind == "own"))
        text += _account(bank.deposit, CLEARING, "clearing_deposit", f'depositor = "{bank.ispb}"')
        text += f'[[auction_award]]\nproposal = {bank.n}\nwinner = "{bank.ispb}"\nsecurity = "100000"\n'
        text += f"maturity = {FAR}\nprice = 900\nquantity = 1000\n"
    return text.replace("PARTICIPANTS", participants)


def _account(number, owner, kind, more=""):
    return f'[[account]]\nnumber = "{number}"\nowner = "{owner}"\nkind = "{kind}"\n{more}\n'


def _holdings(*maturities):
    held = (f'{{ security = "100000", maturity = {maturity}, quantity = 5000 }}' for maturity in maturities)
    return f"holdings = [{', '.join(held)}]"


@cache
def world():
    return World.parse(selic_world())


@cache
def market():
    return market_of(world())


def owner_of(account):
    return market().accounts[account].owner


def trade(seller=A.own, buyer=B.own, quantity=1000, price="900", maturity=FAR, amount=None):
    return orders.Trade(
        seller_account=seller,
        buyer_account=buyer,
        security=orders.SecurityId("100000", maturity),
        price=Decimal(price),
        quantity=quantity,
        amount=amount and Decimal(amount),
    )


def repo(returns=WEDNESDAY, price="901", type=RepoType.FIXED_PRICE, date=None, amount=None):
    return orders.Repo(
        type=type, date=date, return_date=returns, return_price=Decimal(price), return_amount=amount and Decimal(amount)
    )


def order(number, side, trade, terms=None, associated=None, by=None, **command):
    """One side's command, from the owner of that side's account unless `by` says otherwise."""
    by = by or owner_of(trade.seller_account if side is SELLER else trade.buyer_account)
    return orders.Entry(number, Command(by, side, associated, **command), trade, terms or Outright())


def proposed(trade, terms=None, side=SELLER, number=1, today=TODAY, **command):
    """An operation with one command."""
    return commands.propose(order(number, side, trade, terms, **command), market(), today)


def matched(number, trade, terms=None, seller_names=None, buyer_names=None):
    """An operation with both commands, and the operations that each associates it with."""
    first = proposed(trade, terms, SELLER, number, associated=seller_names)
    return commands.match(first, proposed(trade, terms, BUYER, number, associated=buyer_names))
