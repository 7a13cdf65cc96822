"""Every command from the page is followed to its end, and none goes out by accident."""

import json
import re
import signal

import pytest
from playwright.sync_api import expect

from harness.browser import button, card, control, select, swipe
from harness.process import wait_until
from harness.site import PN_55D3, SAMSUNG

PRESETS = """
[presets]
closed = { power = "OFF" }
"""


def bring_up(site, simulators, more="", **keys):
    """Waits until the settings have been read, and returns a client and a dashboard."""
    displays = {key: each.display(warm_up="0s", **keys) for key, each in simulators.items()}
    client, _ = site.bring_up(displays, more=more)
    for key in simulators:
        wait_until(lambda key=key: client.json(f"{key}/state")["contrast"], "its settings")
    return client, site.dashboard()


def commands_for(client, key):
    """Once all that the page has sent so far has arrived."""
    client.sync()
    payloads = [json.loads(payload) for payload in client.history(f"{key}/set")]
    return [{k: v for k, v in each.items() if k not in ["id", "by"]} for each in payloads]


def failures(page):
    page.get_by_role("complementary").get_by_role("button", name="Show").click()
    return page.locator(".failures li")


def test_a_finger_that_scrolls_or_taps_on_a_slider_sends_nothing(site, phone):
    display = site.simulator(SAMSUNG)
    client, dashboard = bring_up(site, {"a": display})
    phone.goto(dashboard.url + "#/display/site/a")
    slider = phone.get_by_role("slider", name="Volume")
    expect(slider).to_have_value("30")
    for share, right, down in [(0.93, 0, -200), (0.3, 20, -150), (0.6, 0, 0)]:
        swipe(phone, slider, share, right, down)
        expect(slider).to_have_value("30")
        expect(phone.get_by_role("spinbutton", name="Volume")).to_have_value("30")
    assert phone.evaluate("scrollY") > 0

    swipe(phone, slider, 0.3, 200, 5)
    display.wait_for("0 volume=100")
    assert commands_for(client, "a") == [{"volume": 100}]


def test_controls_return_to_the_reported_value_and_a_double_click_acts_once(site, page):
    simulators = {key: site.simulator(SAMSUNG) for key in "ab"}
    client, dashboard = bring_up(site, simulators, settings_interval="1s")
    page.goto(dashboard.url + "#/display/site/a")
    slider = page.get_by_role("slider", name="Volume")
    box = page.get_by_role("spinbutton", name="Volume")
    expect(slider).to_have_value("30")
    place = slider.bounding_box()
    start = (place["x"] + 8 + 0.3 * (place["width"] - 16), place["y"] + place["height"] / 2)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + 80, start[1])
    expect(box).not_to_have_value("30")
    page.mouse.move(*start)
    page.mouse.up()
    simulators["a"].do("volume=55")
    expect(slider).to_have_value("55")
    box.fill("999")
    box.blur()
    expect(box).to_have_value("55")

    page.get_by_role("switch", name="Power").dblclick(delay=150)
    expect(page.get_by_role("switch", name="Power")).not_to_be_checked()
    slider.press("End")
    expect(control(page, "Volume")).to_contain_text("The display refused")
    expect(slider).to_have_value("55")
    assert commands_for(client, "a") == [{"power": "OFF"}, {"volume": 100}]

    page.get_by_role("link", name="All displays").click()
    select(page, "a", "b")
    button(page, "Compare").dblclick()
    expect(page.get_by_role("dialog")).to_have_count(1)
    page.keyboard.press("Escape")
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_twenty_tabs_work(site, page):
    display = site.simulator(PN_55D3)
    _, dashboard = bring_up(site, {"a": display})
    tabs = [page, *(page.context.new_page() for _ in range(19))]
    for tab in tabs:
        tab.goto(dashboard.url)
    card(tabs[-1], "a").get_by_role("switch").click()
    display.wait_for("1 power=OFF")
    for tab in tabs:
        expect(card(tab, "a")).to_contain_text("Resting")


def test_a_command_that_cannot_go_out_is_dropped_and_does_not_fire_later(site, page):
    display = site.simulator(PN_55D3)
    client, dashboard = bring_up(site, {"a": display})
    page.goto(dashboard.url)
    expect(card(page, "a")).to_contain_text("Showing")
    switch = card(page, "a").get_by_role("switch").element_handle()
    dashboard.popen.send_signal(signal.SIGSTOP)
    switch.evaluate("(element) => ((element.disabled = false), element.click())")
    expect(card(page, "a")).to_contain_text("It will not go out later.")
    dashboard.popen.send_signal(signal.SIGCONT)
    expect(card(page, "a")).to_contain_text("Showing")
    assert commands_for(client, "a") == []

    expect(failures(page)).to_contain_text(["It was dropped"])
    button(page, "Try again").click()
    display.wait_for("1 power=OFF")
    expect(page.locator(".commands > li")).to_have_text([re.compile("a: Switch off.*Done")])
    assert commands_for(client, "a") == [{"power": "OFF"}]


