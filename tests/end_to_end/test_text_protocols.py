"""Displays that speak lines of text: their logins, and the user's own names for inputs."""

import json
import tomllib

import pytest

from harness.process import wait_until

SERIAL = [
    "lg-tv",
    "lg-signage",
    "sharp-pn",
    "panasonic-display",
    "benq-projector",
    "epson-projector",
    "viewsonic-lfd",
]
WITH_LOGIN = ["pjlink", "sharp-pn", "panasonic-display", "epson-projector"]


def locked_simulator(site, model, password="open sesame"):
    (site.folder / "password").write_text(password + "\n")
    login = ["--lan", "--password-file", site.folder / "password"]
    return site.simulator(model, "--tcp", "0", *login, checks_gaps=False), login


def test_every_model_reports_and_obeys_through_the_broker(site):
    simulators = {model: site.simulator(model, "--echo") for model in SERIAL}
    simulators |= {model: site.simulator(model) for model in ["sony-bravia", "pjlink"]}
    client, gateway = site.bring_up({model: each.display() for model, each in simulators.items()})
    for model in simulators:
        client.expect(f"{model}/power", "ON")
    client.publish("all/power/set", "OFF")
    for model, simulator in simulators.items():
        assert client.results(model, 1)[0]["status"] == "ok", model
        simulator.wait_for("power=OFF")
    simulators["sony-bravia"].do("power=ON")
    client.expect("sony-bravia/power", "ON")
    assert "warning" not in gateway.log


@pytest.mark.parametrize("model", WITH_LOGIN)
def test_a_password_opens_the_display_and_is_shown_nowhere(site, model):
    display, login = locked_simulator(site, model)
    target = display.target()
    assert "password" in site.finish("get", *target, "--lan", status=1).log
    scan = site.finish("scan", "--port", display.port, *login, "--model", model)
    assert tomllib.loads(scan.output)["displays"].popitem()[1]["password_file"] == str(login[-1])

    other, _ = locked_simulator(site, model, "another")
    keys = {"lan": True, "password": "open sesame"}
    displays = {"right": display.display(**keys), "wrong": other.display(**keys)}
    site.broker.start()
    client = site.client()
    gateway = site.gateway(displays, "--log-level", "trace")
    client.expect("right/power", "ON")
    assert "password" in wait_until(lambda: client.latest.get("wrong/offline-reason"), "a reason")
    check = site.finish("check", "-c", site.folder / "site.toml")
    assert "sesame" not in gateway.log + check.output + check.log + str(client.messages)


@pytest.mark.parametrize("model", ["lg-signage", "viewsonic-lfd", "sony-bravia", "pjlink"])
def test_scan_names_the_model_and_changes_nothing(site, model):
    display = site.simulator(model, "--tcp", "0", checks_gaps=False)
    quickly = ["--address", "1", "--reply-timeout", "300ms"]
    found = tomllib.loads(site.finish("scan", "--port", display.port, *quickly).output)
    assert [each["model"] for each in found["displays"].values()] == [model]
    assert display.changes() == []


def test_raw_takes_a_line_of_text(site):
    display = site.simulator("lg-tv")
    target = display.target()
    assert "f 01 OK1ex" in site.finish("raw", *target, "kf 01 ff").output
    assert "Refused" in site.finish("raw", *target, "kf 01 99", status=1).output
    site.finish("raw", *target, "kf 01 01\rka 01 00", status=2)
    target = ["--port", site.simulator("pjlink").port, "--model", "pjlink"]
    assert "this value" in site.finish("raw", *target, "%1INPT 99", status=1).output


def test_inputs_go_by_the_users_names_and_a_group_by_the_built_in_ones(site):
    left, right = site.simulator("lg-tv"), site.simulator("samsung-mdc")
    displays = {"left": left.display(), "right": right.display()}
    names = 'sources = { "Gäste-Laptop" = "hdmi2", player = "hdmi" }\n'
    client, _ = site.bring_up(displays, more=names)
    client.expect("right/source", "player")
    info = json.loads(site.retained()["right/info"])
    assert sorted(info["attributes"]["source"]["options"]) == ["Gäste-Laptop", "player"]
    client.publish("all/source/set", "hdmi2")
    client.expect("right/source", "Gäste-Laptop")
    client.expect("left/source", "hdmi2")
    client.publish("right/source/set", "player")
    right.wait_for("source=hdmi", 2)
    documents = site.retained("homeassistant")
    document = json.loads(next(text for topic, text in documents.items() if "_right_" in topic))
    assert "Gäste-Laptop" in document["components"]["source"]["options"]


def test_a_pjlink_device_is_offered_the_inputs_that_it_lists(site):
    client, _ = site.bring_up({"hall": site.simulator("pjlink", "input_list=11 31 32").display()})

    def options():
        return json.loads(client.latest["hall/info"])["attributes"]["source"]["options"]

    wait_until(lambda: options() == ["rgb", "digital", "digital2"], "the projector's own inputs")
