"""What each page says, over plain HTTP. The tests share one system, and the last moves its day."""

import json
from urllib.parse import quote
from xml.sax.saxutils import escape

import pytest

from lastro_world import demo_world_text
from tests.e2e.console.visitor import BANK, BROKER, MARKUP, OTHER_BANK, SALE, visit
from tests.e2e.selic.test_dialect import old_repo
from tests.support.fx import Bank
from tests.support.messages import accepted
from tests.support.system import ROOT, System, eventually

EXAMPLES = ROOT / "examples"
LOAN, SETTLEMENT = "11111111201110030000001", "11111111201110030000002"
RENAMED = '[[error_code]]\nours = "ECAM9020"\nofficial = "ECAM0123"\n'


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    world, env = demo_world_text() + RENAMED, {"OTEL_METRIC_EXPORT_INTERVAL": "500"}
    with System(tmp_path_factory.mktemp("console"), world, "2011-10-03", env=env) as system:
        assert "No messages yet" in visit(system, "/").text
        chain = sorted((EXAMPLES / "selic/flow-1").glob("[123]-*"))
        folders = [EXAMPLES / name for name in ("fx", "fx-export", "fx-interbank")]
        assert system.cli("send", *folders, *chain).returncode == 0
        yield system


@pytest.fixture
def ipe(demo):
    demo.banks_used = 0
    bank = Bank(demo)
    bank.ispb = BANK
    return bank


def page_with(system, path, words):
    return eventually(lambda: words in (seen := visit(system, path)).text and seen)


def test_traffic_is_searched_by_nuop_participant_and_code(demo):
    def found(query):
        return visit(demo, f"/?{query}").texts("//table[@class='rows']//a")

    assert found(f"nuop={SETTLEMENT}") == found("nuop=110030000002") == ["CAM0027"]
    assert found(f"participant={BROKER}") == ["CAM0046", "CAM0022"]
    assert found("code=cam0009") == found("code=CAM0009R2") == ["CAM0009"]
    assert found(f"code=SEL&participant={BANK}")[-2:] == ["SEL1023", "SEL1007"]
    assert "Nothing matches" in visit(demo, "/?code=LDL1006").text
    assert "participant: " in visit(demo, "/?participant=ipe").failure


def test_a_message_stands_beside_its_reply_and_copy_and_leads_to_its_contract_and_trace(demo):
    seen = page_with(demo, visit(demo, f"/?nuop={LOAN}").link("CAM0021"), "PositionService")

    assert seen.texts("//*[@id='replies']//h2") == [
        f"Reply CAM0021R1 to {BANK} Banco Ipê",
        f"Copy CAM0021R2 to {BROKER} Corretora Sabiá",
    ]
    assert "<VlrME>100000.00</VlrME>" in seen.texts("//*[@id='request']//div/div")
    assert "Contract 1 purchase of USD" in visit(demo, seen.link("Contract 1")).text
    spans = visit(demo, seen.link("Trace")).texts("//summary//b")
    assert {"contracts", "position"} <= set(spans) and spans[0] == "gateway"


def test_the_refused_field_is_marked_and_its_rule_explained(demo, ipe):
    nuop = ipe.register(CliComCadRFB={"TpPessoaCli": "X", "CNPJ_CPFCli": "11222333000181"})["NUOp"]
    seen = visit(demo, f"/messages/{nuop}")

    (asked,), (answered,) = (seen.texts(f"//*[@id='{side}']//*[@class='refused']") for side in ("request", "replies"))
    assert asked.startswith("<TpPessoaCli>X</TpPessoaCli>ECAM0510 the value is not allowed")
    assert answered == '<TpPessoaCli CodErro="ECAM0510">X</TpPessoaCli>'
    assert "Source: Catalogue, layouts" in seen.text
    assert nuop in visit(demo, "/?outcome=refused").text and nuop not in visit(demo, "/?outcome=accepted").text


