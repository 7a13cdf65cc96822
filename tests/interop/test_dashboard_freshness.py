"""The page never shows as present what it does not know to be so."""

import re
import signal

import pytest
from playwright.sync_api import expect

from harness.broker import both_versions
from harness.browser import button, card, control
from harness.dashboard import publish_fleet
from harness.process import wait_until
from harness.site import PN_55D3, SAMSUNG

HOURS = """
[presets]
open = { power = "ON" }
[schedules.shop]
displays = ["a"]
default = "open"
"""
WATCH_FOR = """(pattern) => {
    window.sightings = [];
    new MutationObserver(() => sightings.push(...(document.body.innerText.match(pattern) ?? [])))
        .observe(document.body, { subtree: true, childList: true, characterData: true });
}"""


def test_a_site_that_stays_dead_after_a_power_cut_is_not_live_by_its_brokers_memory(site, page):
    site.broker.start(site.broker.with_persistence())
    dashboard = site.dashboard()
    page.goto(dashboard.url)
    expect(page.get_by_text("No displays yet.")).to_be_visible()
    gateway = site.gateway({"a": site.simulator(PN_55D3).display()}, more=HOURS)
    expect(card(page, "a")).to_contain_text("ShowingHDMI38 °C")
    site.broker.process.popen.send_signal(signal.SIGUSR1)
    site.client().sync()
    site.broker.kill()
    gateway.stop(signal.SIGKILL)
    site.broker.start(site.broker.with_persistence())
    assert site.retained()["bridge/availability"] == "online"

    # One dashboard has seen it all, and the other starts only now.
    latecomer = site.dashboard()
    other_tab = page.context.new_page()
    other_tab.goto(latecomer.url)
    for tab, server in [(page, dashboard), (other_tab, latecomer)]:
        expect(tab.get_by_text("The gateway site is down")).to_be_visible(timeout=90_000)
        expect(card(tab, "a")).not_to_contain_text("38 °C")
        expect(card(tab, "a").get_by_role("switch")).to_be_disabled()
        expect(tab.get_by_label("Schedule site/shop")).to_contain_text("Not known")
        assert "celsius" not in server.expect_metric('gateway_up{gateway="site"} 0')
        [row] = server.csv()
        assert (row["power"], row["status"], row["freshness"]) == ("", "unreachable", "old")
    expect(card(page, "a")).to_contain_text(re.compile(r"Not known since \d\d:\d\d, because its"))


def test_a_display_that_is_switched_off_leaves_a_gap_in_its_chart(site, page):
    display = site.simulator(SAMSUNG, "temperature=72")
    site.bring_up({"a": display.display(warm_up="0s")})
    dashboard = site.dashboard()
    page.goto(dashboard.url + "#/display/site/a")
    expect(page.get_by_role("img", name="From 72 to 72 °C, now 72 °C")).to_be_visible()
    button(page, "Switch off").click()
    expect(page.get_by_role("img", name="From 72 to 72 °C, not known now")).to_be_visible()
    expect(
        page.get_by_text(re.compile(r"switched off since \d.*last known values"))
    ).to_be_visible()
    points = page.evaluate("Object.values(Chart.instances)[0].data.datasets[0].data")
    assert [point["y"] for point in points] == [72, 72, None, None]
    assert "celsius" not in dashboard.request("/metrics")[1]
    assert dashboard.csv()[0]["temperature"] == ""


def test_without_the_broker_nothing_is_said_not_to_exist(site, page):
    dashboard = site.dashboard()
    for address in ["", "walls", "schedules", "gateways", "display/site/a"]:
        page.goto(f"{dashboard.url}#/{address}")
        expect(page.get_by_role("alert")).to_contain_text("Connection refused")
        expect(page.get_by_role("main")).to_contain_text("Not known yet")
        expect(page.get_by_role("main")).not_to_contain_text(re.compile("No [dvg]|No sch|no such"))
    site.broker.start(site.broker.with_logins({"somebody": "else"}))
    expect(page.get_by_role("alert")).to_contain_text("password", timeout=90_000)
    site.broker.kill()
    site.broker.start()
    expect(page.get_by_text("There is no such display")).to_be_visible(timeout=90_000)


