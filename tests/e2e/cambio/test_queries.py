"""Câmbio manual II.9."""

from decimal import Decimal

import grpc
import pytest

from lastro.api.contracts.v1 import reports_pb2, reports_pb2_grpc
from lastro.api.position.v1 import performance_pb2, performance_pb2_grpc
from tests.support.fx import BROKER, OTHER_BROKER, Bank
from tests.support.messages import accepted, cnpj

OCTOBER = {"AnoMesIni": "2011-10", "AnoMesFim": "2011-10", "TpDesemphCaml": "E"}
TOTALS = ("VlrTotContrd", "VlrTotLiqdd", "VlrTotCancel", "VlrTotBaixd")


def values(node, tag):
    return [one.element.text for one in node.all(tag)]


def exporter_of(bank):
    """A client that only this test has."""
    return {"CliComCadRFB": {"TpPessoaCli": "J", "CNPJ_CPFCli": cnpj(bank.ispb)}}


def performance(bank):
    rows = [
        row for row in bank.ask("CAM0057", CNPJBaseCli=bank.ispb, **OCTOBER).all("TpContrtoCAM") if len(row.element)
    ]
    return {row["CtFatoNatu"]: [row.number(tag) for tag in TOTALS] for row in rows}


def by_nature(fx, bank):
    """The API does not sum by account unless it is asked to."""
    request = performance_pb2.GetExporterPerformanceRequest(
        cnpj_base=bank.ispb, first_month="2011-10", last_month="2011-10"
    )
    with fx.channel("position") as channel:
        (month,) = performance_pb2_grpc.PerformanceServiceStub(channel).GetExporterPerformance(request).months
    return {
        one.fact: [*map(Decimal, (one.contracted, one.settled, one.cancelled, one.written_off))] for one in month.totals
    }


def test_a_message_holds_the_layouts_rows_and_a_file_holds_them_all(fx, bank):
    contracts = [bank.contract() for _ in range(80)]
    assert bank.ask("CAM0042")["SitCons"] == "2"
    contracts += [bank.contract() for _ in range(21)]

    for code, filters, limit in (("CAM0042", {}, 80), ("CAM0043", {"DtEvtCAM": fx.today}, 70)):
        reply = bank.ask(code, **filters)
        assert (reply["SitCons"], values(reply, "RegOpCaml")) == ("5", contracts[:limit])
        assert values(bank.download(code, "X", **filters), "RegOpCaml") == contracts
    assert [one["SitCons"] for one in fx.outbox(bank.ispb)[-4:]] == ["1", "5", "1", "6"]
    assert bank.ask("CAM0042", TpRet="S", TpOpCAM="V")["SitCons"] == "3"


def test_reports_are_paged_over_both_markets(fx, bank):
    numbers = [bank.contract(), *values(accepted(bank.arbitrage()), "RegOpCaml"), bank.contract(), bank.contract()]
    request, pages = reports_pb2.ListOpenContractsRequest(bank=bank.ispb, page_size=2), []
    with fx.channel("contracts") as channel:
        service = reports_pb2_grpc.ReportServiceStub(channel)
        while not pages or request.page_token:
            page = service.ListOpenContracts(request)
            pages.append([str(row.contract) for row in page.contracts])
            request.page_token = page.next_page_token
        with pytest.raises(grpc.RpcError, match="ECAM9062"):
            service.ListEventsOfDay(reports_pb2.ListEventsOfDayRequest(bank=bank.ispb))
    assert pages == [numbers[:2], numbers[2:4], numbers[4:]]


