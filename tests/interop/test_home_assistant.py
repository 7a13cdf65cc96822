"""The real Home Assistant, under the Python that `./run interop` installs for it."""

import json
import re
import shutil
import signal
from pathlib import Path

import pytest

from harness.docs import ROOT, examples
from harness.process import wait_until
from harness.site import LCD8205, PN_55D3, PO_55
from harness.sleeper import Sleeper
from harness.text_device import text_device

PATIENCE_S = 180
OWN_ENTITIES = ["offline_reason", "screen_problem", "screen_status"]


class HomeAssistant:
    """Keeps its registries across restarts."""

    def __init__(self, site):
        self._site = site
        self.folder = site.folder / "home-assistant"
        self.folder.mkdir()
        (self.folder / "configuration.yaml").touch()
        self._http_port = site.broker.new_port()
        self._process = None
        self._log = []

    def start(self):
        site, script = self._site, Path(__file__).with_name("home_assistant_host.py")
        python = site.build_dir / "home-assistant/bin/python"
        if not python.exists():
            pytest.skip("SKIPPED: Home Assistant needs micromamba, for a newer Python")
        arguments = [self.folder, site.broker.port, self._http_port]
        self._process = site.tool(python, script, *arguments)
        return self

    def stop(self):
        self._process.popen.stdin.close()
        assert self._process.wait(PATIENCE_S) == 0, self._process.log
        self._log += self._process.stderr

    def ask(self, request, **arguments):
        process, count = self._process, len(self._process.stdout)
        process.type(json.dumps([request, arguments]))
        wait_until(lambda: len(process.stdout) > count or process.popen.poll(), request, PATIENCE_S)
        assert len(process.stdout) > count, process.log
        return json.loads(process.stdout[count])

    def until(self, condition, what):
        """Waits until a condition holds for the entities, and returns them."""
        return wait_until(
            lambda: condition(found := self.ask("entities")) and found, what, PATIENCE_S
        )

    def expect(self, entity_id, state):
        self.until(
            lambda found: found.get(entity_id, {}).get("state") == state, f"{entity_id} {state}"
        )

    def complaints(self, *expected):
        """Its warnings and errors, but for two about how it has been set up here."""
        ignored = ["aiohttp_fast_zlib", "calls async_forward_entry_setups", *expected]
        # The line after an unretrieved exception names its task.
        log = "\n".join(self._log).replace("never retrieved\n", "never retrieved: ")
        lines = [line for line in log.splitlines() if re.match("WARNING|ERROR|CRITICAL", line)]
        return [line for line in lines if not any(words in line for words in ignored)]


def key_of(model):
    return model["name"].replace("-", "_")


