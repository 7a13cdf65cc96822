"""What any release offered is still offered: additions pass, removals and renames fail.

`released/interface.txt` has one line for each thing on offer. After a release, add its lines by
running this file with RECORD_RELEASE=1, and with the release's own build as `--build-dir`.
"""

import json
import os
import re
import shutil
from pathlib import Path

from harness.certificates import Authority
from harness.process import wait_until

RELEASED = Path(__file__).parent / "released"
LIVE = "agneovo-pn-55d3"
DISPLAY_ROUTE = f"/api/display?gateway=site&key={LIVE}"
ROUTES = ["/", "/metrics", DISPLAY_ROUTE, "/api/events", "/api/displays.csv"]
PLANS = f"""
[groups]
wall.displays = ["{LIVE}"]
tiles.layout = [["samsung-mdc", "lg-signage"]]
[presets]
open = {{ power = "ON" }}
quiet = {{ volume = 0 }}
[schedules.hours]
displays = ["wall"]
default = "open"
periods = [{{ dates = ["2099-01-01"], preset = "quiet" }}]
"""


def keys_of(place, document):
    """Also those of the objects within it. Of a list, the first element stands for all."""
    if isinstance(document, list):
        yield from keys_of(place, document[0]) if document else []
    elif isinstance(document, dict):
        for key, value in document.items():
            yield f"key of {place} {key}"
            if key not in ["attributes", "displays", "ports", "groups", "presets", "layouts"]:
                yield from keys_of(f"{place} {key}", value)


def facts_of_command_line(site):
    for command in [[], *([name] for name in site.subcommands())]:
        text = site.finish(*command, "--help").output
        for names in re.findall(r"^  (-[-\w,]+)", text, re.M):
            yield from (" ".join(["flag", *command, flag]) for flag in names.split(","))


def facts_of_models(models):
    for model in models:
        yield from (f"key of models --json {key}" for key in model)
        yield f"model {model['name']} protocol {model['protocol']}"
        for name, attribute in model["attributes"].items():
            start = f"model {model['name']} attribute {name}"
            values = [attribute[key] for key in ["range", "step", "unit"] if key in attribute]
            yield " ".join(map(str, [start, attribute["kind"], attribute["access"], *values]))
            yield from (f"{start} option {option}" for option in attribute.get("options", []))


def facts_of_discovery(documents):
    for topic, payload in documents.items():
        entities = json.loads(payload)["components"].values()
        device = topic.split("/")[1]
        yield f"discovery {topic}"
        for entity in entities:
            name = entity["unique_id"].removeprefix(device)
            yield f"entity {device} {name} {entity['default_entity_id']}"
            # Home Assistant converts and records a value by these.
            keys = ["device_class", "state_class", "unit_of_measurement"]
            if traits := [f"{key}={entity[key]}" for key in keys if key in entity]:
                yield " ".join(["traits", entity["default_entity_id"], *traits])


def facts_of_topics(client, display):
    client.command(f"{display}/set", {"id": 1, "volume": 500})
    for leaf in ["state", "info", "result"]:
        yield from (f"key of {leaf} {key}" for key in client.json(f"{display}/{leaf}"))
    yield from keys_of("an attribute", client.json(f"{display}/info")["attributes"]["volume"])
    client.command("hours/paused/set", "OFF")
    for topic in [
        "bridge/info",
        "bridge/health",
        "all/summary",
        "wall/summary",
        "samsung-mdc/live-power",
    ]:
        yield from (f"key of {topic} {key}" for key in client.json(topic))
    for topic in ["hours/status", "hours/week", "hours/result"]:
        yield from keys_of(topic, client.json(topic))
    for part in ["ports", "displays"]:
        first = next(iter(client.json("bridge/health")[part].values()))
        yield from (f"key of bridge/health {part} {key}" for key in first)
    wait_until(lambda: client.latest.get("samsung-mdc/offline-reason"), "a reason")
    names = (display, "samsung-mdc/", "hours/", "bridge/", "wall/")
    yield from (f"topic {topic}" for topic in list(client.latest) if topic.startswith(names))


def facts_of_dashboard(dashboard, display):
    labels = f'gateway="site",display="{display}"'
    dashboard.expect_metric('gateway_dropped_results_total{gateway="site"} 0')
    metrics = dashboard.expect_metric(f"display_operating_seconds_total{{{labels}}} 4320000")
    for name, given in re.findall(r"^(display2mqtt_\w+)(\S*)", metrics, re.M):
        yield f"metric {name}"
        yield from (f"metric {name} label {label}" for label in re.findall(r'(\w+)="', given))
    for route in ROUTES:
        with dashboard.connect() as connection:
            connection.request("GET", route)
            yield f"route {route} {connection.getresponse().status}"
    yield from keys_of("/api/display", dashboard.json(DISPLAY_ROUTE))
    yield from (f"column {at} of displays.csv {name}" for at, name in enumerate(dashboard.csv()[0]))
    with dashboard.connect() as connection:
        connection.request("GET", "/api/events")
        event = json.loads(connection.getresponse().readline().removeprefix(b"data:"))
    yield from keys_of("/api/events", event)
    yield from keys_of("/api/events displays", event["displays"])
    yield from keys_of("/api/events gateways ports", event["gateways"][0]["ports"])
    command = {"targets": [["site", display]], "values": {"volume": 1}}
    yield f"route /api/command {dashboard.request('/api/command', command)[0]}"


