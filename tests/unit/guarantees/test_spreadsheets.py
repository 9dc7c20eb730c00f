"""CSV as people save it."""

import io
from datetime import date

import openpyxl
import pytest

from lastro.api.guarantees.v1.business_pb2 import MARKET_SPOT, SIDE_SELL
from lastro.bmf import cells
from lastro.bmf.mistakes import BadFile
from lastro.bmf.sheets import SHEETS, read_sheet

HEADER = "client,market,commodity,series,side,quantity,price\n"
SEMICOLONS = HEADER.replace(",", ";")
BRAZILIAN = "Negócios do dia;;\r\n;;\r\nCliente;MERCADO;Mercadoria;Série;C/V;Qtde;Preço (R$)\r\n\r\n"
BRAZILIAN += "000258-000388-000001; Disponível ;oz1;;v;1.200;R$ 9.480,25\r\n;;;;;;\r\n"


def read(content, kind="trades", mark=None):
    return read_sheet(SHEETS[kind], content.encode() if isinstance(content, str) else content, mark)


def faults(batch):
    return [(fault.line, fault.column) for fault in batch.faults]


@pytest.mark.parametrize(
    "content",
    [
        HEADER + "258-388-1,spot,OZ1,,V,1200,9480.25",
        HEADER + '258-388-1,1,OZ1,,V,"1,200","9,480.25"\n',
        "sep=;\n" + SEMICOLONS + '="258-388-1";spot;OZ1;;V;1200,00;9480,250;\n' + SEMICOLONS,
        "price\tquantity\tside\tseries\tcommodity\tmarket\tclient\n9 480,25\t1200\tsell\t\tOZ1\tSpot\t258-388-1",
        *(BRAZILIAN.encode(encoding) for encoding in ("utf-8-sig", "cp1252", "utf-16")),
    ],
)
def test_every_spelling_gives_the_same_trade(content):
    batch = read(content)
    (row,) = batch.messages()

    assert (batch.faults, batch.warnings, row.client) == ([], [], "258-388-1")
    assert (row.trade.instrument.commodity, row.trade.instrument.market) == ("OZ1", MARKET_SPOT)
    assert (row.trade.side, row.trade.quantity, row.trade.price) == (SIDE_SELL, 1200, "9480.25")


def test_a_number_that_reads_both_ways_is_settled_by_its_file_or_the_user_and_never_guessed():
    doubtful = SEMICOLONS + "258-388-1;spot;OZ1;;C;1;1.234\n"

    assert "'1.234' is ambiguous: it may be 1234 or 1.234" in str(read(doubtful).faults[0])
    assert read(doubtful, mark=cells.COMMA).messages()[0].trade.price == "1234"
    assert read(doubtful + "258-388-1;spot;OZ1;;C;1;9,5").messages()[0].trade.price == "1234"
    assert read(doubtful + "258-388-1;spot;OZ1;;C;1;9.5").messages()[0].trade.price == "1.234"
    assert faults(read(doubtful + "258-388-1;spot;OZ1;;C;1;9.5\n258-388-1;spot;OZ1;;C;1;9,5")) == [(2, "price")]


def test_a_quantity_of_one_point_000_is_never_taken_for_one_contract():
    assert "ambiguous" in str(read(HEADER + "258-388-1,spot,OZ1,,C,1.000,100.50").faults[0])


@pytest.mark.parametrize("cell", ["-1.234,5", "(1.234,50)", "1234,5-", "-R$ 1.234,50"])
def test_negative_amounts(cell):
    assert cells.number(cell, None) == "-1234.5"


@pytest.mark.parametrize("cell", ["NaN", "1.23.4", "12,34,5", "-", "1_000", "--1"])
def test_what_is_no_number(cell):
    with pytest.raises(ValueError, match="expected a number"):
        cells.number(cell, cells.COMMA)


def test_dates_are_iso_or_have_the_day_first():
    assert {cells.day(cell) for cell in ("2004-10-01", "01/10/2004", "1/10/2004 00:00")} == {"2004-10-01"}
    assert {cells.day(cell, month_first=True) for cell in ("01-out-04", "1 October 2004")} == {"2004-10-01"}
    with pytest.raises(ValueError, match="the day comes before the month"):
        cells.day("09/30/2004")


def test_a_date_that_could_have_its_month_first_is_warned_of_unless_the_file_settles_it():
    gold = "client;movement;commodity;quantity;acquired_on\n258-388-1;deposit;OZ1;1;01/10/2004\n"

    assert "01/10/2004 are read with the day first" in read(gold, "gold").warnings[0]
    assert read(gold + "258-388-1;deposit;OZ1;1;30/09/2004", "gold").warnings == []


def test_scientific_notation_is_refused_since_it_hides_digits():
    assert "may have been rounded" in str(read(SEMICOLONS + "258-388-1;spot;OZ1;;C;1;1,23E+11").faults[0])


