"""What the person on call does with the page: find trouble, and act on many displays."""

import re
import signal
from pathlib import Path

import pytest
from playwright.sync_api import expect

from harness.browser import button, card, check_access, press
from harness.process import wait_until
from harness.site import PN_55D3, SAMSUNG

PLAN = """
[groups.wall]
layout = [["left", "right"], ["", "hot"]]
[presets]
open = { power = "ON" }
day = { power = "ON" }
quiet = { volume = 5, backlight_level = 20 }
[schedules.shop]
displays = ["left"]
default = "open"
periods = [{ from = "08:00", to = "20:00", preset = "day" }]
"""


@pytest.fixture
def shop(site):
    """Its simulators, its gateway and its dashboard."""
    simulators = {
        "left": site.simulator(SAMSUNG, "contrast=70", "temperature=41"),
        "right": site.simulator(SAMSUNG, "temperature=9"),
        "hot": site.simulator(PN_55D3, "temperature=72"),
        "broken": site.simulator(SAMSUNG, "fan_fault=ON", "signal_present=OFF"),
    }
    displays = {key: each.display(area="Café") for key, each in simulators.items()}
    displays["dead"] = {"model": PN_55D3, "port": f"tcp://127.0.0.1:{site.broker.new_port()}"}
    site.broker.start()
    gateway = site.gateway(displays, more=PLAN, gateway={"timezone": "Asia/Tokyo"})
    client = site.client()
    for key in simulators:
        client.expect(f"{key}/serial_number", f"SIM{int(key == 'hot'):011}")
        wait_until(lambda key=key: client.json(f"{key}/state")["contrast"], "its settings")
    return simulators, gateway, site.dashboard()


def test_trouble_comes_first_with_its_reason(site, shop, page):
    _, gateway, dashboard = shop
    page.goto(dashboard.url)
    expect(page.get_by_role("heading", name="2 displays need attention")).to_be_visible()
    cards = page.locator(".card")
    expect(cards.nth(0)).to_contain_text(re.compile("broken.*Fan fault.*no signal"))
    expect(cards.nth(1)).to_contain_text(re.compile("hot.*72 °C.*vents"))
    expect(card(page, "dead")).to_contain_text("Changing")
    (site.folder / "site.toml").write_text("[gateway]\nid = '<b>'")
    gateway.popen.send_signal(signal.SIGHUP)
    expect(page.get_by_text("has rejected a reload")).to_be_visible()
    expect(page.locator("pre")).to_contain_text('site.toml:2: "<b>" cannot be')
    gateway.stop()
    expect(page.get_by_text("The gateway site is down")).to_be_visible()


def test_a_lost_broker_is_not_blamed_on_the_gateways(site, page):
    _, gateway = site.bring_up({"a": site.simulator(PN_55D3).display()})
    page.goto(site.dashboard().url + "#/?view=table")
    row = page.get_by_role("row").filter(has_text=PN_55D3)
    expect(row).to_contain_text("38 °C")
    site.broker.kill()
    expect(row).to_contain_text("because the broker cannot be reached")
    expect(page.get_by_role("button", name=re.compile(r"^\D Need attention"))).to_be_visible()
    page.get_by_role("link", name="Gateways").click()
    expect(page.get_by_text("Not known", exact=True)).to_be_visible()
    expect(page.get_by_text("is down")).to_have_count(0)

    page.go_back()
    gateway.stop()
    site.broker.start()
    expect(row).to_contain_text("because its gateway is down")


def test_the_table_keeps_its_choices_in_the_address_and_exports(shop, page):
    page.goto(shop[2].url)
    press(page, button(page, "Table"))
    press(page, button(page, "Temperature"))
    expect(page.get_by_role("rowheader")).to_have_text(["right", "broken", "left", "hot", "dead"])
    page.keyboard.press("Enter")
    press(page, page.get_by_text("Columns"))
    press(page, page.get_by_role("checkbox", name="Serial number"), "Space")
    press(page, page.get_by_role("combobox", name="Model"), "End")
    for _ in ["now", "from the address"]:
        expect(page.get_by_role("rowheader")).to_have_text(["left", "broken", "right"])
        expect(page.get_by_role("row", name="HDMI 41 °C SIM00000000000")).to_be_visible()
        page.reload()
    press(page, page.get_by_role("link", name="left"))
    press(page, page.get_by_role("link", name="All displays"))
    expect(page.get_by_role("rowheader")).to_have_count(3)
    with page.expect_download() as download:
        press(page, page.get_by_role("link", name="Export CSV"))
    lines = Path(download.value.path()).read_text("utf-8").splitlines()[1:]
    assert [line.split(",")[2:4] for line in lines] == [
        [f'"{name}"', '"Café"'] for name in ["left", "broken", "right"]
    ]


