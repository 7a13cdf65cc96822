"""The page in Chromium, against the real dashboard, gateway, broker and simulator."""

import json
import signal

import pytest
from playwright.sync_api import expect

from harness import supervisor
from harness.browser import button, card, control
from harness.dashboard import publish_fleet
from harness.process import wait_until
from harness.site import PN_55D3, PO_55, SAMSUNG

MARKUP = "<img src=x onerror=alert(1)> & <b>Hall</b>"


def test_the_overview_acts_follows_and_puts_trouble_first(site, page):
    left, right = site.simulator(PN_55D3), site.simulator(PN_55D3)
    quick = {"poll_interval": "500ms", "warm_up": "0s"}
    displays = {
        "left": left.display(**quick),
        "right": right.display(name=MARKUP, area=MARKUP, **quick),
    }
    _, gateway = site.bring_up(displays, more="[groups.wall]\ndisplays = ['left', 'right']")
    page.goto(site.dashboard().url)
    expect(card(page, MARKUP)).to_contain_text("HDMI38 °C")
    assert page.locator("main img, main b").count() == 0

    card(page, "left").get_by_role("switch").focus()
    page.keyboard.press("Space")
    left.wait_for("1 power=OFF")
    expect(page.get_by_role("button", name="1 Off")).to_be_visible()
    right.do("temperature=70")
    expect(page.get_by_role("heading").nth(1)).to_have_text("1 display needs attention")
    expect(page.locator(".card").first).to_contain_text("70 °C")
    expect(card(page, "left").get_by_role("switch")).to_be_focused()
    page.get_by_role("button", name="1 Hot").click()
    expect(page.locator(".card")).to_have_count(1)
    page.get_by_role("button", name="2 All").click()
    page.get_by_role("searchbox").fill("LEFT")
    expect(page.locator(".card")).to_have_count(1)
    page.get_by_role("searchbox").clear()

    page.get_by_role("button", name="Select wall").click()
    page.get_by_role("button", name="Switch on").click()
    expect(page.get_by_text("Done for 2 displays")).to_be_visible()
    for answer in ["Cancel", "Switch off"]:
        assert "1 power=OFF" not in right.changes()
        page.get_by_label("Selected displays").get_by_role("button", name="Switch off").click()
        page.get_by_role("dialog").get_by_role("button", name=answer).click()
    expect(page.get_by_role("button", name="2 Off", exact=True)).to_be_visible()

    page.get_by_role("link", name="Gateways").click()
    expect(page.get_by_role("row").filter(has_text=left.port)).to_contain_text("Open")
    page.go_back()
    gateway.stop(signal.SIGKILL)
    expect(card(page, "left")).to_contain_text("its gateway is down")
    expect(card(page, "left").get_by_role("switch")).to_be_disabled()


def test_one_displays_controls_show_pending_done_and_failure(site, page):
    display = site.simulator(PN_55D3)
    _, gateway = site.bring_up({"a": display.display(name=MARKUP, poll_interval="500ms")})
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(site.dashboard().url + "#/display/site/a")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    expect(page.get_by_text("Since the dashboard started, at")).to_be_visible()

    gateway.popen.send_signal(signal.SIGSTOP)
    page.get_by_role("combobox", name="Source").select_option(label="VGA")
    expect(control(page, "Source")).to_contain_text("Sending…")
    gateway.popen.send_signal(signal.SIGCONT)
    display.wait_for("1 source=vga")
    expect(page.get_by_role("listitem").filter(has_text="Source: VGA")).to_contain_text("Done")
    page.get_by_role("slider", name="Brightness").press("End")
    display.wait_for("1 brightness=100")
    page.get_by_role("button", name="Key Menu").click()
    display.wait_for("1 remote_key=menu")
    display.do("volume=77")
    expect(page.get_by_role("spinbutton", name="Volume", exact=True)).to_have_value("77")
    display.do("temperature=55")
    expect(page.get_by_role("img", name="From 38 to 55 °C")).to_be_visible()

    page.get_by_role("switch", name="Power").click()
    expect(page.get_by_role("switch", name="Power")).not_to_be_checked()
    page.get_by_role("combobox", name="Source").select_option(label="HDMI")
    expect(control(page, "Source")).to_contain_text("The display refused")
    expect(page.get_by_role("combobox", name="Source")).to_have_value("vga")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_an_arrow_key_does_not_carry_out_an_action(site, page):
    site.broker.start()
    anyone = site.client("display2mqtt", topics="big/d0/set")
    publish_fleet(anyone, "big", 1)
    wipe = {"kind": "action", "access": "w", "options": ["logs", "media", "usb"]}
    anyone.publish("big/d0/info", {"attributes": {"wipe": wipe}}, retain=True)
    page.goto(site.dashboard().url + "#/display/big/d0")
    expect(page.get_by_role("combobox", name="Wipe")).to_be_enabled()
    page.get_by_role("combobox", name="Wipe").press("ArrowDown")
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    wait_until(lambda: anyone.messages, "the command")
    assert json.loads(anyone.messages[0].payload)["wipe"] == "usb"


