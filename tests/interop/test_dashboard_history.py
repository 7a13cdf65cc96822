"""Activity, reports and alerts in Chromium."""

import re
import signal

import pytest
from playwright.sync_api import expect

from harness.browser import button, check_access
from harness.month import DISPLAYS, Month
from harness.process import wait_until
from harness.receivers import Webhook
from harness.scripted_gateway import ScriptedGateway
from harness.site import PN_55D3

MARKUP = "<img src=x onerror=alert(1)> & <b>Hall</b>"
MARCH = "#/reports?from=2025-03-01&to=2025-03-31"


def start(site, settings=""):
    (site.folder / "dashboard.toml").write_text(f'keep = "3650d"\n{settings}')
    return site.dashboard("--data-dir", site.folder)


def two_shops(site, settings=""):
    site.broker.start()
    dashboard, count = start(site, settings), 0
    for name, zone in [("berlin", "Europe/Berlin"), ("seattle", "America/Los_Angeles")]:
        displays = {"door": DISPLAYS["door"], "hall": {"name": MARKUP}}
        count += len(ScriptedGateway(site, name, displays, zone, Month(zone).events).events)
    wait_until(lambda: len(dashboard.activity()) == count, "the month", pause_s=0.2)
    return dashboard


def test_a_report_shows_the_figures_and_leads_to_the_day_of_a_problem(site, page):
    page.goto(two_shops(site).url + MARCH)
    expect(page.get_by_text("1 March 2025 to 31 March 2025 · 6 displays")).to_be_visible()
    page.get_by_role("link", name="berlin", exact=True).click()
    expect(page.get_by_text("berlin · 3 displays")).to_be_visible()
    wanted = Month("Europe/Berlin").figures("door", "03-01", "03-31")
    cells = page.get_by_role("row").filter(has_text="door berlin").get_by_role("cell")
    expect(cells.nth(0)).to_contain_text(f"{int(wanted['availability'] * 10_000) / 100} %")
    expect(cells.nth(1)).to_contain_text("14.8 h")
    expect(cells.nth(6)).to_contain_text(f"{wanted['energy_kwh']:.1f} kWh")
    expect(page.get_by_role("row").filter(has_text="menu berlin")).to_contain_text("removed")
    with page.expect_download() as download:
        page.get_by_role("link", name="Export CSV").click()
    assert download.value.suggested_filename == "report-2025-03-01-to-2025-03-31.csv"
    assert len(download.value.path().read_text().splitlines()) == 4

    page.emulate_media(media="print", color_scheme="dark")
    expect(page.get_by_role("navigation")).to_have_count(0)
    expect(page.get_by_role("heading", name="Reports")).to_have_css("color", "rgb(23, 27, 38)")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 1
    page.emulate_media(media="screen")

    strip = page.get_by_role("link", name="Activity of door. Problems on Tue 4 Mar")
    fourth = {"x": strip.bounding_box()["width"] * 3.5 / 31, "y": 20}
    strip.hover(position=fourth)
    expect(strip).to_have_attribute("title", "Tue 4 Mar: problem within 09:00 to 11:30")
    strip.click(position=fourth)
    expect(page.get_by_role("listitem")).to_have_count(7)
    page.get_by_label("Show").select_option("Problems")
    expect(page.get_by_role("listitem")).to_have_text(
        [re.compile("11:00:00.*wrong input"), re.compile("09:14:00.*Dark")]
    )
    assert page.locator("main img, main b").count() == 0


def test_the_activity_goes_back_page_by_page_and_explains_a_wrong_span(site, page):
    page.goto(two_shops(site).url + "#/activity")
    expect(page.get_by_role("listitem")).to_have_count(100)
    button(page, "Show older").click()
    expect(page.get_by_role("listitem")).to_have_count(200)
    page.get_by_label("By", exact=True).fill("recep")
    expect(page.get_by_role("listitem")).to_have_count(4)
    expect(button(page, "Show older")).to_be_hidden()
    page.reload()
    expect(page.get_by_label("By", exact=True)).to_have_value("recep")
    page.get_by_label("From").fill("2025-03-20")
    expect(page.get_by_role("listitem")).to_have_count(2)
    page.get_by_label("To", exact=True).fill("2025-03-01")
    expect(page.get_by_text("from is after to")).to_be_visible()
    expect(page.get_by_role("listitem")).to_have_count(0)