def test_the_events_of_a_day_by_either_date_and_each_filter(fx, bank):
    purchase, _ = bank.contract(DtEvtCAM="2011-09-30"), bank.contract("V")
    accepted(bank.annul(purchase, accepted(bank.settle(purchase, 20, CodFatoNatu="10306"))["NumSeqEvtCAMLiquid"]))

    def kinds(**filters):
        return values(bank.ask("CAM0043", **filters), "TpEvtCAM")

    assert kinds(DtEvtCAM="2011-09-30") == ["1"]
    assert kinds(DtMovtoCAM=fx.today) == ["1", "1", "9", "3", "8", "9"]
    assert kinds(DtEvtCAM=fx.today, CodFatoNatu="10306") == ["9", "3"]
    assert kinds(DtEvtCAM=fx.today, TpOpCAM="V") == ["1"]
    assert kinds(DtEvtCAM=fx.today, TpRegCAM="A") == []
    assert kinds(DtEvtCAM=fx.today, TpRegCAM="C") == kinds(DtEvtCAM=fx.today)
    assert bank.ask("CAM0043", DtEvtCAM=fx.today, TpEvtCAM="8")["NumSeqEvtCAMOr"] == "3"
    assert bank.send("CAM0043", TpRet="M", DtEvtCAM=fx.today, DtMovtoCAM=fx.today).code == "GEN0004"
    assert Bank(fx).ask("CAM0043", DtEvtCAM=fx.today)["SitCons"] == "3"


def test_a_contracts_events_for_its_bank_and_its_broker_only(fx, bank):
    contract, other = bank.contract(CNPJCortr=cnpj(BROKER)), bank.contract("V")
    accepted(bank.send("CAM0024", RegOpCaml=contract, PercACC="5"))
    accepted(bank.settle(contract, 10, CodFatoNatu="10306"))
    accepted(bank.cancel(contract, 10))
    accepted(bank.write_off(contract, 10))
    accepted(bank.restore(contract, 6, 5))
    accepted(bank.link(contract, [other], 4))
    accepted(bank.annul(contract, 8))

    whole = bank.download("CAM0045", RegOpCaml=contract)
    assert values(whole, "TpEvtCAM") == ["1", "2", "9", "3", "4", "5", "6", "7", "8"]
    assert values(whole, "VlrME") == ["100.00", "10.00", "10.00", "10.00", "10.00", "5.00"]
    assert values(whole, "CodFatoNatu") == ["10007", "10306", "10306"]
    assert (values(whole, "NumSeqEvtCAMOr"), whole["RegOpCamlVincd"], whole["IdentdPessoaCli"]) == (
        ["6", "8"],
        other,
        cnpj("11222333"),
    )
    for reply in (bank.ask("CAM0045", RegOpCaml=contract), fx.send("CAM0046", BROKER, TpRet="M", RegOpCaml=contract)):
        assert (reply["SitCons"], len(reply.all("Evt"))) == ("5", 5)
    for reply in (
        Bank(fx).ask("CAM0045", RegOpCaml=contract),
        fx.send("CAM0046", OTHER_BROKER, TpRet="M", RegOpCaml=contract),
    ):
        assert (reply["SitCons"], reply.all("Contrto")) == ("3", [])


def test_a_repetition_cut_inside_a_row_makes_the_message_incomplete(bank):
    client = {"IdentdPessoaCli": "X1", "CodPaisEmsIdentdPessoaCli": "US", "NomCli": "Ann"}
    contract = bank.contract(CliComCadRFB=None, CliSemCadRFB=client)
    accepted(bank.write_off(contract, 10, NumDespc=[f"{n:011}" for n in range(11)]))

    reply = bank.ask("CAM0045", RegOpCaml=contract)

    assert (reply["SitCons"], len(reply.all("NumDespc")), reply["TpPessoaCli"], reply["NomCli"]) == (
        "5",
        10,
        "E",
        "Ann",
    )
    assert len(bank.download("CAM0045", RegOpCaml=contract).all("NumDespc")) == 11


