"""A broker that freezes, crawls or refuses, a twin, and stopping."""

import signal
import time

import pytest

from harness.broker import both_versions
from harness.process import wait_until
from harness.site import LCD8205, PN_55D3, PO_55


def test_polling_goes_on_while_the_broker_is_frozen(site):
    display = site.simulator(PN_55D3)
    displays = {"a": display.display(poll_interval="200ms")}
    client, gateway = site.bring_up(displays, mqtt={"keepalive": "1s"})
    site.broker.process.popen.send_signal(signal.SIGSTOP)
    gateway.wait_for("lost the connection")
    display.do("unplug")
    gateway.wait_for("a: offline")
    display.do("volume=77")
    display.do("plug")
    gateway.wait_for("a: online", 2)
    site.broker.process.popen.send_signal(signal.SIGCONT)
    client.expect("a/volume", "77")
    client.expect("bridge/availability", "online")


def test_a_slow_broker_gets_the_newest_value_and_every_result(site):
    display = site.simulator(PN_55D3)
    site.broker.start()
    relay = site.relay(site.broker.port).start()
    relay.delay_s = 0.3
    client = site.client()
    site.gateway({"a": display.display()}, mqtt={"url": f"mqtt://127.0.0.1:{relay.port}"})
    client.expect("bridge/availability", "online")
    for value in range(100):
        client.publish("a/set", {"volume": value, "id": value})
    assert sorted(result["id"] for result in client.results("a", 100)) == list(range(100))
    client.expect("a/volume", "99")


def test_a_command_sent_during_an_outage_never_runs_late(site):
    display = site.simulator(PN_55D3)
    site.broker.start()
    relay = site.relay(site.broker.port).start()
    client = site.client()
    mqtt = {"url": f"mqtt://127.0.0.1:{relay.port}", "keepalive": "3s"}
    gateway = site.gateway({"a": display.display()}, mqtt=mqtt)
    client.expect("bridge/availability", "online")
    relay.go_half_open()
    client.publish("a/power/set", "OFF")
    gateway.wait_for("connected to", 2)
    wait_until(lambda: client.history("bridge/availability").count("online") == 2, "its return")
    assert client.command("a/volume/set", "1")[0]["attribute"] == "volume"
    assert display.stop() == 0
    assert display.changes() == ["1 volume=1", "1 audio_out_volume=1"]


def test_two_gateways_with_one_id_are_told_so(site):
    _, first = site.bring_up({})
    second = site.gateway({})
    for gateway in [first, second]:
        gateway.wait_for("the same id")


def test_twins_with_their_own_client_ids_are_told_so_too(site):
    _, first = site.bring_up({})
    second = site.gateway({}, mqtt={"client_id": "second"}, name="second.toml")
    for gateway in [first, second]:
        gateway.wait_for('another gateway on this broker has the same id, "site"')


@both_versions
def test_a_refused_subscription_is_logged_and_telemetry_goes_on(site, version):
    site.broker.start(site.broker.denying_subscriptions("display2mqtt/site/+/get"))
    display = site.simulator(PN_55D3)
    gateway = site.gateway({"a": display.display()}, mqtt={"version": version})
    gateway.wait_for("the broker refused the subscription to display2mqtt/site/+/get")
    client = site.client()
    client.expect("a/temperature", "38")
    assert client.command("a/volume/set", "1")[0]["status"] == "ok"


@pytest.mark.parametrize("model", [PO_55, LCD8205])
def test_sigterm_gives_each_command_its_result_then_says_offline(site, model):
    display = site.simulator(model)
    client, gateway = site.bring_up({"a": display.display()})
    client.command("a/set", {"source": "vga", "volume": 1, "brightness": 2, "aspect": "full"})
    assert gateway.stop() == 0
    client.expect("bridge/availability", "offline")
    statuses = [result["status"] for result in client.results("a")]
    assert (len(statuses), statuses[0], set(statuses)) == (4, "ok", {"ok", "expired"})
    assert display.stop() == 0
    written = [change for change in display.changes() if "save_settings" not in change]
    assert len(written) == statuses.count("ok")
    assert "disconnected." in site.broker.process.wait_for("Client display2mqtt-site ")


def test_sigterm_waits_neither_for_a_frozen_broker_nor_for_a_silent_display(site):
    display = site.simulator(PN_55D3)
    _, gateway = site.bring_up({"a": display.display(reply_timeout="1min", poll_interval="1ms")})
    display.do("unplug")
    site.broker.process.popen.send_signal(signal.SIGSTOP)
    started = time.monotonic()
    assert gateway.stop() == 0
    # Far from both waits, with room for a busy machine. `./run bench` measures the 2 s.
    assert time.monotonic() - started < 15
