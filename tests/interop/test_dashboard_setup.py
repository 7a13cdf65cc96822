"""Setting up a site in Chromium."""

import re
import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect

from harness.browser import PHONE, button, card, check_access
from harness.docs import ROOT, examples
from harness.process import wait_until
from harness.receivers import Webhook
from harness.setup import SetupClient, start_with_setup, write_accounts
from harness.site import SAMSUNG

WIDTH = PHONE["viewport"]["width"]
HOURS = """[presets]
open = { power = "ON" }
closed = { power = "OFF" }
[schedules.hours]
displays = ["all"]
default = "open"
periods = [
  { days = "weekdays", from = "8am", to = "6:30 PM", preset = "open" },  # As agreed
]
"""


def content(file):
    return tomllib.loads(file.read_text())


def save(page, words="Saved"):
    button(page, "Save").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    expect(page.get_by_role("status").filter(has_text=words)).to_be_visible()


def field(page, label):
    return page.get_by_role("dialog").get_by_label(re.compile(f"^{label}")).last


def test_the_tutorial_on_a_phone(site, phone):
    display = site.simulator(SAMSUNG, checks_gaps=False)
    site.broker.start()
    file = site.folder / "display2mqtt.toml"
    shipped = (ROOT / "deploy/display2mqtt.toml").read_text()
    file.write_text(f'{shipped}[setup]\nenabled = true\ndevices = ["{display.port}"]\n')
    url = {"DISPLAY2MQTT_MQTT_URL": f"mqtt://127.0.0.1:{site.broker.port}", "TZ": "UTC"}
    site.start("run", "-c", file, env=url)
    zone = {"timezoneId": "Europe/Berlin"}
    phone.context.new_cdp_session(phone).send("Emulation.setTimezoneOverride", zone)
    phone.goto(site.dashboard().url)

    phone.get_by_role("link", name="Set up displays").click()
    button(phone, "Find displays").click()
    check_access(phone, "On the cable", WIDTH)
    phone.get_by_role("button", name="On the cable").click()
    expect(phone.get_by_role("progressbar")).to_be_visible()
    expect(phone.get_by_text("Found 1 display")).to_be_visible(timeout=120_000)
    phone.get_by_role("button", name="Blink").click()
    check_access(phone, "It has blinked.", WIDTH)
    assert display.changes()
    field(phone, "Name").fill("Window")
    save(phone, "Added 1 display")

    button(phone, "Add a schedule").click()
    field(phone, "Sat").check()
    field(phone, "To").fill("20:00")
    field(phone, "To").blur()
    expect(phone.get_by_text("08:00 to 20:00: open")).to_have_count(6)
    check_access(phone, "What would happen", WIDTH)
    save(phone)
    check_access(phone, "For all displays", WIDTH)
    phone.get_by_role("link", name="Displays", exact=True).click()
    expect(card(phone, "Window")).to_be_visible()

    documented = examples("docs/tutorial.md", "toml")[0].replace("/dev/ttyUSB0", display.port)
    written = content(file)
    del written["mqtt"], written["setup"]
    assert written == tomllib.loads(documented)
    assert all(line in file.read_text() for line in shipped.splitlines())


@pytest.fixture
def shop(site, page):
    """Two displays on a chain, and the page that sets them up."""
    chain = site.simulator(
        SAMSUNG, "--tcp", "0", "--address", "0-1", "volume=17", checks_gaps=False
    )
    site.broker.start()
    displays = {"left": chain.display(address=0), "right": chain.display(address=1)}
    _, file = start_with_setup(site, displays, more=HOURS)
    page.goto(site.dashboard("--data-dir", site.folder / "data").url + "#/setup/site")
    return file, chain