def test_every_entity_of_every_model_is_created_and_gets_its_value(site):
    models = json.loads(site.finish("models", "--json").output)
    displays, readable, expected = {}, set(), {"site_bridge_availability"}
    for model in models:
        attributes = model["attributes"]
        enable = [name for name in attributes if attributes[name]["needs_enable"]]
        wall = ["wall_enabled=ON"] if "wall_enabled" in attributes else []
        simulator = site.simulator(model["name"], *wall)
        displays[key_of(model)] = simulator.display(enable=enable, area="Hall")
        expected |= {f"{key_of(model)}_{name}" for name in [*attributes, *OWN_ENTITIES]}
        readable |= {f"{key_of(model)}_{n}" for n in attributes if "r" in attributes[n]["access"]}
    expected |= {"site_all_power", "site_all_volume"}
    client, _ = site.bring_up(displays)
    # Over CEC, the input is known only once somebody has chosen one.
    assert client.command("hdmi_cec/source/set", "this")[0]["status"] == "ok"

    home = HomeAssistant(site).start()
    first = home.until(lambda found: len(found) >= len(expected), "every entity")
    assert {entity_id.split(".")[1] for entity_id in first} == expected
    assert len(expected) > 340
    for model in models:
        own = [
            e
            for e in first.values()
            if re.match(rf"display2mqtt_site_{key_of(model)}_[0-9a-f]{{8}}_", e["unique_id"])
        ]
        assert 5 <= sum(entity["enabled"] for entity in own) <= 22
    assert first["switch.agneovo_po_55_power"]["category"] is None
    assert first["sensor.nec_lcd8205_operating_hours"]["category"] == "diagnostic"
    assert not first["number.agneovo_po_55_vga_phase"]["enabled"]
    home.ask("enable")
    home.stop()

    def all_known(found):
        states = {entity_id.split(".")[1]: entity["state"] for entity_id, entity in found.items()}
        return not any(states[name] in [None, "unknown", "unavailable"] for name in readable)

    entities = home.start().until(all_known, "every value")
    assert entities["sensor.agneovo_po_55_temperature"]["attributes"] == {
        "state_class": "measurement",
        "unit_of_measurement": "°C",
        "device_class": "temperature",
        "icon": "mdi:thermometer",
        "friendly_name": "agneovo_po_55 Temperature",
    }
    fault = entities["binary_sensor.samsung_mdc_fan_fault"]
    assert (fault["state"], fault["attributes"]["device_class"]) == ("off", "problem")
    devices = home.ask("devices")
    assert devices["agneovo_po_55"]["firmware"] == "1.08"
    assert devices["agneovo_pn_55d3"] == {
        "manufacturer": "AG Neovo",
        "model": "PN-55D3",
        "firmware": None,
        "serial_number": "SIM00000000001",
        "area": "Hall",
        "via": "display2mqtt site",
    }
    home.stop()
    assert home.complaints() == []


def test_each_platform_acts_on_the_display_and_follows_it(site):
    left, right = site.simulator(PN_55D3), site.simulator(PO_55)
    displays = {"left": left.display(poll_interval="1s"), "right": right.display()}
    site.bring_up(displays, more=examples("docs/groups.md", "toml")[0])
    home = HomeAssistant(site).start()
    home.until(lambda found: len(found) == 38 + 57 + 3 + 3 + 1, "every entity")
    home.ask("enable")
    home.stop()
    home.start().until(
        lambda found: all(e["state"] not in [None, "unavailable"] for e in found.values()), "them"
    )

    for entity_id, service, data, change in [
        ("number.left_volume", "set_value", {"value": 12}, "volume=12"),
        ("select.left_source", "select_option", {"option": "vga"}, "source=vga"),
        ("select.left_gamma", "select_option", {"option": "2.0"}, "gamma=2.0"),
        ("select.left_remote_key", "select_option", {"option": "menu"}, "remote_key=menu"),
        ("number.left_wall_preset_save", "set_value", {"value": 3}, "wall_preset_save=3"),
        ("button.left_auto_adjust", "press", {}, "auto_adjust=PRESS"),
        ("switch.left_wall_enabled", "turn_on", {}, "wall_enabled=ON"),
    ]:
        home.ask("call", service=service, entity_id=entity_id, **data)
        left.wait_for(f"1 {change}")
    home.expect("select.left_gamma", "2.0")
    home.expect("select.left_remote_key", "unknown")
    home.expect("select.wall_source", "unknown")

    left.do("temperature=61")
    home.expect("sensor.left_temperature", "61")
    left.do("source=hdmi")
    home.expect("select.wall_source", "hdmi")
    action = json.loads(examples("docs/home-assistant.md", "json")[0])
    home.ask("call", service=action["action"].split(".")[1], **action["target"])
    for display in [left, right]:
        display.wait_for("1 power=OFF")
    home.expect("switch.wall_power", "off")
    left.do("unplug")
    home.expect("switch.left_power", "unavailable")
    home.stop()
    assert home.complaints() == []


