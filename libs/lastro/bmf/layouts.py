"""The files of Ofício Circular 119/2004-DG, annexes II to V, and the exchange's final bulletin."""

from dataclasses import replace

from lastro.bmf.fixed_width import Alpha, Day, Field, Layout, Numeric

_TRANSACTION = Numeric("transaction", 6), Numeric("complement", 3), Numeric("record_type", 2)


def _side(name: str) -> Alpha:
    return Alpha(f"{name}_side", 1, "CV ")


def _count_then_side(name: str) -> tuple[Field, ...]:
    return Numeric(name, 6), _side(name)


def _side_then_count(name: str) -> tuple[Field, ...]:
    return _side(name), Numeric(name, 7)


STATEMENT = Layout(
    "PS/CC/I055/0199",
    (
        Day("date", 6),
        Numeric("member", 6),
        Numeric("broker", 6),
        Numeric("client", 6),
        Alpha("account_type", 1, "123"),
        Alpha("commodity", 5),
        Numeric("code", 3),
        Alpha("complementary_code", 6),
        Alpha("description", 55),
        Alpha("direction", 1, "CD"),
        Numeric("amount", 17, places=2),
    ),
)

POSITIONS = Layout(
    "PS/PO/D005/0199",
    (
        *_TRANSACTION,
        Day("date", 8),
        Numeric("broker", 6),
        Numeric("member", 6),
        Numeric("client", 6),
        Alpha("commodity", 3),
        Alpha("market", 1, "12345"),
        Alpha("series", 4),
        *_count_then_side("previous"),
        *_count_then_side("expired"),
        Numeric("bought", 6),
        Numeric("sold", 6),
        *_count_then_side("written_off"),
        *_count_then_side("received"),
        *_count_then_side("sent"),
        *_count_then_side("current"),
        Alpha("adjustment_sign", 1, "+-CD "),
        Numeric("adjustment", 15, places=2),
        Numeric("value", 17, places=2),
        *_side_then_count("ccd_previous"),
        *_side_then_count("ccd_received"),
        *_side_then_count("ccd_sent"),
        Numeric("ccd_bought", 7),
        Numeric("ccd_sold", 7),
        *_side_then_count("ccd_current"),
    ),
)

# The annexes start the CEP on the country's last column, and end the one-column account type at 299.
CONTAS = Layout(
    "CONTAS.DTA",
    (
        *_TRANSACTION,
        Numeric("broker", 6),
        Numeric("client", 6),
        Alpha("person_type", 1),
        Numeric("document", 19, optional=True),
        Alpha("name", 60),
        Alpha("short_name", 15),
        Alpha("street_type", 10),
        Alpha("street", 60),
        Alpha("address_complement", 15),
        Alpha("street_number", 6),
        Alpha("district", 20),
        Alpha("city", 20),
        Alpha("state", 2),
        Alpha("country", 15),
        Numeric("postcode", 8, optional=True),
        Alpha("excluded", 1, "SN "),
        Alpha("effective_partner", 1, "SN "),
        Alpha("institutional", 1, "SN "),
        Alpha("foreign", 1, "SN "),
        Alpha("pld_linked", 1, "SN "),
        Numeric("activity", 5, optional=True),
        Day("founded_on", 8, optional=True),
        Numeric("country_code", 5, optional=True),
        Numeric("account_type", 1, optional=True),
    ),
    slack=1,
)
ACCOUNTS = replace(CONTAS, name="PS/TA/C015/0199")


def _signed(name: str, width: int) -> tuple[Field, ...]:
    return Alpha(f"{name}_sign", 1, "+- "), Numeric(name, width)


def _unread(width: int) -> Alpha:
    return Alpha("unread", width)


# Prices have as many decimals as `price_places` says, and the day's average as many as `quote_places`.
BULLETIN = Layout(
    "BD_Final",
    (
        *_TRANSACTION,
        Day("date", 8),
        _unread(2),
        Alpha("commodity", 3),
        Alpha("market", 1, "12345"),
        _unread(1),
        Alpha("series", 4),
        _unread(6),
        Day("maturity", 8, optional=True),
        _unread(13),
        Numeric("size", 13, places=7),
        _unread(26),
        Numeric("open_contracts", 8),
        _unread(71),
        *_signed("average", 8),
        _unread(46),
        *_signed("price", 13),
        _unread(1),
        *_signed("previous", 13),
        _unread(1),
        Numeric("adjustment", 13, places=2),
        _unread(42),
        Numeric("quote_places", 1),
        Numeric("price_places", 1),
        _unread(39),
        Numeric("dollar", 13, places=7),
        _unread(154),
    ),
)

BY_KIND = {"statement": STATEMENT, "positions": POSITIONS, "contas": CONTAS, "accounts": ACCOUNTS}