def test_displays_walls_presets_and_undo(site, page, shop):
    file, _ = shop
    button(page, "Add one by hand").click()
    field(page, "Name").fill("<b>Café</b>")
    field(page, "Model").select_option(SAMSUNG)
    field(page, "Port").fill("tcp://127.0.0.9:9")
    button(page, "Save").click()
    expect(page.get_by_role("alert").filter(has_text="networks")).to_be_visible()
    field(page, "Port").fill("tcp://127.0.0.1:9")
    save(page, "Saved <b>Café</b>")
    assert content(file)["displays"]["b-cafe-b"]["name"] == "<b>Café</b>"

    button(page, "Add a group").click()
    field(page, "Name").fill("Wall")
    field(page, "It is a video wall").check()
    field(page, "Row 1, column 1").select_option("left")
    field(page, "Row 1, column 2").select_option("right")
    field(page, "Row 1, column 1").select_option("right")
    save(page, "Saved wall")
    assert content(file)["groups"] == {"wall": {"layout": [["right", "left"]]}}

    button(page, "Add a preset").click()
    field(page, "Name").fill("Look")
    button(page, "Take from this display").click()
    expect(field(page, "Volume")).to_have_value("17")
    field(page, "Volume").fill("18")
    save(page, "Saved look")
    assert content(file)["presets"]["look"]["volume"] == 18

    button(page, "Check left").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the recording").click()
    assert content(Path(download.value.path()))["model"] == SAMSUNG
    button(page, "Close").click()

    before = file.read_bytes()
    button(page, "Edit right").click()
    button(page, "Remove").click()
    expect(page.get_by_text("-[displays.right]")).to_be_visible()
    button(page, "Remove").click()
    expect(page.get_by_text("right has been removed")).to_be_visible()
    assert content(file)["groups"] == {"wall": {"displays": ["left"]}}
    button(page, "Changes").click()
    page.get_by_role("button", name="Undo displays.right").click()
    button(page, "Undo").click()
    expect(button(page, "Edit right")).to_be_visible()
    assert file.read_bytes() == before


def test_the_rest_of_a_chain_is_found(page, site):
    chain = site.simulator(SAMSUNG, "--tcp", "0", "--address", "0-2", checks_gaps=False)
    site.broker.start()
    _, file = start_with_setup(site, {})
    page.goto(site.dashboard().url + "#/setup")
    button(page, "Find displays").click()
    field(page, "Another address").fill(chain.port)
    button(page, "Search there").click()
    button(page, "Look for more").click(timeout=120_000)
    expect(page.get_by_text("Found 3 displays")).to_be_visible(timeout=120_000)
    page.get_by_role("dialog").get_by_role("checkbox").first.uncheck()
    save(page, "Added 2 displays")
    assert [each["address"] for each in content(file)["displays"].values()] == [1, 2]


def test_two_people_at_once_and_a_special_day(site, page, shop):
    file, _ = shop
    other = SetupClient(site)
    button(page, "Edit hours").click()
    expect(field(page, "To")).to_have_value("18:30")
    button(page, "Add a special day").click()
    field(page, "Pick a day").fill("2040-12-25")
    field(page, "Preset").select_option("closed")
    field(page, "Show the week from").fill("2040-12-24")
    expect(page.get_by_text("00:00 to 24:00: closed")).to_have_count(1)
    other.ok("edit", patch={"displays": {"left": {"name": "Theirs"}}})
    save(page)
    assert content(file)["displays"]["left"]["name"] == "Theirs"
    assert content(file)["schedules"]["hours"]["periods"][1]["dates"] == ["2040-12-25"]
    assert HOURS.splitlines()[-2] in file.read_text()

    button(page, "Edit hours").click()
    field(page, "At all other times").select_option("closed")
    other.ok("edit", patch={"schedules": {"hours": {"enforce": ["power"]}}})
    before = file.read_bytes()
    button(page, "Save").click()
    expect(page.get_by_role("alert").filter(has_text="Somebody else has changed")).to_be_visible()
    assert file.read_bytes() == before