def test_restarts_deletions_and_changes_of_the_configuration(site):
    display, other = site.simulator(PN_55D3), site.simulator(LCD8205)
    displays = {
        "a": display.display(poll_interval="1s"),
        "b": other.display(),
        "c": site.simulator(PO_55).display(),
    }
    site.broker.start()
    home = HomeAssistant(site).start()
    home.ask("entities")
    gateway = site.gateway(displays)

    def still_follows(temperature):
        display.do(f"temperature={temperature}")
        home.expect("sensor.a_temperature", str(temperature))
        home.expect("switch.a_power", "on")

    def lacks(*starts):
        home.until(lambda found: not any(key.startswith(starts) for key in found), f"no {starts}")

    still_follows(40)
    home.ask("enable", entity_id="number.a_treble")
    home.ask("delete", entity_id="switch.a_power")
    still_follows(41)
    site.broker.kill()
    site.broker.start()
    still_follows(42)
    home.stop()
    site.broker.kill()
    site.broker.start()
    home.start()
    still_follows(43)

    assert gateway.stop() == 0
    home.expect("switch.a_power", "unavailable")
    home.expect("binary_sensor.site_bridge_availability", "off")
    del displays["b"]
    displays["a"]["disable"] = ["volume", "bass"]
    gateway = site.gateway(displays)
    lacks("switch.b_", "number.a_volume", "number.a_bass")
    still_follows(44)
    home.until(lambda found: found.get("number.a_treble", {}).get("enabled"), "the choice to last")

    # The same while Home Assistant is down.
    home.stop()
    assert gateway.stop() == 0
    del displays["c"]
    displays["a"]["disable"] = ["volume", "bass", "brightness", "tint"]
    client = site.client()
    gateway = site.gateway(displays)
    client.expect("bridge/availability", "online")
    home.start()
    lacks("switch.c_", "number.a_brightness", "number.a_tint", "switch.site_all_")
    still_follows(45)
    assert set(home.ask("devices")) == {"a", "display2mqtt site"}

    assert gateway.stop() == 0
    site.finish("purge", "-c", site.folder / "site.toml")
    wait_until(lambda: home.ask("entities") == home.ask("devices") == {}, "an empty registry")
    home.stop()
    # It blanks a removed device's topic for each disabled entity, and warns of its own messages.
    of_itself = "No device components to cleanup"
    # The test kills the broker, also while Home Assistant is announcing that it is online.
    lost = ["The connection was lost", "name='mqtt re-subscribe and birth'"]
    # If the broker dies with input unread, the kernel resets the connection.
    lost += ["paho.mqtt.client failed to receive on socket: [Errno 104]"]
    # A state without a disabled attribute goes out ahead of the document that removes its entity.
    disabled = "'dict object' has no attribute 'volume'", "'dict object' has no attribute 'bass'"
    deleted = "Although entity switch.a_power was removed"
    assert home.complaints(of_itself, deleted, *lost, *disabled) == []


def test_a_sleeping_displays_power_switch_stays_usable(site):
    sleeper = Sleeper(site, "philips-sicp")
    display = sleeper.simulator
    site.broker.start()
    site.gateway({"a": sleeper.display()})
    home = HomeAssistant(site).start()
    home.expect("switch.a_power", "unknown")
    home.expect("select.a_source", "unavailable")
    home.ask("call", service="turn_on", entity_id="switch.a_power")
    sleeper.wake_after(1)
    home.expect("switch.a_power", "on")
    home.expect("select.a_source", "hdmi")
    home.expect("sensor.a_offline_reason", "unknown")

    # It falls asleep while it is believed to be on, and one click wakes it again.
    client = site.client()
    display.do("unplug")
    display.do("power=OFF")
    home.expect("switch.a_power", "unknown")
    home.until(lambda found: "cable" in found["sensor.a_offline_reason"]["state"], "the reason")
    assert set(client.history("a/power")) == {"ON"}
    home.ask("call", service="toggle", entity_id="switch.a_power")
    display.do("plug")
    display.wait_for("1 power=ON", 2)
    home.expect("switch.a_power", "on")
    home.expect("sensor.a_offline_reason", "unknown")
    home.stop()
    assert home.complaints() == []


