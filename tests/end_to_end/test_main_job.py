"""From each family of displays to MQTT and back."""

import json

import pytest

from harness.process import wait_until
from harness.site import LCD8205, PN_55D3, PO_55

TCP = ("--tcp", "0")


@pytest.mark.parametrize(
    ("model", "link"),
    [
        (PO_55, ()),
        (PO_55, TCP),
        ("agneovo-po-55-basic", ()),
        (PN_55D3, ()),
        (PN_55D3, TCP),
        (LCD8205, ()),
        ("nec-lcd8205-basic", TCP),
    ],
    ids=lambda value: value if isinstance(value, str) else "tcp" if value else "pty",
)
def test_telemetry_arrives_and_commands_act(site, model, link):
    display = site.simulator(model, *link, "temperature=41", "source=vga", "volume=12")
    client, _ = site.bring_up({"a": display.display(poll_interval="4s")})
    client.expect("a/temperature", "41")
    client.expect("a/source", "vga")
    client.expect("a/volume", "12")
    assert client.latest["a/power"] == "ON"

    results = client.command("a/set", {"brightness": 80, "source": "HDMI", "id": "x"}, results=2)
    assert results == [
        {"attribute": "source", "value": "hdmi", "status": "ok", "id": "x"},
        {"attribute": "brightness", "value": 80, "status": "ok", "id": "x"},
    ]
    assert client.latest["a/brightness"] == "80"
    display.wait_for("1 brightness=80")

    display.do("temperature=55")
    client.expect("a/temperature", "55")

    assert client.command("a/power/set", "off") == [
        {"attribute": "power", "value": "OFF", "status": "ok"}
    ]
    display.wait_for("1 power=OFF")
    assert client.json("a/state")["power"] == "OFF"


def test_topics_are_retained_at_qos_1_with_values_ahead_of_online(site):
    display = site.simulator(PN_55D3, *TCP)
    client, _ = site.bring_up({"a": display.display(name='Café "<b>"', area="Hall")})
    order = [(m.topic, m.payload) for m in client.messages]
    for value in [("a/power", "ON"), ("a/source", "hdmi"), ("a/temperature", "38")]:
        assert order.index(value) < order.index(("a/availability", "online"))
    client.expect("a/serial_number", "SIM00000000001")
    client.command("a/volume/set", "5")
    assert {message.qos for message in client.messages} == {1}

    kept = site.retained()
    assert "a/result" not in kept
    assert kept["a/volume"] == "5"
    info = json.loads(kept["a/info"])
    assert [info[key] for key in ["name", "area", "model", "port", "address"]] == [
        'Café "<b>"',
        "Hall",
        PN_55D3,
        display.port,
        1,
    ]
    assert (
        info["attributes"]["volume"].items()
        >= {
            "kind": "number",
            "access": "rw",
            "range": [0, 100],
            "step": 1,
            "unit": "%",
        }.items()
    )
    assert info["attributes"]["source"]["options"] == ["vga", "displayport", "ops", "hdmi"]
    readable = {name for name, about in info["attributes"].items() if "r" in about["access"]}
    assert json.loads(kept["a/state"]).keys() == readable
    assert json.loads(kept["bridge/info"])["displays"] == ["a"]


def test_a_chain_shares_one_port_under_two_names(site):
    link = site.folder / "by-id"
    chain = site.simulator(PO_55, "--address", "1-3", "--link", link)
    client, _ = site.bring_up(
        {
            "a": chain.display(address=1),
            "b": chain.display(address=2, port=str(link.resolve())),
            "c": chain.display(address=3),
        }
    )
    for key, volume in [("a", "1"), ("b", "2"), ("c", "3")]:
        client.publish(f"{key}/volume/set", volume)
    for key in "abc":
        assert client.results(key, 1)[0]["status"] == "ok"
    assert chain.stop() == 0
    assert sorted(chain.changes()) == ["1 volume=1", "2 volume=2", "3 volume=3"]


def test_each_value_of_a_slider_gets_one_result_and_the_last_one_wins(site):
    display = site.simulator(PO_55)
    client, _ = site.bring_up({"a": display.display()})
    for value in range(30):
        client.publish("a/set", {"volume": value, "id": value})
    results = client.results("a", 30)
    assert sorted(result["id"] for result in results) == list(range(30))
    assert {result["status"] for result in results} == {"ok", "superseded"}
    assert results[-1] == {"attribute": "volume", "value": 29, "status": "ok", "id": 29}


def test_bad_commands_get_a_clear_result_and_reach_no_display(site):
    display = site.simulator(PN_55D3, *TCP)
    client, _ = site.bring_up({"a": display.display()})
    for topic, payload, statuses, words in [
        ("a/volume/set", "101", ["invalid"], "0 to 100"),
        ("a/source/set", b"\xff\xfe", ["invalid"], "vga, displayport, ops, hdmi"),
        ("a/temperature/set", "1", ["invalid"], "read-only"),
        ("a/mute/set", "ON", ["unsupported"], "no attribute"),
        ("a/set", "ON", ["invalid"], "JSON object"),
        ("a/set", "x" * 20_000, ["invalid"], "16 KiB"),
        ("a/set", {"power": "OFF", "volume": -1}, ["invalid", "invalid"], "0 to 100"),
        ("a/get", "colour", ["unsupported"], "no attribute"),
        ("nobody/power/set", "OFF", ["invalid"], "no display or group"),
    ]:
        results = client.command(topic, payload, len(statuses))
        assert [result["status"] for result in results] == statuses
        assert words in results[-1]["error"]
    assert client.command("a/bass/set", "7")[0]["status"] == "ok"
    assert display.stop() == 0
    assert display.changes() == ["1 bass=7"]


def test_get_reads_now(site):
    display = site.simulator(PN_55D3)
    slow = display.display(poll_interval="1h", settings_interval="1h")
    client, _ = site.bring_up({"a": slow})
    client.expect("a/serial_number", "SIM00000000001")
    display.do("volume=3")
    display.do("bass=4")
    client.publish("a/get", "volume")
    client.expect("a/volume", "3")
    assert client.latest["a/bass"] == "50"
    client.publish("a/get", "")
    client.expect("a/bass", "4")


def test_a_silent_display_goes_offline_keeps_its_values_and_comes_back(site):
    display = site.simulator(PN_55D3)
    client, _ = site.bring_up({"a": display.display(poll_interval="500ms")})
    display.do("unplug")
    client.expect("a/availability", "offline")
    assert client.command("a/power/set", "OFF")[0]["status"] == "timeout"
    assert client.history("a/power") == ["ON"]
    wait_until(lambda: client.json("bridge/health")["displays"]["a"]["timeouts"] >= 3, "counters")
    port = client.json("bridge/health")["ports"][display.port]
    assert port["requests"] > port["timeouts"] >= 3
    assert 0 < port["load"] <= 1
    display.do("plug")
    client.expect("a/availability", "online")