def test_hours_go_to_many_gateways_and_an_offline_one_is_named(site, page, shop):
    def another(name):
        return start_with_setup(site, {"a": site.simulator(SAMSUNG, "--tcp", "0").display()}, name)

    (_, north), (south, untouched) = another("north"), another("south")
    assert south.stop() == 0
    button(page, "Copy hours").click()
    button(page, "Tick all").click()
    button(page, "Preview").click()
    expect(page.get_by_text("+[schedules.hours]")).to_be_visible()
    assert "schedules" not in content(north)
    button(page, "Change 1 gateway").click()
    expect(
        page.get_by_text(re.compile(r"Changed 1 gateway\. Left as before.*south"))
    ).to_be_visible()
    assert content(north)["schedules"] == content(shop[0])["schedules"]
    assert "schedules" not in content(untouched)


def test_a_replaced_display_gets_the_old_settings_also_after_a_restart(site, page):
    wall = ["wall_enabled=ON", "wall_rows=2", "wall_columns=2", "wall_position=2"]
    old = site.simulator(SAMSUNG, "--tcp", "0", "volume=17", *wall)
    new = site.simulator(SAMSUNG, "--tcp", "0", "serial_number=NEW1", "volume=50")
    site.broker.start()
    start_with_setup(site, {"a": old.display()})
    dashboard = site.dashboard("--data-dir", site.folder / "data")
    kept = site.folder / "data/swaps.sqlite"
    wait_until(lambda: kept.exists() and b'"wall_position":2' in kept.read_bytes(), "its settings")
    assert dashboard.stop() == 0
    SetupClient(site).ok("edit", patch={"displays": {"a": {"port": new.port}}})
    page.goto(site.dashboard("--data-dir", site.folder / "data").url)
    expect(page.get_by_text("Its serial number is now NEW1")).to_be_visible()
    button(page, "Give it the old settings").click()
    expect(page.get_by_text("has been replaced")).to_be_hidden()
    assert {"0 volume=17", "0 wall_position=2"} <= set(new.changes())


def sign_in(page, name, password="correct horse"):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(password)
    button(page, "Sign in").click()


def test_signing_in_accounts_and_alerts(site, phone):
    site.broker.start()
    for name in ["seattle", "tacoma"]:
        display = site.simulator(SAMSUNG, "--tcp", "0").display(name=f"In {name}")
        start_with_setup(site, {"a": display}, name, HOURS)
    hook = Webhook(site)
    phone.goto(site.dashboard("--data-dir", write_accounts(site, {"owner": ["admin"]})).url)
    sign_in(phone, "owner", "wrong")
    check_access(phone, "The name or the password is wrong.", WIDTH)
    sign_in(phone, "owner")
    phone.get_by_role("link", name="Alerts").click()
    button(phone, "Add a webhook").click()
    field(phone, "Name").fill("phone")
    field(phone, "URL").fill(hook.url + "/shops")
    button(phone, "Save").click()
    button(phone, "Send a test to phone").click()
    expect(phone.get_by_text("The last test was delivered")).to_be_visible()

    phone.get_by_role("link", name="owner").click()
    button(phone, "Add an account").click()
    field(phone, "Name").fill("reception")
    field(phone, "Password").fill("battery staple")
    field(phone, "seattle").check()
    button(phone, "Save").click()
    check_access(phone, "operator of seattle", WIDTH)
    second = phone.context.new_page()
    second.goto(phone.url.split("#")[0])
    expect(card(second, "In tacoma")).to_be_visible()
    button(phone, "Sign out").click()
    expect(button(second, "Sign in")).to_be_visible()
    sign_in(phone, "reception", "battery staple")
    expect(card(second, "In seattle")).to_be_visible()
    expect(second.get_by_text("tacoma")).to_have_count(0)
    phone.get_by_role("link", name="Setup").click()
    expect(button(phone, "Edit hours")).to_be_visible()
    expect(button(phone, "Find displays")).to_have_count(0)