def test_the_page_of_a_removed_display_says_nothing_more_of_it(site, page):
    site.broker.start()
    anyone = site.client("display2mqtt", topics="sync")
    publish_fleet(anyone, "big", 1)
    anyone.publish("big/d0/availability", "offline", retain=True)
    page.goto(site.dashboard().url + "#/display/big/d0")
    expect(page.get_by_text("It does not answer.")).to_be_visible()
    anyone.publish("big/bridge/info", {"version": "0", "displays": []}, retain=True)
    expect(page.get_by_role("heading", level=1)).to_have_text("There is no such display")
    expect(page.get_by_text("It does not answer.")).to_be_hidden()


def test_a_lost_broker_or_server_is_shown_and_recovers_without_a_reload(site, page):
    site.bring_up({"a": site.simulator(PO_55).display()})
    listen = str(site.broker.new_port())
    dashboard = site.dashboard(listen=listen)
    page.goto(dashboard.url)
    expect(card(page, "a")).to_contain_text("38 °C")
    site.broker.kill()
    expect(page.get_by_role("alert")).to_contain_text("no connection to the MQTT broker since")
    site.broker.start()
    expect(card(page, "a")).to_contain_text("38 °C")
    dashboard.stop()
    expect(page.get_by_role("alert")).to_contain_text("server does not answer")
    site.dashboard("--read-only", listen=listen)
    expect(page.get_by_text("Read-only")).to_be_visible()
    expect(page.get_by_role("alert")).to_be_hidden()
    expect(card(page, "a").get_by_role("switch")).to_be_hidden()


def test_a_sleeping_display_can_be_switched_on(site, page):
    asleep = {"model": "philips-sicp", "port": f"tcp://127.0.0.1:{site.broker.new_port()}"}
    waking = {"mac": "02:00:00:00:00:01", "wake_address": f"127.0.0.1:{site.broker.new_port()}"}
    site.broker.start()
    gateway = site.gateway({"a": asleep | waking, "b": asleep | {"address": 2}})
    page.goto(site.dashboard().url)
    card(page, "a").get_by_role("switch").click()
    gateway.wait_for("a: it does not answer, so it gets Wake-on-LAN")
    expect(card(page, "b").get_by_role("switch")).to_be_disabled()


@pytest.mark.parametrize(("password", "status"), [("wrong", 401), ("right", 200)])
def test_a_password(site, browser, password, status):
    site.broker.start()
    dashboard = site.dashboard(env={"DISPLAY2MQTT_DASHBOARD_PASSWORD": "right"})
    with browser.new_context(http_credentials={"username": "", "password": password}) as context:
        page = context.new_page()
        assert page.goto(dashboard.url).status == status
        expect(page.get_by_text("Live" if status == 200 else "missing or wrong")).to_be_visible()


def test_it_works_under_a_proxys_sub_path(site, page):
    display = site.simulator(PN_55D3)
    site.bring_up({"a": display.display()})
    dashboard = site.dashboard()

    page.goto(f"http://127.0.0.1:{supervisor.proxy(site, dashboard.port, '/screens')}/screens/")
    page.get_by_role("link", name="a", exact=True).click()
    page.get_by_role("switch", name="Power").click()
    display.wait_for("1 power=OFF")


def test_it_works_in_the_frame_of_home_assistants_ingress(site, page):
    display = site.simulator(PN_55D3)
    site.bring_up({"a": display.display()})
    dashboard = site.dashboard("--ingress", supervisor.ADDRESS)
    proxy_port = supervisor.proxy(site, dashboard.port, "/api/hassio_ingress/x1", True)
    page.goto(f"http://127.0.0.1:{proxy_port}/")
    frame = page.frame_locator("iframe")
    frame.get_by_role("link", name="a", exact=True).click()
    frame.get_by_role("switch", name="Power").click()
    display.wait_for("1 power=OFF")


