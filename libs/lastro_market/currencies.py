"""The currencies that a contract may be in."""


def foreign_currencies() -> frozenset[str]:
    """ISO 4217 without the real itself, the code for tests and the code for "no currency"."""
    from iso4217 import Currency  # importing it parses the whole list, which most services never need

    return frozenset(currency.code for currency in Currency) - {"BRL", "XTS", "XXX"}
