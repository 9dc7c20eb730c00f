"""The world of the systems that the benchmark starts: many fictitious parties, with funds that do not run out."""

from collections.abc import Iterator
from datetime import date

FIRST_DAY = date(2011, 10, 3)

BANKS = [f"{70_000_000 + 1_111 * number}" for number in range(1, 21)]
_BROKERS = [f"{80_000_000 + 1_111 * number}" for number in range(1, 6)]
_SECURITIES = [(code, date(year, 1, 1)) for code in ("100000", "950199") for year in (2014, 2017, 2021)]
_REGISTRATIONS = 90
_CLIENTS = 500
_PLENTY = '"1000000000000.00"'


def world_text(channel: str = "rsfn") -> str:
    """`channel` is the banks'."""
    return "\n".join(_entries(channel))


def _entries(channel: str) -> Iterator[str]:
    holdings = ", ".join(f'{{ security = "{code}", maturity = {on}, quantity = {10**9} }}' for code, on in _SECURITIES)
    for code, maturity in _SECURITIES:
        yield f'[[security]]\ncode = "{code}"\nmaturity = {maturity}\nredemption_price = "1000.00"\n'
    for number, ispb in enumerate(BANKS, 1):
        yield f'[[participant]]\nispb = "{ispb}"\nname = "Banco {number}"\nroles = ["fx_bank", "selic"]'
        yield f'reserves = {_PLENTY}\nchannel = "{channel}"\n'
        yield f'[[account]]\nnumber = "{7000 + number}00001"\nowner = "{ispb}"\nkind = "own"\nholdings = [{holdings}]\n'
    for number, ispb in enumerate(_BROKERS, 1):
        yield f'[[participant]]\nispb = "{ispb}"\nname = "Corretora {number}"\nroles = ["fx_broker"]\n'
    for number in range(_REGISTRATIONS):
        prefix, kind = (("TA", "ROF"), ("IA", "IED"), ("RA", "PORTFOLIO"))[number % 3]
        currency = "EUR" if number % 4 == 0 else "USD"
        yield f'[[rde]]\nnumber = "{prefix}{700_000 + number}"\nkind = "{kind}"\ncurrency = "{currency}"'
        yield f"amount = {_PLENTY}"
        yield 'modality = "2101"\n' if kind == "ROF" else f"available = {_PLENTY}\n"
    for number in range(1, _CLIENTS + 1):
        yield f'[[client]]\ncode = "258-{380 + number % 10}-{number}"\nname = "Cliente {number}"\n'
