"""What the last release offered is still offered: additions pass, removals and renames fail.

`released/interface.txt` has one line for each thing on offer. After a release, write it afresh by
running this file with RECORD_RELEASE=1.
"""

import json
import os
import re
import shutil
from pathlib import Path

from harness.certificates import Authority
from harness.process import wait_until

RELEASED = Path(__file__).parent / "released"
ROUTES = ["/", "/metrics", "/api/display?gateway=site&key=agneovo-pn-55d3", "/api/events"]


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
    for topic in ["bridge/info", "bridge/health", "all/summary"]:
        yield from (f"key of {topic} {key}" for key in client.json(topic))
    for part in ["ports", "displays"]:
        first = next(iter(client.json("bridge/health")[part].values()))
        yield from (f"key of bridge/health {part} {key}" for key in first)
    yield from (f"topic {topic}" for topic in list(client.latest) if topic.startswith(display))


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
    command = {"targets": [["site", display]], "values": {"volume": 1}}
    yield f"route /api/command {dashboard.request('/api/command', command)[0]}"


def facts_of_running_site(site, models):
    """A display of each model, of which one answers."""
    live = "agneovo-pn-55d3"
    displays = {
        name: {"model": name, "port": f"tcp://127.0.0.1:{site.broker.new_port()}"}
        for name in models
    }
    displays[live] = site.simulator(live).display()
    site.broker.start()
    client = site.client()
    group = f"[groups.wall]\ndisplays = ['{live}']"
    site.gateway(displays, gateway={"model_dir": str(RELEASED / "models")}, more=group)
    client.expect(f"{live}/serial_number", "SIM00000000001")
    wait_until(lambda: None not in client.json(f"{live}/state").values(), "every value")
    wait_until(lambda: len(site.retained("homeassistant")) == len(models) + 3, "every document")
    yield from facts_of_discovery(site.retained("homeassistant"))
    yield from facts_of_topics(client, live)
    yield from facts_of_dashboard(site.dashboard(), live)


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
    if os.environ.get("RECORD_RELEASE"):
        record.write_text("".join(f"{fact}\n" for fact in sorted(offered)), encoding="utf-8")
    released = set(record.read_text(encoding="utf-8").splitlines())
    assert len(released) > 1000
    assert sorted(released - offered) == []


def test_a_released_configuration_still_means_the_same(site):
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