def test_without_the_server_nothing_is_live_and_a_new_password_is_named(site, browser):
    site.bring_up({"a": site.simulator(PN_55D3).display()}, more=HOURS)
    listen = str(site.broker.new_port())
    dashboard = site.dashboard(listen=listen, env={"DISPLAY2MQTT_DASHBOARD_PASSWORD": "old"})
    with browser.new_context(http_credentials={"username": "", "password": "old"}) as context:
        page = context.new_page()
        page.goto(dashboard.url)
        expect(card(page, "a")).to_contain_text("Showing")
        dashboard.popen.send_signal(signal.SIGSTOP)
        expect(card(page, "a")).to_contain_text("because the dashboard's server cannot be reached")
        expect(page.get_by_role("main")).not_to_contain_text(re.compile("Showing|38 °C|Now: open"))
        dashboard.stop(signal.SIGKILL)
        page.get_by_role("link", name="Schedules").click()
        expect(page.get_by_role("main")).to_contain_text("Not known yet.")
        site.dashboard(listen=listen, env={"DISPLAY2MQTT_DASHBOARD_PASSWORD": "new"})
        expect(page.get_by_role("alert")).to_contain_text("The dashboard's password has changed")


@both_versions
def test_an_account_that_may_not_publish_is_named_as_the_cause(site, page, version):
    rules = "user gateway\ntopic readwrite #\nuser viewer\ntopic read display2mqtt/#\n"
    site.broker.start(site.broker.with_logins({"gateway": "a", "viewer": "b"}, rules))
    login = {"username": "gateway", "password": "a"}
    site.gateway({"a": site.simulator(PN_55D3).display()}, mqtt=login)
    options = ["--mqtt-username", "viewer", "--mqtt-version", version]
    page.goto(site.dashboard(*options, env={"DISPLAY2MQTT_MQTT_PASSWORD": "b"}).url)
    card(page, "a").get_by_role("switch").click()
    expect(card(page, "a")).to_contain_text("Allow the dashboard's account to publish commands.")
    expect(card(page, "a").get_by_role("switch")).to_be_checked()


def test_no_display_needs_attention_while_its_gateway_starts(site, page):
    site.broker.start("allow_anonymous true\nmax_queued_messages 0")
    chains = [
        site.simulator(SAMSUNG, "--address", "1-25", "--tcp", "0", checks_gaps=False)
        for _ in range(12)
    ]
    displays = {
        f"c{number}d{address}": chain.display(address=address)
        for number, chain in enumerate(chains)
        for address in range(1, 26)
    }
    page.goto(site.dashboard().url)
    expect(page.get_by_text("No displays yet.")).to_be_visible()
    page.evaluate(WATCH_FOR, r"displays? needs? attention")
    site.gateway(displays, "--log-level", "warning", more="[home_assistant]\nenabled = false")
    expect(button(page, "300 On")).to_be_visible(timeout=90_000)
    assert page.evaluate("sightings") == []


@pytest.mark.parametrize("reason", ["", "The display does not answer; check the cable."])
def test_gateways_of_the_first_two_releases(site, page, reason):
    """They have no screen status, no `interval_s` and no holds, and would reject `by`."""
    site.broker.start()
    anyone = site.client("display2mqtt", topics="old/+/set")
    publish_fleet(anyone, "old", 3)

    def report(uptime_s, timeouts):
        displays = {"d2": {"online": False, "timeouts": timeouts}}
        anyone.publish("old/bridge/health", {"uptime_s": uptime_s, "displays": displays}, True)

    info = {"version": "0.1", "displays": ["d0", "d1", "d2"], "schedules": {"shop": ["d0"]}}
    anyone.publish("old/bridge/info", info | {"presets": {"open": {"power": "ON"}}}, True)
    anyone.publish("old/shop/status", {"preset": "open", "paused": False}, True)
    anyone.publish("old/d1/state", {"power": "OFF"}, True)
    anyone.publish("old/d2/availability", "offline", True)
    report(0, 0)
    page.goto(site.dashboard().url)
    for key, word in [("d0", "Showing"), ("d1", "Resting"), ("d2", "Not known yet")]:
        expect(card(page, key)).to_contain_text(word)
    expect(page.get_by_label("Schedule old/shop")).to_contain_text("Now: open")
    expect(button(page, "Stay open until…")).to_be_hidden()
    anyone.publish("old/d2/offline-reason", reason, True)
    report(10, 3)
    expect(card(page, "d2")).to_contain_text(reason or "It does not answer.")
    expect(button(page, "1 Offline")).to_be_visible()

    card(page, "d0").get_by_role("link").click()
    control(page, "Power").get_by_role("switch").click()
    wait_until(lambda: anyone.messages, "the command")
    assert re.fullmatch(r'\{"id":"[\w-]+","power":"OFF"\}', anyone.messages[0].payload)