def test_an_exporters_performance_follows_every_event_with_every_bank(fx, bank):
    contract, amended, annulled = (
        bank.contract("C", 100, nature, **exporter_of(bank)) for nature in ("10007", "10999", "10007")
    )
    Bank(fx).contract(**exporter_of(bank))
    bank.contract("V", **exporter_of(bank))
    accepted(bank.settle(annulled, 1))
    accepted(bank.annul(annulled))
    accepted(bank.cancel(contract, 7))
    accepted(bank.write_off(contract, 30))
    accepted(bank.restore(contract, 3, 10))
    accepted(bank.settle(contract, 20, CodFatoNatu="10306"))
    assert by_nature(fx, bank) == {"10007": [200, 0, 7, 20], "10306": [0, 20, 0, 0]}

    accepted(bank.send("CAM0024", RegOpCaml=amended, CodFatoNatu="10306"))

    assert by_nature(fx, bank)["10306"] == [100, 20, 0, 0]
    assert performance(bank) == {"10": [300, 20, 7, 20]}


def test_a_broker_names_the_exporter_as_the_manual_does(fx, bank):
    def ask(kind, number):
        return fx.send("CAM0057", BROKER, TpRet="M", TpPessoaCli=kind, CNPJ_CPFCli=number, **OCTOBER)

    bank.contract(**exporter_of(bank))
    assert accepted(ask("J", bank.ispb))["VlrTotContrd"] == "100.00"
    assert accepted(ask("F", "39053344705"))["SitCons"] == "3"
    for kind, number in (("J", cnpj(bank.ispb)), ("F", bank.ispb), (None, bank.ispb)):
        assert list(ask(kind, number).errors) == ["CNPJ_CPFCli"]


def test_imported_rates_convert_the_performance(fx, bank):
    bank.contract("C", 7700, CodMoedaISO="JPY", **exporter_of(bank))
    bank.contract("C", 100, CodMoedaISO="GBP", **exporter_of(bank))
    rates = "30092011;470;A;JPY;0,024;0,024;77,00;77,00\n30092011;540;B;GBP;2,89;2,89;1,56;1,56\n"
    done = fx.cli("rates", "import", "-", stdin=rates + "30092011;978;B;EUR\n")
    assert (done.returncode, "line 3" in done.stderr) == (1, True)
    assert bank.send("CAM0057", TpRet="M", CNPJBaseCli=bank.ispb, **OCTOBER).errors == {"CAM0057": "ECAM0502"}

    assert fx.cli("rates", "import", "-", stdin=rates).stdout == "Imported 2 rates for 2011-09-30.\n"

    assert performance(bank) == {"10": [256, 0, 0, 0]}


def test_a_note_added_by_amendment_does_not_reclassify_what_was_settled(fx, bank):
    contract = bank.contract(CliComCadRFB={"TpPessoaCli": "J", "CNPJ_CPFCli": cnpj(bank.ispb)})
    accepted(bank.settle(contract, 80))
    accepted(bank.annul(contract, accepted(bank.settle(contract, 20, CodFatoNatu="10306"))["NumSeqEvtCAMLiquid"]))

    accepted(bank.send("CAM0024", RegOpCaml=contract, TxtOtrEspecc="a note"))

    assert by_nature(fx, bank) == {"10007": [100, 80, 0, 0]}


def test_a_reply_is_cut_where_it_would_pass_the_segments_limit(bank):
    contract = bank.contract(TxtOtrEspecc="A&B " * 999 + "end")
    for number in range(4):
        accepted(bank.send("CAM0024", RegOpCaml=contract, TxtOtrEspecc="A&B " * 999 + str(number)))

    reply = bank.ask("CAM0045", RegOpCaml=contract)

    assert (reply["SitCons"], [event["NumSeqEvtCAM"] for event in reply.all("Evt")]) == ("5", ["1", "2", "3"])
    assert len(bank.download("CAM0045", RegOpCaml=contract).all("Evt")) == 5


def test_return_type_s_delivers_its_file_to_the_drop_folder_and_x_does_not(fx, bank):
    bank.contract()
    _, name = (bank.ask("CAM0042", TpRet=by)["IdentdArq"] for by in "XS")

    files = {path.name: path.read_bytes() for path in (fx.folder / "data/psta" / bank.ispb / "out").iterdir()}

    assert files == {name: fx.http(f"/rsfn/files/{bank.ispb}/{name}")[1]}