def test_a_hold_and_a_screen_problem(site):
    display = site.simulator(PN_55D3)
    plan = (
        "[presets]\nopen.power = 'ON'\nclosed.power = 'OFF'\n[schedules.shop]\ndisplays = ['a']\n"
        "default = 'closed'\nperiods = [{ dates = ['2090-01-02'], preset = 'open' }]"
    )
    client, _ = site.bring_up({"a": display.display(poll_interval="1s")}, more=plan)
    home = HomeAssistant(site).start()
    home.expect("sensor.a_screen_status", "resting")
    home.expect("sensor.shop_hold_ends", "unknown")
    home.ask("call", service="select_option", entity_id="select.shop_hold", option="open for 2h")
    home.expect("sensor.a_screen_status", "showing")
    home.expect("binary_sensor.a_screen_problem", "off")
    home.until(lambda found: found["sensor.shop_hold_ends"]["state"].startswith("20"), "its end")
    assert client.json("shop/status")["hold"]["by"] == "Home Assistant"
    display.do("unplug")
    home.expect("binary_sensor.a_screen_problem", "on")
    status = home.until(lambda found: found["sensor.a_screen_status"]["state"] == "offline", "it")
    assert "cable" in status["sensor.a_screen_status"]["attributes"]["reason"]
    display.do("plug")
    home.ask("call", service="press", entity_id="button.shop_end_hold")
    home.expect("sensor.a_screen_status", "resting")
    home.expect("sensor.shop_hold_ends", "unknown")
    home.stop()
    assert home.complaints() == []


def test_presets_and_schedules_and_their_removal_by_a_reload(site):
    display = site.simulator(PN_55D3)
    displays = {"left": display.display(), "right": site.simulator(PN_55D3).display()}
    plan = (
        "[presets]\nloud = { volume = 80 }\nquiet = { volume = 30 }\n"
        "[schedules.shop]\ndisplays = ['left']\n"
        "default = 'quiet'\nperiods = [{ dates = ['2030-01-02'], preset = 'loud' }]"
    )
    client, gateway = site.bring_up(displays, more=plan, gateway={"timezone": "Europe/Berlin"})
    home = HomeAssistant(site).start()
    home.expect("sensor.shop_preset", "quiet")
    home.expect("sensor.shop_next_change", "2030-01-01T23:00:00+00:00")
    home.expect("switch.shop_paused", "off")
    home.ask("call", service="turn_on", entity_id="switch.shop_paused")
    home.expect("switch.shop_paused", "on")
    assert client.json("shop/status")["paused"]
    home.ask("call", service="select_option", entity_id="select.left_preset", option="loud")
    display.wait_for("volume=80")

    site.config({"left": displays["left"]})
    gateway.popen.send_signal(signal.SIGHUP)
    home.until(
        lambda found: not any(re.search(r"\.shop|\.right|preset$", name) for name in found),
        "the removal",
    )
    home.expect("number.left_volume", "80")
    home.stop()
    assert home.complaints("No device components to cleanup") == []


def test_the_energy_sensor_is_fit_for_the_energy_dashboard(site):
    site.bring_up({"a": site.simulator(PN_55D3).display(watts=3600)})
    home, name = HomeAssistant(site).start(), "sensor.a_energy_used"

    def has_risen(found):
        state = found.get(name, {}).get("state", "")
        return re.fullmatch(r"0\.\d+", state) and float(state) > 0

    attributes = home.until(has_risen, "some energy")[name]["attributes"]
    wanted = {
        "device_class": "energy",
        "state_class": "total_increasing",
        "unit_of_measurement": "kWh",
    }
    assert wanted.items() <= attributes.items()
    home.stop()
    assert home.complaints() == []


