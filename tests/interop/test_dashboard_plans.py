"""The page and the schedules: what is not as planned, and holds, pauses and overrides."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from harness.browser import button, card
from harness.process import wait_until
from harness.site import SAMSUNG

# Whenever the test runs, the shop is open, and closes in some hours.
NOW = datetime.now(UTC)
ZONE = f"Etc/GMT{(NOW.hour - 12):+d}"
HOURS = """
[presets]
open = { power = "ON", source = "hdmi" }
closed = { power = "OFF" }
[schedules.shop]
displays = ["door", "till"]
default = "closed"
periods = [{ from = "08:00", to = "20:00", preset = "open" }]
[schedules.night]
displays = ["stock"]
default = "closed"
"""


@pytest.fixture
def shop(site):
    """Its simulators, a client and its dashboard."""
    simulators = {
        key: site.simulator(SAMSUNG, checks_gaps=False) for key in ["door", "till", "stock"]
    }
    quick = {"poll_interval": "500ms", "warm_up": "0s"}
    displays = {key: each.display(**quick) for key, each in simulators.items()}
    client, _ = site.bring_up(displays, more=HOURS, gateway={"timezone": ZONE})
    for key, status in [("door", "showing"), ("till", "showing"), ("stock", "resting")]:
        wait_until(lambda k=key, s=status: client.json(f"{k}/screen-status")["status"] == s, key)
    return simulators, client, site.dashboard()


def test_each_problem_comes_with_the_action_that_mends_it(shop, page):
    simulators, _, dashboard = shop
    page.goto(dashboard.url)
    for key, change, word, action, calm in [
        ("door", "power=OFF", "Dark", "Switch on", "Showing"),
        ("door", "backlight=OFF", "Dark", "Show the picture", "Showing"),
        ("till", "source=dvi", "Wrong input", "Switch to HDMI", "Showing"),
        ("stock", "power=ON", "Left on", "Switch off", "Resting"),
    ]:
        simulators[key].do(change)
        expect(button(page, f"1 {word}")).to_be_visible()
        expect(page.locator(".card").first).to_contain_text(re.compile(f"{key}.*{word}.*It should"))
        button(card(page, key), action).click()
        expect(card(page, key)).to_contain_text(calm)
        expect(button(page, "0 Need attention")).to_be_visible()

    simulators["stock"].do("unplug")
    dashboard.expect_metric('display_up{gateway="site",display="stock"} 0')
    page.reload()
    expect(card(page, "stock")).to_contain_text("Resting")
    expect(button(page, "0 Need attention")).to_be_visible()


def test_a_hold_takes_two_taps_on_a_phone(shop, phone):
    simulators, client, dashboard = shop
    phone.goto(dashboard.url)
    schedule = phone.get_by_label("Schedule site/shop")
    button(schedule, "Stay open until…").tap()
    button(phone, "22:00").tap()
    expect(schedule).to_contain_text("Held by dashboard until 22:00. Next change: closed at 22:00.")
    assert client.json("shop/status")["hold"]["until"][11:16] == "22:00"

    button(schedule, "Close until…").tap()
    expect(phone.get_by_role("dialog")).to_contain_text("2 displays switched off:door · till")
    button(phone, "08:00 tomorrow").tap()
    simulators["door"].wait_for("0 power=OFF")
    expect(schedule).to_contain_text("Held: closed")

    button(schedule, "Close until…").tap()
    later = f"{NOW + timedelta(days=9):%Y-%m-%d}T07:45"
    phone.get_by_label("Another time").fill(later)
    button(phone, "Close until then").tap()
    wait_until(lambda: client.json("shop/status")["hold"]["until"].startswith(later), "the hold")
    button(schedule, "End the hold").tap()
    expect(schedule).to_contain_text("Now: open")


def test_an_override_and_a_pause_show_who_made_them_and_when_they_end(shop, page):
    simulators, client, dashboard = shop
    page.goto(dashboard.url)
    schedule = page.get_by_label("Schedule site/shop")
    client.command("till/set", {"source": "dvi", "by": "<b>reception"})
    expect(schedule).to_contain_text(
        re.compile(r"till: Source overridden by <b>reception at 1\d:\d\d, until 20:00\.")
    )
    button(page, "Back to the plan").click()
    simulators["till"].wait_for("0 source=hdmi")
    expect(schedule).not_to_contain_text("overridden")

    client.command("shop/set", {"paused": "ON", "by": "caretaker"})
    expect(schedule).to_contain_text("Paused by caretaker. It changes nothing until somebody")
    page.get_by_role("link", name="Schedules").click()
    expect(schedule).to_contain_text("None of this happens until the schedule is resumed.")
    expect(schedule).not_to_contain_text("Next change")
    button(schedule, "Resume").click()
    expect(schedule).to_contain_text("Next change: closed at 20:00.")


def test_a_week_of_many_changes_says_where_it_is_cut_and_its_times_can_be_tapped(site, phone):
    periods = ", ".join(
        f'{{ from = "{h}:00", to = "{h}:30", preset = "open" }}' for h in range(10, 24)
    )
    periods += ', { from = "01:00", to = "02:00", preset = "open" }'
    periods += ', { from = "03:00", to = "04:00", preset = "open" }'
    busy = HOURS.split("[schedules")[0] + (
        f'[schedules.shop]\ndisplays = ["a"]\ndefault = "closed"\nperiods = [{periods}]'
    )
    site.bring_up({"a": site.simulator(SAMSUNG).display()}, more=busy, gateway={"timezone": ZONE})
    phone.goto(site.dashboard().url + "#/schedules")
    expect(phone.get_by_text("lists only the first 200 changes")).to_be_visible()
    phone.locator(".week summary").last.tap()
    expect(phone.get_by_role("listitem").first).to_have_text("00:00 to 01:00: closed")
    expect(phone.get_by_role("listitem").last).to_contain_text("to 24:00: not known yet")