def test_a_command_whose_answer_is_lost_is_shown_as_done_once_the_server_is_heard(site, page):
    display = site.simulator(PN_55D3)
    _, dashboard = bring_up(site, {"a": display})
    page.goto(dashboard.url)
    page.route("**/api/command", lambda route: (route.fetch(), route.abort()))
    card(page, "a").get_by_role("switch").click()
    page.get_by_role("button", name="Commands").click()
    expect(page.locator(".commands > li")).to_have_text([re.compile("a: Switch off.*Done")])
    assert display.changes() == ["1 power=OFF"]


def test_every_failure_stays_in_every_tab_until_it_is_tried_again_or_dismissed(site, page):
    chains = [site.simulator(SAMSUNG, "--address", "1-6") for _ in range(8)]
    displays = {
        f"c{number}d{address}": chain.display(address=address, warm_up="0s")
        for number, chain in enumerate(chains)
        for address in range(1, 7)
    }
    client, _ = site.bring_up(displays)
    for address in range(1, 7):
        client.command(f"c7d{address}/power/set", "OFF")
    dashboard = site.dashboard()
    page.goto(dashboard.url)
    expect(button(page, "42 On")).to_be_visible()
    button(page, "Select all").click()
    page.get_by_role("combobox", name="Volume").select_option("20")
    page.get_by_role("combobox", name="Source").select_option("dvi")
    bar = page.get_by_label("Selected displays")
    expect(bar).to_contain_text("Failed for 6 of 48 displays")
    button(page, "Clear").click()
    select(page, "c0d1")
    expect(bar).not_to_contain_text("Failed")

    other_tab = page.context.new_page()
    other_tab.goto(dashboard.url + "#/gateways")
    expect(other_tab.get_by_text("2 commands have failed.")).to_be_visible()
    expect(failures(other_tab)).to_have_text(
        [
            re.compile(f"c7d{address}{setting}The display refused")
            for setting in ["Source: DVI", "Volume: 20"]
            for address in range(1, 7)
        ]
    )
    for address in range(1, 7):
        client.command(f"c7d{address}/power/set", "ON")
    button(other_tab, "Try again").last.click()
    for address in range(1, 7):
        chains[7].wait_for(f"{address} volume=20")
    assert commands_for(client, "c0d1") == [{"volume": 20}, {"source": "dvi"}]
    expect(page.get_by_text("Switch to DVI failed for 6 of 48 displays.")).to_be_visible()
    button(other_tab, "Dismiss").click()
    expect(page.get_by_role("complementary").get_by_role("button")).to_have_count(0)


def test_a_preset_with_one_bad_value_shows_that_as_the_cause(site, page):
    display = site.simulator("sharp-pn")
    preset = (
        "[presets]\nbright = { contrast = 20, mute = 'ON', backlight_level = 80, freeze = 'ON' }"
    )
    _, dashboard = bring_up(site, {"a": display, "b": site.simulator(SAMSUNG)}, preset)
    page.goto(dashboard.url)
    select(page, "a")
    page.get_by_role("combobox", name="Preset").select_option("bright")
    expect(page.get_by_label("Selected displays")).to_contain_text("it takes 0 to 31")
    expect(failures(page)).to_have_text(
        [
            re.compile("Backlight level: 80.*it takes 0 to 31"),
            re.compile("Contrast: 20Nothing was sent"),
            re.compile("Mute: OnNothing was sent"),
        ]
    )
    button(page, "Try again").click()
    expect(page.locator(".commands > li").last).to_contain_text("Done")
    assert sorted(display.changes()) == ["0 contrast=20", "0 mute=ON"]
    expect(page.locator(".failures li")).to_contain_text(["Backlight level"])


def test_a_command_whose_gateway_or_server_goes_away_is_not_left_as_sending(site, page):
    _, gateway = site.bring_up({"a": site.simulator(PN_55D3).display()})
    listen = str(site.broker.new_port())
    dashboard = site.dashboard(listen=listen)
    page.goto(dashboard.url)
    expect(card(page, "a")).to_contain_text("Showing")
    gateway.popen.send_signal(signal.SIGSTOP)
    card(page, "a").get_by_role("switch").click()
    page.get_by_role("button", name="Commands").click()
    expect(page.locator(".commands")).to_contain_text("Sending…")
    wait_until(lambda: '"open":1' in dashboard.request("/api/page/walls")[1], "the command")
    gateway.stop(signal.SIGKILL)
    expect(page.locator(".failures")).to_contain_text("Its gateway went down, so it may or may not")
    dashboard.stop()
    expect(page.get_by_role("alert")).to_be_visible()
    site.dashboard(listen=listen)
    expect(page.get_by_role("alert")).to_be_hidden()
    expect(page.locator(".failures")).to_contain_text("Its gateway went down")