def test_settings_are_compared_and_copied_after_a_preview(shop, page):
    simulators, _, dashboard = shop
    page.goto(dashboard.url)
    for key in ["left", "right", "dead"]:
        press(page, page.get_by_role("checkbox", name=f"Select {key}"), "Space")
    press(page, button(page, "Compare"))
    contrast = page.get_by_role("row").filter(has_text="Contrast")
    expect(contrast.locator("mark")).to_have_text(["≠ 50 %"])
    press(page, button(page, "Copy to the others…"))
    expect(page.get_by_role("dialog").get_by_role("listitem")).to_have_text(
        ["Contrast: 50 % → 70 %", re.compile("Left out. It has not answered")]
    )
    assert simulators["right"].changes() == []
    press(page, button(page, "Change 1 setting"))
    expect(page.get_by_label("Selected displays").get_by_text("Done")).to_be_visible()
    assert simulators["right"].changes() == ["0 contrast=70"]


def test_settings_that_could_not_be_fetched_do_not_pass_for_equal(shop, page):
    page.goto(shop[2].url)
    page.route("**/api/display?*key=right", lambda route: route.abort())
    for key in ["left", "right"]:
        page.get_by_role("checkbox", name=f"Select {key}").check()
    button(page, "Compare").click()
    expect(page.get_by_role("dialog")).to_contain_text("right is left out. Its settings could not")
    expect(button(page, "Copy to the others…")).to_be_hidden()


def test_a_preset_a_wall_and_a_schedule(site, shop, page):
    simulators, _, dashboard = shop
    page.goto(dashboard.url)
    press(page, button(page, "Select wall"))
    press(page, page.get_by_role("combobox", name="Preset"), "ArrowDown")
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Done for 3 displays")).to_be_visible()
    assert "1 volume=5" in simulators["hot"].changes()
    assert sorted(simulators["right"].changes()) == ["0 backlight_level=20", "0 volume=5"]

    press(page, page.get_by_role("link", name="Walls"))
    expect(page.locator(".screen")).to_have_count(3)
    left, right, hot = (page.locator(".screen").nth(at).bounding_box() for at in range(3))
    assert left["y"] == right["y"] < hot["y"]
    assert left["x"] < right["x"] == hot["x"]
    press(page, button(page, "One picture"))
    simulators["right"].wait_for("0 wall_position=2")

    press(page, page.get_by_role("link", name="Schedules"))
    expect(page.get_by_text(re.compile("Next change: (day at 08|open at 20):00"))).to_be_visible()
    expect(page.locator(".period")).to_have_text(["open", "day", "open"] * 7)
    press(page, page.locator(".week summary").nth(2))
    expect(page.get_by_role("listitem")).to_have_text(
        ["00:00 to 08:00: open", "08:00 to 20:00: day", "20:00 to 24:00: open"]
    )
    press(page, button(page, "Pause"))
    expect(button(page, "Resume")).to_be_visible()
    assert site.client().json("shop/status")["paused"]


@pytest.mark.parametrize(
    ("width", "scheme", "text_px"), [(1280, "light", 16), (360, "dark", 16), (360, "light", 32)]
)
def test_every_view_fits_and_passes_axe(shop, page, width, scheme, text_px):
    settings = page.context.new_cdp_session(page)
    settings.send("Page.setFontSizes", {"fontSizes": {"standard": text_px}})
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=scheme)

    def check(words):
        check_access(page, words, width)
        assert (
            page.evaluate("getComputedStyle(document.body).fontSize") == f"{text_px * 15 // 16}px"
        )

    for address, words in [
        ("walls", "One picture"),
        ("schedules", "Next change"),
        ("gateways", "Version"),
        ("display/site/broken", "Recent commands"),
        ("?view=table", "Columns"),
        ("", "need attention"),
    ]:
        page.goto(f"{shop[2].url}#/{address}")
        check(words)
    button(page, "Select wall").click()
    check("3 selected")
    button(page, "Compare").click()
    check("The settings of")
    page.keyboard.press("Escape")
    button(page, "Commands").click()
    check("Read the settings")
    page.goto(f"{shop[2].url}#/schedules")
    button(page, "Stay open until…").click()
    check("Another time")