def test_an_lg_that_is_silent_in_standby_keeps_its_power_switch(site):
    state = {"ka": "00"}

    def answer(request):
        command, _, data = request.split()
        if state["ka"] == "00" and (command, data) != ("ka", "01"):
            return ""
        if data != "ff":
            state[command] = data
        return (
            f"{command[1]} 01 OK{state[command]}x" if command in state else f"{command[1]} 01 NG00x"
        )

    port, _ = text_device(site, r"\w\w 01 \w\w\r", answer)
    site.broker.start()
    client = site.client()
    site.gateway({"a": {"model": "lg-tv", "port": port, "poll_interval": "1s", "warm_up": "1s"}})
    home = HomeAssistant(site).start()
    wait_until(lambda: client.latest.get("a/offline-reason"), "the silence")
    home.expect("switch.a_power", "unknown")
    for _ in range(2):
        home.ask("call", service="turn_on", entity_id="switch.a_power")
        home.expect("switch.a_power", "on")
        client.expect("a/availability", "online")
        home.ask("call", service="turn_off", entity_id="switch.a_power")
        wait_until(lambda: client.latest["a/availability"] == "offline", "standby", PATIENCE_S)
        home.expect("switch.a_power", "off")
    home.stop()
    assert home.complaints() == []


def test_the_blueprint_makes_a_media_player_with_and_without_a_volume(site):
    entrance, hall = site.simulator(PO_55), site.simulator("jvc-projector", checks_gaps=False)
    quick = {"poll_interval": "1s", "warm_up": "0s"}
    _, gateway = site.bring_up(
        {"entrance": entrance.display(**quick), "hall": hall.display(**quick)}
    )
    home = HomeAssistant(site)
    shutil.copytree(ROOT / "deploy/blueprints", home.folder / "blueprints/template/display2mqtt")
    (home.folder / "configuration.yaml").write_text(examples("docs/home-assistant.md", "yaml")[0])
    home.start()

    def expect(name, state, **attributes):
        def holds(found):
            player = found.get(f"media_player.{name}", {})
            return player.get("state") == state and all(
                player["attributes"].get(key) == value for key, value in attributes.items()
            )

        return home.until(holds, f"{name} {state} {attributes}")[f"media_player.{name}"]

    def call(name, service, **data):
        home.ask("call", service=service, entity_id=f"media_player.{name}", **data)

    player = expect("entrance", "on", source="hdmi", volume_level=0.3, is_volume_muted=False)
    assert player["attributes"]["device_class"] == "tv"
    assert {"hdmi", "vga"} <= set(player["attributes"]["source_list"])
    for service, data, change, shown in [
        ("select_source", {"source": "vga"}, "source=vga", {"source": "vga"}),
        ("volume_set", {"volume_level": 0.973}, "volume=97", {"volume_level": 0.97}),
        ("volume_up", {}, "volume=100", {"volume_level": 1}),
        ("volume_down", {}, "volume=95", {"volume_level": 0.95}),
        ("volume_mute", {"is_volume_muted": True}, "mute=ON", {"is_volume_muted": True}),
    ]:
        call("entrance", service, **data)
        entrance.wait_for(f"1 {change}")
        expect("entrance", "on", **shown)
    entrance.do("volume=12")
    expect("entrance", "on", volume_level=0.12)

    expect("hall", "on", source="hdmi", volume_level=None, device_class="projector")
    call("hall", "volume_up")
    call("hall", "volume_set", volume_level=0.5)
    call("hall", "volume_mute", is_volume_muted=True)
    for service, state in [("turn_off", "off"), ("turn_on", "on")]:
        call("hall", service)
        hall.wait_for(f"1 power={state.upper()}")
        expect("hall", state)
    gateway.stop()
    expect("entrance", "unavailable")
    home.stop()
    assert home.complaints() == []
