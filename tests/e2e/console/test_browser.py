"""The console in headless Chromium. Any script error or breach of the Content-Security-Policy fails a test."""

import shutil
from contextlib import contextmanager
from xml.sax.saxutils import escape

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from lastro.topology import SERVICES, console_page_port
from tests.e2e.console.visitor import BANK, MARKUP, SALE, visit
from tests.support.system import ROOT, System, eventually

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = "--disable-background-networking --disable-component-update --disable-sync --disable-quic --no-first-run"
DESKTOP, PHONE = (1280, 720), (360, 740)

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on the PATH; .ci/run installs it")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with System(tmp_path_factory.mktemp("browser"), date="2011-10-03").serving(*SERVICES) as system:
        assert system.cli("send", ROOT / "examples/fx").returncode == 0
        yield system


@pytest.fixture(scope="module")
def tab(demo):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS.split())
        yield browser.new_page(base_url=f"http://127.0.0.1:{console_page_port(demo.port)}")
        browser.close()


@pytest.fixture
def page(tab):
    errors = []

    def note(entry):
        # Chromium also logs the status of a refusal or an outage, which some of the tests cause.
        if not any(f"status of {status}" in str(entry) for status in (422, 503)):
            errors.append(str(entry))

    for event in ("console", "pageerror"):
        tab.on(event, note)
    yield tab
    for event in ("console", "pageerror"):
        tab.remove_listener(event, note)
    assert errors == []


@contextmanager
def on_a_screen(page, width, height, colours="light"):
    page.set_viewport_size({"width": width, "height": height})
    page.emulate_media(color_scheme=colours)
    try:
        yield
    finally:
        page.set_viewport_size({"width": DESKTOP[0], "height": DESKTOP[1]})


def test_traffic_arrives_live_and_is_followed_by_keyboard_to_a_trace_and_a_contract(demo, page):
    page.goto("/")
    page.keyboard.press("j")
    demo.send("GEN0001", BANK, MsgECO="hello", user_message=escape(MARKUP))
    expect(page.locator(".rows tbody tr").first).to_contain_text("GEN0001")
    expect(page.locator(":focus")).to_have_text("CAM0050")

    page.keyboard.press("k")
    page.keyboard.press("Enter")
    expect(page.locator("#request")).to_contain_text(MARKUP)
    expect(page).to_have_title("GEN0001 · Lastro")

    page.goto("/")
    page.keyboard.press("/")
    page.keyboard.type("0030000002\n")
    expect(page.locator(".rows tbody tr")).to_have_count(1)
    page.get_by_role("link", name="CAM0027").click()
    page.locator("summary", has_text="RecordSettlement").click()
    page.locator(".waterfall details[open]").get_by_role("link", name="1", exact=True).click()
    expect(page.locator(".timeline")).to_contain_text("Settlement")
    page.get_by_role("link", name="The bank's positions").click()
    assert page.locator("rect.bought").bounding_box()["width"] > 100


def test_a_sample_is_spoiled_refused_mended_and_accepted(page):
    page.goto("/compose")
    page.get_by_role("button", name="Fill from a sample").click()
    editor = page.get_by_label("The message")
    expect(editor).to_contain_text("<CAM0021>")

    editor.fill(editor.input_value().replace("<CodMoedaISO>USD", "<CodMoedaISO>BRL"))
    editor.press("Control+Enter")
    expect(page.locator("#reply .refused")).to_contain_text('<CodMoedaISO CodErro="ECAM0107">')
    editor.fill(editor.input_value().replace("BRL", "USD"))
    page.get_by_role("button", name="Send with a new NUOp").click()

    expect(page.locator("#reply h2")).to_contain_text("accepted")


def test_both_sides_of_a_sale_are_entered_on_the_screen(page):
    page.goto("/entry")
    page.select_option("[name=OPE]", "1054")
    page.fill("[name=DTR]", "04102011")
    page.select_option("[name=OPE]", SALE["OPE"])
    expect(page.locator("[name=DTR]")).to_be_disabled()
    for name, value in {**SALE, "NOP": "150001"}.items():
        if name != "OPE":
            page.fill(f"[name='{name}']", value)

    for side, state in (("1", "LAN"), ("2", "ATU")):
        page.select_option("[name='D/C']", side)
        page.get_by_role("button", name="Transmit").click()
        expect(page.locator("#receipt")).to_contain_text(state)

    page.get_by_role("link", name="150001").click()
    expect(page.locator(".graph circle.good")).to_have_count(2)


def test_on_a_phone_the_traffic_shows_each_outcome_without_scrolling(demo, page):
    demo.send("CAM0016", BANK, RegOpCaml="999")
    with on_a_screen(page, *PHONE):
        page.goto("/")
        reply = page.locator(".rows tbody tr").first.locator("td").last

        expect(reply).to_contain_text("refused")
        assert reply.bounding_box()["x"] + reply.bounding_box()["width"] <= PHONE[0]


@pytest.mark.slow
@pytest.mark.parametrize(("size", "colours"), [(DESKTOP, "light"), (PHONE, "dark")])
def test_every_page_passes_axe(demo, page, size, colours):
    assert demo.cli("demo").returncode == 0
    demo.send("CAM0016", BANK, RegOpCaml="999")
    with demo.client() as client:
        deal, repo = (client.send(client.sample(code)) for code in ("CAM0009", "SEL1054"))
    paths = "/ /notices /outbox /outbox?participant=11111111 /services /day /contracts /contracts/1 /positions /selic"
    paths += " /entry /holdings /reserves /rdes /clients /clients/258-388-1 /imports /compose?code=CAM0021"
    paths += f" /positions?bank=x /contracts/{deal['RegOpCaml']} /selic/{repo['DtMovto']}/{repo['NumOpSEL']}"
    message = visit(demo, "/?code=CAM0016").link("CAM0016")

    def trace():
        return "".join(visit(demo, message).texts("//a[.='Trace']/@href"))

    found = [message, visit(demo, "/selic").texts("//table//a/@href")[-1], eventually(trace)]
    violations = {}
    with on_a_screen(page, *size, colours):
        for path in (*paths.split(), *found):
            page.goto(path)
            if (result := Axe().run(page)).violations_count:
                violations[path] = result.generate_report()

    assert not violations, "\n".join(f"{path}: {report}" for path, report in violations.items())


def test_an_origin_is_specified_and_the_day_is_moved(demo, page):
    (demo.folder / "cash.csv").write_text("client,movement,asset_type,quantity\n258-388-1,deposit,cash,100.00\n")
    assert demo.cli("guarantees", "import", "collateral", "cash.csv").returncode == 0
    page.goto("/clients/258-388-1")
    page.get_by_label("From the CCI").fill("100.00")
    page.get_by_role("button", name="Specify").click()
    expect(page.locator("#collateral")).to_contain_text("Every asset has its origin")

    page.get_by_role("link", name="Business day").click()
    page.get_by_role("button", name="2011-10-04").click()
    expect(page.locator("#glance")).to_contain_text("2011-10-04")


def test_a_page_names_the_service_that_is_down_and_goes_on_when_it_is_back(demo, page):
    demo.kill("contracts")
    page.goto("/contracts/1")
    expect(page.locator("#failure")).to_contain_text("contracts is down")
    expect(page.locator("#glance")).to_contain_text("contracts down")

    demo.serve("contracts")

    expect(page.locator("h1")).to_contain_text("Contract 1")
    expect(page.locator("#glance")).to_contain_text("all up")