def test_a_code_that_the_world_renames_is_explained_by_our_rule(demo, ipe):
    seen = visit(demo, f"/messages/{ipe.write_off(999, 1)['NUOp']}")

    assert "ECAM0123 RegOpCaml" in seen.text and "in place of ECAM9020" in seen.text


def test_a_bounce_is_found_from_either_end_with_its_broken_line_marked(demo):
    document = demo.write("GEN0001", BANK, MsgECO="hello").replace("<MsgECO>", "\n<MsgECO <b>")
    bounce = demo.post(document)
    seen = visit(demo, visit(demo, f"/?nuop={bounce['NUOpOr']}").link("bounced"))

    assert seen.texts("//*[@class='refused']")[0].startswith("<MsgECO <b>hello")
    assert seen.texts("//h1") == visit(demo, f"/?nuop={bounce['NUOp']}").texts("//h1") == ["Bounced message"]


def test_a_message_in_the_older_dialect_is_found_by_the_nuop_that_selic_gave_it(demo):
    demo.post(old_repo(BANK, 150009, "111100001", "222200001", "D", PU="900.00"))
    nuop = visit(demo, "/?code=SEL1054E").texts("//tbody/tr/td[5]")[0]

    marked = visit(demo, f"/messages/{nuop}").texts("//*[@id='request']//*[@class='refused']")
    assert marked[0].startswith("<PU>900.00</PU>EGEN0079")


def test_a_notice_is_found_and_leads_to_its_operation(demo):
    notices = page_with(demo, "/?code=SEL1611", "Câmara de Ativos")
    seen = visit(demo, notices.link("SEL1611"))

    assert "Operation 811002" in visit(demo, seen.link("Operation 811002")).texts("//h1")[0]
    assert "CAM0021R2" in visit(demo, f"/outbox?participant={BROKER}").rows[-1]


def test_text_from_a_message_or_a_query_never_becomes_markup(demo, ipe):
    reply = accepted(ipe.register(TxtOtrEspecc=MARKUP, user_message=escape(MARKUP)))
    paths = [f"/messages/{reply['NUOp']}", f"/contracts/{reply['RegOpCaml']}", f"/entry?PU={quote(MARKUP)}"]
    pages = [*(visit(demo, path) for path in paths), visit(demo, "/compose", {"xml": f"</textarea>{MARKUP}"})]

    for seen in pages:
        assert "onerror" in seen.source and not seen.root.xpath("//img | //body//script | //*[@style]")
        assert seen.headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")


def test_a_contracts_timeline_shows_what_was_annulled_and_a_deal_has_one_too(demo):
    steps = visit(demo, "/contracts?number=2").texts("//ol/li/p")

    assert steps == [
        "Contract 2011-10-03 USD 50,000.00",
        "Write-off 2011-10-03 annulled by event 3 USD 20,000.00",
        "Annulment 2011-10-03",
    ]
    assert "seller's side due on 2011-10-03" in visit(demo, "/contracts/3").text
    assert [row.split()[0] for row in visit(demo, "/contracts?page=4").rows] == ["3", "2", "1"]


def test_a_sold_position_is_drawn_to_the_left_of_zero_and_a_bought_one_to_the_right(demo):
    seen = visit(demo, "/positions")
    bought, sold = ([float(bar.get(name)[:-1]) for name in ("x", "width")] for bar in seen.root.xpath("//td//rect"))

    assert bought == [50, 50] and sum(sold) == pytest.approx(50) and 0 < sold[1] < 50
    assert seen.texts("//tbody/tr")[1] == f"{OTHER_BANK} Banco Jatobá \N{MINUS SIGN}1,000,000.00"