def test_one_picture_is_done_when_the_last_position_is_written(site, page):
    chain = site.simulator(SAMSUNG, "--address", "1-2", "--turnaround", "150ms")
    displays = {key: chain.display(address=at + 1) for at, key in enumerate(["left", "right"])}
    client, _ = site.bring_up(displays, more="[groups.wall]\nlayout = [['left', 'right']]")
    page.goto(site.dashboard().url + "#/walls")
    expect(page.get_by_text("Shows separate pictures")).to_be_visible()
    button(page, "One picture").click()
    expect(page.get_by_text("Done for 2 displays")).to_be_visible()
    client.sync()
    assert [len(client.results(key)) for key in displays] == [4, 4]
    assert "2 wall_position=2" in chain.changes()
    expect(page.get_by_text("Shows one picture")).to_be_visible()
    expect(page.locator(".screen")).to_contain_text(["Part 1 of 2 × 1", "Part 2 of 2 × 1"])  # noqa: RUF001
    client.command("right/wall_position/set", "1")
    expect(page.get_by_text("Mixed")).to_be_visible()
    button(page, "Separate pictures").click()
    expect(page.locator(".screen")).to_contain_text(["Whole picture"] * 2)


def test_a_question_names_its_displays_and_ends_with_its_page(site, page):
    simulators = {key: site.simulator(SAMSUNG) for key in ["hall", "door", "till"]}
    client, dashboard = bring_up(site, simulators, PRESETS)
    page.goto(dashboard.url)
    page.get_by_role("link", name="hall").click()
    page.get_by_text("Service settings").click()
    page.get_by_role("button", name="Restart").click()
    expect(page.get_by_role("dialog", name="Restart hall?")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("dialog")).to_have_count(0)

    button(page, "Select all").click()
    page.get_by_role("combobox", name="Preset").select_option("closed")
    expect(page.get_by_role("dialog")).to_contain_text(re.compile("off.*3 .*door · hall · till"))
    button(page, "Cancel").click()
    page.get_by_role("searchbox").fill("till")
    expect(page.get_by_text("2 of them are not shown here.")).to_be_visible()
    button(page, "Unselect them").click()
    button(page, "Switch off").click()
    simulators["till"].wait_for("0 power=OFF")
    assert [commands_for(client, key) for key in ["hall", "door"]] == [[], []]


def test_a_copy_is_of_fresh_values_keeps_each_level_and_leaves_the_wall_alone(site, page):
    in_wall = "wall_enabled=ON wall_columns=2 wall_rows={} wall_position={}"
    simulators = {
        "from": site.simulator(SAMSUNG, *in_wall.format(1, 1).split()),
        "samsung": site.simulator(SAMSUNG, *in_wall.format(2, 4).split()),
        "sharp": site.simulator("sharp-pn"),
        "epson": site.simulator("epson-projector"),
    }
    client, dashboard = bring_up(site, simulators)
    wait_until(lambda: client.json("from/state")["backlight_level"] == 50, "the first reading")
    simulators["from"].do("backlight_level=25")
    page.goto(dashboard.url)
    select(page, *simulators)
    button(page, "Compare").click()
    rows = page.get_by_role("dialog").get_by_role("row")
    expect(rows.filter(has_text="Backlight level").get_by_role("cell")).to_have_text(
        ["25 %", "≠ 50 %", "≠ 15 of 31", "–"]  # noqa: RUF001
    )
    page.get_by_label("Show all settings").check()
    expect(rows.filter(has_text="Contrast").get_by_role("cell").last).to_contain_text("127 of 255")

    button(page, "Copy to the others…").click()
    listed = page.get_by_role("dialog").get_by_role("list")
    expect(listed.nth(0)).to_have_text("Backlight level: 50 % → 25 %")
    expect(listed.nth(1)).to_contain_text("Backlight level: 15 of 31 → 8 of 31")
    lines = [listed.nth(at).get_by_text("→").count() for at in range(3)]
    page.get_by_role("button", name=re.compile(r"Change \d+ settings")).click()
    expect(page.get_by_text("Done for 3 displays")).to_be_visible()
    assert simulators["samsung"].changes() == ["0 backlight_level=25"]
    assert "0 backlight_level=8" in simulators["sharp"].changes()
    for key, listed_count in zip(["samsung", "sharp", "epson"], lines, strict=True):
        [sent] = commands_for(client, key)
        assert len(sent) == listed_count
        assert {re.split("[ =]", change)[1] for change in simulators[key].changes()} <= set(sent)


@pytest.mark.parametrize("reason", ["switched off", "silent"])
def test_a_display_that_cannot_be_read_afresh_is_left_out_of_a_comparison(site, page, reason):
    simulators = {key: site.simulator(SAMSUNG, checks_gaps=False) for key in "abc"}
    client, dashboard = bring_up(site, simulators, poll_interval="10min")
    if reason == "silent":
        simulators["c"].do("unplug")
    else:
        client.command("c/power/set", "OFF")
    page.goto(dashboard.url)
    select(page, *simulators)
    button(page, "Compare").click()
    expect(page.get_by_role("dialog", name="The settings of 2 displays")).to_be_visible()
    expect(page.get_by_role("dialog")).to_contain_text("c is left out.")