def test_each_fault_has_its_line_and_column():
    rows = "258-388,spot,OZ1,,X,1,10\n\n258-388-1,swap,OZ1,,C,1.5,\n258-388-1,spot,OZ1,,C,1,10,50\n"

    assert sorted(faults(read("A title\n" + HEADER + rows))) == [
        (3, "client"),
        (3, "side"),
        (5, "market"),
        (5, "price"),
        (5, "quantity"),
        (6, ""),
    ]


def test_a_value_that_its_movement_does_not_take_is_not_dropped_in_silence():
    batch = read("client,movement,amount,cci,notes\n258-388-1,requirement,10,5,x\n258-388-1,gift,,,", "collateral")

    assert faults(batch) == [(2, "cci"), (3, "movement")]
    assert batch.warnings == ["line 1: the column 'notes' is not read"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no header was found"),
        (HEADER, "no rows below the header"),
        (HEADER.replace(",price", "") + "258-388-1,spot,OZ1,,C,1", "line 1, column price: the header lacks"),
        (HEADER.replace("\n", ",preço\n"), "has this column twice"),
        (HEADER + '258-388-1,spot,OZ1,",C,1,1\n258-388-1,spot,OZ1,,C,1,1\n', "line 2: a quote is opened"),
        (b"PK\x03\x04...", "save the sheet as CSV"),
    ],
)
def test_a_file_that_is_no_table_says_why(content, words):
    with pytest.raises(BadFile, match=words):
        read(content)


def workbook(*sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("kind", "english", "portuguese"),
    [
        (
            "trades",
            HEADER + "258-388-1,4,DOL,FA05,V,2,10",
            "Código do Membro de Compensação;Código da Corretora;Código do cliente;Código do mercado;"
            "Código da mercadoria;Vencimento/série;Tipo de operação;Quantidade de contratos;Preço;Data do pregão\n"
            "258;388;1;Opções sobre futuro;DOL;FA05;Venda;2;10;20041001",
        ),
        (
            "trades",
            HEADER.replace("\n", ",trade_number\n") + "258-388-1,2,DI1,F25,C,2,10,1200",
            "Cliente;Ticker;C/V;Qtd;Preço;Nº do negócio\n258-388-1;di1f25;C;2;10;1.200",
        ),
        (
            "collateral",
            "client,movement,asset_type,code,quantity,ccd,cci,acquired_on\n1-1-1,deposit,shares,A,3,1,2,2004-09-30",
            "Cliente;Movimento;Ativo;Papel;Quantidade;Conta corrente;Conta de investimento;Data de aquisição\n"
            "1-1-1;Depósito;Ações;A;3;1;2;30/09/04",
        ),
        (
            "otc",
            "client,commodity,opened_on,amount\n1-1-1,SWP,1999-09-30,-1234.56\n1-1-1,SWP,2004-10-13,5",
            "Cliente;Mercadoria;Data de abertura;Valor\n1-1-1;SWP;30/09/99;1.234,56 D\n1-1-1;SWP;13/10/04;5,00C",
        ),
        (
            "costs",
            "client,cost_type,amount\n1-1-1,brokerage,1234.56\n1-1-1,exchange_fee,-5",
            "Cliente;Tipo;Valor\n1-1-1;Corretagem;1.234,56 D\n1-1-1;Emolumentos;5,00 C",
        ),
        (
            "otc",
            "client,commodity,opened_on,amount\n1-1-1,SWP,2004-09-30,-1234.56\n1-1-1,SWP,2004-09-30,5",
            "Cliente;Mercadoria;Abertura;Tipo de lançamento;Valor do lançamento\n"
            "1-1-1;SWP;30/09/04;D;1.234,56\n1-1-1;SWP;30/09/04;Crédito;5",
        ),
        ("costs", "client,amount\n1-1-1,7.5\n1-1-1,-5", "Cliente;Valor;D/C\n1-1-1;7,50;D\n1-1-1;5;C"),
        (
            "trades",
            HEADER + "1-1-1,4,DOL,FA05,C,2,10\n1-1-1,3,DOL,FA05,V,3,10",
            "Cliente;Mercado;Mercadoria;Série;Quantidade de contratos comprados;Quantidade de contratos vendidos;Preço"
            "\n1-1-1;Opções s/ futuro;DOL;FA05;2;0;10\n1-1-1;Opção s/disponível;DOL;FA05;;3;10",
        ),
        (
            "collateral",
            "client,movement,asset_type,quantity,ccd,cci\n1-1-1,deposit,cash,9,,9\n1-1-1,withdrawal,cash,2,2,",
            "Cliente;Movimento;Ativo;Quantidade;Origem\n1-1-1;Depósito;Dinheiro;9;Conta de investimento\n"
            "1-1-1;Retirada;Dinheiro;2;CCD",
        ),
        (
            "collateral",
            "client,movement,asset_type,code,quantity,ccd,cci,price\n1-1-1,deposit,shares,A,3,1,2,9.5",
            "Titular (MC/CO/CL);Movimento;Ativo;Papel;Saldo total do ativo;Conta corrente de depósito;"
            "Conta corrente de depósito para investimento;PU\n1 - 1 - 1;Depósito;Ações;A;3;1;2;9,5",
        ),
        (
            "collateral",
            "client,movement,asset_type,quantity,ccd,cci\n1-1-1,deposit,cash,9,4,5",
            "Cliente;Movimento;Ativo;Quantidade;Conta corrente (CCD);Conta de investimentos (CCI)\n"
            "1-1-1;Depósito;Dinheiro;9;4;5",
        ),
    ],
)
def test_the_circulars_own_words_and_a_desks_habits_are_read(kind, english, portuguese):
    batch = read(portuguese, kind)

    assert (batch.faults, batch.warnings) == ([], [])
    assert batch.messages() == read(english, kind).messages()