def test_a_chain_is_drawn_while_it_waits_and_once_it_has_settled(demo):
    waiting = visit(demo, visit(demo, "/selic").link("811001"))
    assert demo.cli("send", *sorted((EXAMPLES / "selic/flow-1").glob("[45]-*"))).returncode == 0
    settled = visit(demo, "/selic/2011-10-03/811003")

    states = "//g[contains(@class, 'state')]/text"
    assert (waiting.texts(states), settled.texts(states)) == (["PEO", "PEO"], ["ATU"] * 3)
    assert waiting.texts("//g[contains(@class, 'absent')]") == ["811003 named, but not entered"]
    assert {"811001 names 811002", "811002 names 811003"} <= set(settled.texts("//path/title"))
    assert visit(demo, settled.link("11111111201110030001007")).texts("//h1")[0].startswith("SEL1023")


def test_the_entry_screen_takes_a_form_once_and_names_a_refused_field(demo):
    def form(**fields):
        return {**SALE, "NOP": "150001", "request_id": visit(demo, "/entry").field("request_id"), **fields}

    sellers = form(**{"D/C": "1"})
    first, again = visit(demo, "/entry", sellers), visit(demo, "/entry", sellers)
    differing, mistyped = (visit(demo, "/entry", form(**{"D/C": "2", "PU": price})) for price in ("1000000", "9.5"))
    cancelled = visit(demo, "/entry", {"OPE": "1400", "NOP": "150002", "D/C": "1", "NOPORIG": "150001", "ISPB": BANK})

    assert "SITLAN" in first.text and "SITLAN" in again.text and "SITCAN" in cancelled.text
    for seen, code in ((differing, "ESEL9023"), (mistyped, "EGEN0023")):
        assert seen.status == 422 and seen.failure.startswith(f"{code} PU: ")
        assert "PU" in seen.texts("//*[@aria-invalid]/@name") and seen.field("CED") == SALE["CED"]


def test_a_clients_origin_is_specified_once(demo):
    (demo.folder / "c.csv").write_text(
        "client,movement,asset_type,code,quantity,price\n258-388-1,deposit,shares,VALE5,100,40.00\n"
    )
    assert demo.cli("guarantees", "import", "collateral", "c.csv").returncode == 0
    path = visit(demo, "/clients").link("258-388-1")
    blank = visit(demo, path)
    form = {"request_id": blank.field("request_id"), "asset": blank.texts("//option/@value")[0], "cci": "30"}

    visit(demo, path, form)
    twice, excessive = visit(demo, path, form), visit(demo, path, form | {"request_id": "other", "cci": "71"})

    assert twice.texts("//*[@id='collateral']//tbody//td")[:5] == ["shares VALE5", "40.00", "0.00", "30.00", "70.00"]
    assert excessive.status == 422 and excessive.field("cci") == "71" and "ELDL9" in excessive.failure


def test_a_clients_summaries_are_those_of_the_command_line(demo):
    for file in sorted((EXAMPLES / "guarantees").glob("[1236]-*.csv")):
        assert demo.cli("guarantees", "import", file.stem[2:], file).returncode == 0
    summary = json.loads(demo.cli("guarantees", "summary", "258-388-1", "--json").stdout)

    shown = visit(demo, "/clients?client=0258-388-01").texts("//*[@class='figures']//dd")[:3]
    assert [one.replace(",", "") for one in shown] == [summary["ccd"]["total"], summary["cci"]["total"], "3.04"]
    assert "The minis' CCI account has" in visit(demo, "/clients/258-388-2").text


def test_the_composer_sends_a_sample_once_however_often_its_form_is_posted(demo):
    def contracts():
        return len(visit(demo, "/contracts").rows)

    before, blank = contracts(), visit(demo, f"/compose?code=CAM0021&sender={OTHER_BANK}")
    form = {"xml": blank.field("xml").replace("\n", "\r\n"), "request_id": blank.field("request_id")}

    replies = [visit(demo, "/compose", form | more) for more in ({}, {}, {"renumber": "1"}, {"renumber": "1"})]

    numbers = [seen.link("Contract") for seen in replies]
    assert numbers[0] == numbers[1] != numbers[2] == numbers[3] and contracts() == before + 2
    assert "needs the role" in visit(demo, f"/compose?code=CAM0021&sender={BROKER}").failure