def test_a_thousand_displays_come_in_pages_and_a_way_back_keeps_the_place(site, page):
    site.broker.start()
    anyone = site.client("display2mqtt", topics="sync")
    publish_fleet(anyone, "big", 1000)
    page.goto(site.dashboard().url)
    expect(button(page, "1,000 On")).to_be_visible()
    expect(page.locator(".card")).to_have_count(96)
    page.evaluate("""() => {
        window.changes = [];
        const observer = new MutationObserver((records) => changes.push(...records));
        observer.observe(document.querySelector(".cards"), { subtree: true, childList: true });
    }""")
    anyone.publish("big/d5/state", {"power": "ON", "temperature": 41})
    expect(card(page, "d5")).to_contain_text("41 °C")
    assert page.evaluate("changes.length") == 1

    button(page, "Table").click()
    button(page, "Next").click()
    expect(page.get_by_text("97 to 192 of 1,000")).to_be_visible()
    far_down = page.get_by_role("link", name="d180")
    far_down.scroll_into_view_if_needed()
    place = far_down.bounding_box()
    expect(button(page, "Temperature")).to_be_in_viewport()
    far_down.click()
    expect(page.get_by_role("heading", level=1)).to_have_text("d180")
    page.go_back()
    expect(far_down).to_be_focused()
    assert far_down.bounding_box() == place
    expect(button(page, "Temperature")).to_be_in_viewport()

    button(page, "Select all").click()
    expect(page.get_by_label("Selected displays")).to_contain_text("1,000 selected")


def test_a_search_ignores_accents_and_a_long_name_stays_whole(site, phone):
    site.broker.start()
    anyone = site.client("display2mqtt", topics="sync")
    publish_fleet(anyone, "big", 3)
    for key, name in [("d0", "Café Søndre Straße"), ("d1", "東" * 100), ("d2", "x" + "東" * 400)]:
        anyone.publish(f"big/{key}/info", {"name": name, "attributes": {}}, retain=True)
    phone.goto(site.dashboard().url)
    names = ["Café Søndre Straße", "x" + "東" * 341, "東" * 100]
    expect(phone.locator(".card .name")).to_have_text(names)
    assert phone.evaluate("document.documentElement.scrollWidth") == 360
    for words in ["cafe", "CAFÉ sondre", "strasse"]:
        phone.get_by_role("searchbox").fill("nothing")
        expect(phone.get_by_text("No display matches.")).to_be_visible()
        phone.get_by_role("searchbox").fill(words)
        expect(phone.locator(".card .name")).to_have_text(names[:1])


def test_a_gateway_with_fifty_thousand_presets_leaves_the_page_usable(site, page):
    site.broker.start()
    anyone = site.client("display2mqtt", topics="sync")
    publish_fleet(anyone, "big", 2)
    presets = {f"p{number}": {"power": "ON"} for number in range(50_000)}
    info = {"version": "0", "displays": ["d0", "d1"], "presets": presets}
    anyone.publish("big/bridge/info", info, retain=True)
    page.goto(site.dashboard().url)
    button(page, "Select all").click()
    expect(page.get_by_role("combobox", name="Preset").locator("option")).to_have_count(201)
    expect(page.get_by_role("alert")).to_be_hidden()


def test_a_samsung_at_id_0_shows_its_faults_and_takes_keys(site, page):
    display = site.simulator(SAMSUNG, "fan_fault=ON")
    site.bring_up({"menu": display.display()})
    page.goto(site.dashboard().url)
    page.get_by_role("link", name="menu", exact=True).click()
    page.get_by_role("button", name="Key Home").dblclick()
    display.wait_for("0 remote_key=home", 2)
    expect(control(page, "Volume")).to_be_visible()
    for service_setting in ["Contrast", "Wall position", "Restart", "Fan fault"]:
        expect(control(page, service_setting)).to_be_hidden()
    page.get_by_text("Service settings").click()
    expect(control(page, "Contrast")).to_be_visible()
    expect(control(page, "Fan fault")).to_contain_text("Yes")
    expect(control(page, "Lamp fault")).to_contain_text("No")
