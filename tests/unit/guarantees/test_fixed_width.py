"""Annexes II to V."""

from datetime import date
from decimal import Decimal

import pytest

from lastro.api.guarantees.v1.clients_pb2 import Client
from lastro.api.guarantees.v1.statement_pb2 import ClientPositions, PositionReport
from lastro.bmf import records
from lastro.bmf.layouts import ACCOUNTS, CONTAS, POSITIONS, STATEMENT
from lastro_guarantees.domain.entries import Entry
from lastro_runtime.rpc.mapping import parse, to_proto
from tests.support.guarantees import EVE, FIRST, SECOND, Investor, buy, future, option, priced, sell

ACCOUNT = (
    "00000100001000388000007F0000000001234567890"
    + "José Conceição".ljust(60)
    + "José".ljust(15)
    + "Rua".ljust(10)
    + "São Bento".ljust(60)
    + "sala 2".ljust(15)
    + "48".ljust(6)
    + "Sé".ljust(20)
    + "São Paulo".ljust(20)
    + "SP"
    + "Brasil".ljust(15)
    + "01010901NSNNN000121960022901058"
)
FLOW = {"date": FIRST, "member": 258, "broker": 388, "client": 1, "account_type": "3", "commodity": "OZ1", "code": 2}
FLOW |= {"complementary_code": "", "description": "Gold purchase", "direction": "D", "amount": Decimal("400.10")}
ACCOUNT_COLUMNS = "6 9 11 17 23 24 43 103 118 128 188 203 209 229 249 251 266 274 275 276 277 278 279 284 292 297 298"


@pytest.mark.parametrize(
    ("layout", "last_columns"),
    [
        (STATEMENT, "6 12 18 24 25 30 33 39 94 95 112"),
        (
            POSITIONS,
            "6 9 11 19 25 31 37 40 41 45 51 52 58 59 65 71 77 78 84 85 91 92 98 99 100 115 132 133 140 141 148 149"
            " 156 163 170 171 178",
        ),
        (CONTAS, ACCOUNT_COLUMNS),
        (ACCOUNTS, ACCOUNT_COLUMNS),
    ],
)
def test_each_field_ends_where_its_annex_says(layout, last_columns):
    assert [last for _, _, last in layout.columns()] == list(map(int, last_columns.split()))


def test_a_statement_line_is_written_and_read_column_for_column():
    line = "0410010002580003880000013OZ1  002      " + "Gold purchase".ljust(55) + "D00000000000040010"

    assert STATEMENT.write(FLOW) == line
    assert STATEMENT.read(line.encode()) == ([(1, FLOW)], [])


@pytest.mark.parametrize("wide", [{"amount": Decimal(10**15)}, {"commodity": "ABCDEF"}, {"amount": Decimal("0.001")}])
def test_a_value_that_does_not_fit_is_an_error(wide):
    with pytest.raises(ValueError, match=rf"\({next(iter(wide))}\)"):
        STATEMENT.write(FLOW | wide)


def test_a_line_that_is_cut_or_too_long_is_named():
    line = STATEMENT.write(FLOW)
    _, faults = STATEMENT.read(f"{line[:-1]}\n{line}0\n{line}\n041301{line[6:]}".encode())

    assert [(fault.line, fault.column) for fault in faults] == [(1, "96-112 (amount)"), (2, ""), (4, "1-6 (date)")]


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "utf-8-sig"])
@pytest.mark.parametrize(
    ("ending", "second_account"), [("1\n", True), ("01\r\n", True), ("1 \r\n", True), ("0", False), ("\n\n", False)]
)
def test_an_account_is_read_however_it_was_saved_and_is_written_back_the_same(encoding, ending, second_account):
    batch = records.read_accounts(CONTAS, (ACCOUNT + ending).encode(encoding), 258)
    (row,) = batch.messages()
    given = row.registration

    assert (row.client, given.name, given.city) == ("258-388-7", "José Conceição", "São Paulo")
    assert (given.document, given.postcode, given.founded_on) == ("01234567890", "01010901", "1960-02-29")
    (written,) = records.account_records([Client(code=row.client, registration=given)], pytest.fail)
    assert CONTAS.write(written) == ACCOUNT + str(int(second_account))


def test_positions_that_are_written_and_loaded_elsewhere_settle_the_same():
    here, there, dol = Investor(), Investor(), future("DOL")
    here.day(EVE, buy(option("DOL"), 10, 15), sell(dol, 2, 100))
    here.day(FIRST, buy(option("DOL"), 5, 16), priced(dol, 110))
    reports = [to_proto(PositionReport, report) for report in here.settled.reports]
    held = ClientPositions(client="258-388-1", positions=reports)
    lines = [POSITIONS.write(record) for record in records.position_records(date(2004, 10, 1), [held], pytest.fail)]

    assert lines[0][11:52] == "20041001000388000258000001DOL2Z04 000002V"
    assert lines[0][92:132] == "000002V-00000000000200000000000000022000"
    assert (lines[1][92:99], lines[1][170:]) == ("000015C", "C0000010")
    loaded = [parse(Entry, row).detail for row in records.read_positions("\n".join(lines).encode()).messages()]
    day = sell(option("DOL"), 12, 20), priced(dol, 90)
    assert there.day(SECOND, *loaded, *day) == here.day(SECOND, *day) == (40, 200, 40, 0)


@pytest.mark.parametrize("ending", ["1", ""])
def test_a_utf_8_file_that_is_padded_by_bytes_is_read(ending):
    padded = b"".join(ACCOUNT[first - 1 : last].encode()[: last - first + 1] for _, first, last in CONTAS.columns())
    padded += ending.encode()

    assert len(padded) == 297 + len(ending)
    assert CONTAS.read(padded) == CONTAS.read((ACCOUNT + ending).encode("latin-1"))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_word_processors_quotes_and_dashes_become_plain(encoding):
    content = ACCOUNT.replace("José Conceição", "D\u2019Ávila \u2013 Café").encode(encoding)

    assert records.read_accounts(CONTAS, content, 258).messages()[0].registration.name == "D'Ávila - Café"


@pytest.mark.parametrize(("latin_1", "written"), [(True, "D'?ódz"), (False, "D\u2019Łódź")])
def test_a_name_loses_letters_only_in_latin_1(latin_1, written):
    client = Client(code="1-1-1", registration={"name": "D\u2019Łódź"})

    assert [one["name"] for one in records.account_records([client], pytest.fail, latin_1=latin_1)] == [written]