@pytest.mark.parametrize(
    "headers",
    [{"Origin": "https://elsewhere.example"}, {"Sec-Fetch-Site": "cross-site"}, {"Host": "elsewhere.example"}],
)
def test_a_post_from_another_site_is_refused(demo, headers):
    seen = visit(demo, "/day", {"date": "2011-10-04"}, headers)

    assert seen.status == 403 and "EGEN9008" in seen.source
    assert json.loads(demo.http("/day")[1])["date"] == "2011-10-03"


def test_bad_input_gets_a_page_that_names_the_cause(demo):
    asked = "/?nuop=%00 /?page=x /notices?page=-1 /outbox?participant=%ff /messages/%ff%00 /traces/%ff /traces/zz"
    asked += " /contracts/999 /contracts?number=x /contracts/1?page=x /positions?bank=x /selic?date=x /selic/x/1"
    asked += " /selic/2011-10-03/7 /entry?entered=x /clients/1-2-3 /clients/1 /clients/258-388-1?date=1999-13-04"
    asked += " /clients?client=x /clients?page=%00 /compose?code=x /nowhere"
    asked += " /holdings?participant=x /holdings?page=x /reserves?participant=44444444 /rdes?number=x /rdes?page=%00"
    posted = [("/day", "date"), ("/entry", "OPE"), ("/clients/258-388-1", "asset"), ("/compose", "other")]

    pages = {path: visit(demo, path) for path in asked.split()}
    pages |= {(path, text): visit(demo, path, {name: text}) for path, name in posted for text in ("", "\0é")}

    assert {key: seen.status for key, seen in pages.items() if not 400 <= seen.status < 500 or not seen.failure} == {}


def test_the_services_page_shows_requests_and_lag(demo):
    def rows():
        seen = visit(demo, "/services")
        return [[cell.text_content() for cell in row] for row in seen.root.xpath("//tbody/tr")]

    deal = eventually(lambda: next((row for row in rows() if row[1] == "CAM0009"), None))

    assert deal[3:6] == ["1", "0", "0"] and deal[6].endswith("s")
    assert eventually(lambda: ["position", "contracts", "0"] in rows())
    assert json.loads(visit(demo, "/healthz").source) == {"status": "ok"}


def test_a_command_that_another_completes_links_to_it_and_back(demo):
    assert demo.cli("send", *sorted((EXAMPLES / "selic/repo").glob("[12]-*"))).returncode == 0
    first, second = "11111111201110030001001", "22222222201110030001002"

    later = visit(demo, page_with(demo, f"/messages/{first}", "Led to").link("in gateway"))

    assert second in later.link("Message") and first in visit(demo, later.link(f"trace of {first}")).link("Message")
    (pointer,) = {line.split()[-1] for line in demo.cli("trace", first).stdout.splitlines() if "led to" in line}
    assert f"earlier command: lastro trace {first}" in demo.cli("trace", pointer).stdout


def test_the_day_moves_once_and_what_it_settles_joins_the_messages_trace(demo, ipe):
    reply = accepted(ipe.send("CAM0021", **ipe.simplified("V", "15806", settles="2011-10-04")))
    assert "Automatic settlement due on 2011-10-04" in visit(demo, f"/contracts/{reply['RegOpCaml']}").text
    assert "EGEN9002" in visit(demo, "/day", {"date": "2011-10-08"}).failure

    for _ in range(2):
        assert "2011-10-04 is open" in visit(demo, "/day", {"date": "2011-10-04"}).text

    seen = page_with(demo, f"/messages/{reply['NUOp']}", "settle automatically")
    (anchor,) = set(seen.texts("//*[@class='link']/a/@href"))
    assert seen.root.get_element_by_id(anchor.removeprefix("#")).tag == "details"