@pytest.mark.parametrize(
    ("kind", "content", "column"),
    [
        ("costs", "Corretora;Cliente;Valor\n389;258-388-1;5", "broker"),
        ("costs", "Cliente;Valor;D/C\n258-388-1;5;X", "debit_or_credit"),
        ("trades", "client;ticker;bought;sold;price\n1-1-1;DOLF05;1;2;10", "bought"),
        ("collateral", "client;movement;asset;quantity;origin\n1-1-1;deposit;cash;5;banco", "origin"),
    ],
)
def test_a_column_that_stands_for_others_is_not_dropped_when_it_makes_no_sense(kind, content, column):
    assert faults(read(content, kind)) == [(2, column)]


def test_a_vague_heading_yields_to_a_plain_one():
    batch = read(HEADER.replace("\n", ",Vencimento\n") + "258-388-1,2,DOL,F05,C,1,10,03/01/2005")

    assert (batch.messages()[0].trade.instrument.series, len(batch.warnings)) == ("F05", 1)


def test_the_warning_for_an_unknown_column_names_the_nearest_known():
    batch = read("client,amount,Data de abertrua,comodity\n1-1-1,5,,", "costs")

    assert [words.rpartition(" is ")[2] for words in batch.warnings] == ["Data de abertura (opened_on)", "commodity"]


def test_an_american_sheet_has_the_month_first():
    content = b"client,commodity,opened_on,amount\n1-1-1,SWP,10/1/2004,5\n1-1-1,SWP,2004-10-04,5"
    batch = read_sheet(SHEETS["otc"], content, dates="month-first")

    assert ([one.otc_flow.opened_on for one in batch.messages()], batch.warnings) == (["2004-10-01", "2004-10-04"], [])


def test_a_ticker_that_is_no_future_or_disagrees_with_its_row_is_named():
    assert faults(read("ticker,series,price\nOZ1D,0000,5\nDOLF25,G25,5", "prices")) == [(3, "ticker")]
    assert faults(read("ticker,price\nDOLF25,5\nDOLF25C005800,5", "prices")) == [(3, "ticker")]


@pytest.mark.parametrize("mark", [None, cells.COMMA])
def test_a_workbooks_numbers_and_dates_are_never_in_doubt(mark):
    header = "Cliente", "Movimento", "Ativo", "Código", "Quantidade", "Preço", "Data de aquisição"
    rows = [
        ("1-1-1", "Depósito", "Ouro", "OZ1", 1200, 1.234, date(2004, 10, 1)),
        ("1-1-1", "Depósito", "Ouro", "OZ1", "1.200,00", 0.1 + 0.2, None),
    ]
    batch = read(workbook([("Notas",)], [("Garantias",), (), header, *rows]), "collateral", mark)

    assert (batch.faults, batch.warnings, [line for line, _ in batch.rows]) == ([], [], [4, 5])
    assert [(one.deposit.quantity, one.deposit.price, one.deposit.acquired_on) for one in batch.messages()] == [
        ("1200", "1.234", "2004-10-01"),
        ("1200", "0.3", ""),
    ]


def test_a_second_sheet_of_the_same_kind_is_not_dropped_in_silence():
    costs = [("client", "amount"), ("1-1-1", 5)]

    assert read(workbook(costs, costs), "costs").warnings == ["only the sheet 'Sheet1' is read, and not 'Sheet2'"]


def test_a_workbooks_amount_keeps_its_decimals_when_another_column_gives_its_sign():
    batch = read(workbook([("Cliente", "Valor", "D/C"), ("1-1-1", 7.5, "C")]), "costs", cells.COMMA)

    assert batch.messages()[0].cost.amount == "-7.5"


@pytest.mark.parametrize("cell", ["#N/A", "=C3+7"])
def test_an_error_or_a_formula_with_no_saved_value_is_not_taken_for_an_empty_cell(cell):
    rows = [(), (None, "ticker", "price", "previous"), (None, "DI1F25", 96050, cell)]

    assert [(fault.line, fault.column) for fault in read(workbook(rows), "prices").faults] == [(3, "previous")]


def test_a_value_in_a_workbooks_far_corner_is_named():
    with pytest.raises(BadFile, match="row 702 and column XFD"):
        read(workbook([("client", "amount"), *[()] * 700, {"XFD": 1}]), "costs")