def test_a_displays_page_follows_its_activity_across_a_restart(site, page):
    client, _ = site.bring_up({"a": site.simulator(PN_55D3).display()})
    dashboard = start(site)
    page.goto(f"{dashboard.url}#/display/site/a")
    client.command("a/set", {"brightness": 7, "by": MARKUP})
    expect(page.locator(".events li").first).to_contain_text(f"Brightness from 50 to 7By {MARKUP}")
    dashboard.stop()
    client.command("a/set", {"brightness": 9})
    site.dashboard("--data-dir", site.folder, listen=f"127.0.0.1:{dashboard.port}")
    expect(page.locator(".events li").first).to_contain_text("Brightness from 7 to 9")
    button(page, "Week").click()
    expect(page.get_by_text("with the peaks of earlier days")).to_be_visible()


def test_a_failing_channel_shows_and_can_be_tested(site, page):
    hook = Webhook(site)
    hook.usual_status = 403
    site.broker.start()
    ScriptedGateway(site, "g", {"a": {}}).show("a", "dark")
    dashboard = start(
        site, f'[alerts.shops]\nurl = "{hook.url}/s3cret"\nafter = "0s"\ngather = "0s"'
    )
    page.goto(dashboard.url)
    page.get_by_role("link", name="See why").click()
    expect(page.get_by_text("The last alert failed")).to_contain_text("403; check url and token")
    button(page, "Send a test to shops").click()
    expect(page.get_by_text("The last test failed")).to_be_visible()
    hook.usual_status = 200
    button(page, "Send a test to shops").dblclick()
    expect(page.get_by_text("The last test was delivered")).to_be_visible()
    assert "s3cret" not in page.content()
    (site.folder / "dashboard.toml").write_text("[alerts.shops]\nurl = 5")
    dashboard.popen.send_signal(signal.SIGHUP)
    expect(page.get_by_text("dashboard.toml:2:")).to_be_visible()


def test_without_a_data_folder_the_pages_say_how_to_get_one(site, page):
    site.broker.start()
    dashboard = site.dashboard()
    for address in ["activity", "reports", "alerts"]:
        page.goto(f"{dashboard.url}#/{address}")
        expect(page.get_by_role("heading", name=address.title())).to_be_visible()
        expect(page.get_by_text("--data-dir")).to_be_visible()


@pytest.mark.parametrize(("width", "scheme"), [(320, "dark"), (1280, "light")])
def test_the_pages_fit_and_pass_axe(site, page, width, scheme):
    dashboard = two_shops(site, f'[alerts.shops]\nurl = "{Webhook(site).url}"')
    page.set_viewport_size({"width": width, "height": 740})
    page.emulate_media(color_scheme=scheme)
    for address, words in [
        (MARCH, "Each column"),
        ("#/activity", "Show older"),
        ("#/alerts", "No alert"),
    ]:
        page.goto(dashboard.url + address)
        check_access(page, words, width)


def test_the_demo_has_a_simulated_past_and_a_screen_in_trouble(site, page):
    url = site.start("demo").wait_for("The dashboard is at").split()[-1]
    page.goto(url)
    expect(page.get_by_text("1 display needs attention")).to_be_visible()
    page.goto(f"{url}#/activity?show=power&by=reception")
    expect(page.get_by_role("listitem")).to_have_text(
        [re.compile("Entrance.*Switched offSimulated")]
    )
    page.get_by_role("link", name="Reports").click()
    expect(page.get_by_text("This history is simulated.")).to_be_visible()
    expect(page.get_by_role("link", name=re.compile("Problems on"))).to_have_count(4)