def facts_of_json_output(site, simulator, config):
    for command in [["get", *simulator.target()], ["schedule", "-c", config]]:
        output = site.finish(*command, "--json").output
        yield from keys_of(f"{command[0]} --json", json.loads(output))


def facts_of_running_site(site, models):
    """A display of each model, of which one answers."""
    displays = {
        name: {"model": name, "port": f"tcp://127.0.0.1:{site.broker.new_port()}"}
        for name in models
    }
    simulator = site.simulator(LIVE)
    displays[LIVE] = simulator.display()
    displays["samsung-mdc"] |= {"mac": "02:00:5e:10:00:01", "wake_address": "127.0.0.1:9"}
    config = site.config(displays, gateway={"model_dir": str(RELEASED / "models")}, more=PLANS)
    yield from facts_of_json_output(site, simulator, config)
    site.broker.start()
    client = site.client()
    site.start("run", "-c", config)
    client.expect(f"{LIVE}/serial_number", "SIM00000000001")
    wait_until(lambda: None not in client.json(f"{LIVE}/state").values(), "every value")
    wait_until(lambda: len(site.retained("homeassistant")) >= len(models) + 5, "every document")
    yield from facts_of_discovery(site.retained("homeassistant"))
    yield from facts_of_topics(client, LIVE)
    yield from facts_of_dashboard(site.dashboard(), LIVE)


def test_everything_that_was_released_is_still_offered(site):
    listing = site.finish("models", "--json", "--model-dir", RELEASED / "models")
    models = json.loads(listing.output)
    record = RELEASED / "interface.txt"
    # What the group `all` offers depends on its members, so the site has only released models.
    words = record.read_text(encoding="utf-8").split()
    models = [
        model for model in models if os.environ.get("RECORD_RELEASE") or model["name"] in words
    ]
    offered = {
        *facts_of_command_line(site),
        *facts_of_models(models),
        *facts_of_running_site(site, [model["name"] for model in models]),
    }
    released = set(record.read_text(encoding="utf-8").splitlines())
    if os.environ.get("RECORD_RELEASE"):
        released |= offered
        record.write_text("".join(f"{fact}\n" for fact in sorted(released)), encoding="utf-8")
    assert len(released) > 1000
    assert sorted(released - offered) == []


def test_a_released_recording_still_plays(site):
    replay = site.start("simulate", "--replay", RELEASED / "recording-format-1.toml")
    target = ["--port", replay.first_line(), "--model", "lg-signage"]
    state = json.loads(site.finish("get", *target, "--json", "power", "volume", "source").output)
    assert state == {"power": "ON", "volume": 17, "source": "displayport"}


def test_a_configuration_of_the_second_release_still_means_the_same(site):
    folder = shutil.copytree(RELEASED, site.folder / "released")
    (folder / "secret").write_text("change me\n")
    checked = site.finish("check", "-c", "display2mqtt-0.2.toml", cwd=folder)
    assert checked.log == ""
    shown = " ".join(checked.output.split())
    for part in [
        "ws://broker.invalid:9001/mqtt",
        "proxy.invalid:3128",
        "wall: left, right, as a wall 2 wide and 1 high",
        "rfc2217://127.0.0.1:7000: 9600 baud, 8E2",
        "right own-mdc 0 5s 60s 2s",
        "hall sharp-pn 0 10s 300s 10s hall Login: on the display's own LAN port, with a password",
        "missing/ttyA: 19200 baud, 8N1, gap 200ms",
        "modbus-tcp://127.0.0.4:502",
    ]:
        assert part in shown
    weekend = ["--from", "2027-03-27T12:00", "--days", "3"]
    listed = site.finish("schedule", "-c", "display2mqtt-0.2.toml", *weekend, cwd=folder).output
    assert re.findall(r"-(\d\dT\d\d:\d\d).* (\w+)$", listed, re.M) == [
        ("27T12:00", "day"),
        ("27T19:00", "night"),
        ("28T03:00", "closed"),
        ("28T11:00", "day"),
        ("28T19:00", "night"),
        ("29T00:00", "closed"),
    ]


def test_a_configuration_of_the_first_release_still_means_the_same(site):
    folder = shutil.copytree(RELEASED, site.folder / "released")
    Authority(folder, "authority").issue("client")
    (folder / "secret").write_text("change me\n")
    text = (folder / "display2mqtt.toml").read_text(encoding="utf-8")
    for password in ['password = "change me"', 'password_file = "secret"']:
        edited = text.replace('password = "change me"', password)
        (folder / "display2mqtt.toml").write_text(edited, encoding="utf-8")
        checked = site.finish("check", "-c", "display2mqtt.toml", cwd=folder)
        shown = " ".join(checked.output.split())
        assert checked.log == ""
        for part in [
            "signs/north/site/",
            "mqtts://broker.invalid:8884, MQTT 5, keepalive 45s",
            'user "gateway", with a password, client id frozen',
            "trusts authority/ca.crt, shows authority/client.crt",
            "under home/",
            "window: left, right, by broadcast",
            "missing/ttyA: 9600 baud",
            "gap 1.5s",
            "left agneovo-po-55 2 30s 600s 750ms Left café (Ground floor)",
            "right own-modbus 1 20s 120s 300ms",
            "tcp://127.0.0.1:2",
        ]:
            assert part in shown
