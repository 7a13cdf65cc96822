"""The last will, reconnecting and republishing, and what is retained across restarts."""

import signal

from harness.broker import both_versions
from harness.process import wait_until
from harness.site import PN_55D3, PO_55


@both_versions
def test_the_last_will_says_offline(site, version):
    client, gateway = site.bring_up({}, mqtt={"version": version})
    gateway.stop(signal.SIGKILL)
    client.expect("bridge/availability", "offline")
    assert site.retained()["bridge/availability"] == "offline"


@both_versions
def test_everything_is_republished_to_a_broker_that_forgot(site, version):
    display = site.simulator(PN_55D3, "--tcp", "0")
    client, _ = site.bring_up({"a": display.display()}, mqtt={"version": version})
    client.expect("a/serial_number", "SIM00000000001")
    before = site.retained()
    client.close()

    site.broker.kill()
    site.broker.start()
    client = site.client()
    client.expect("bridge/availability", "online")
    after = site.retained()
    assert after.pop("bridge/health")
    assert before.pop("bridge/health")
    assert after == before
    assert client.command("a/volume/set", "9")[0]["status"] == "ok"


def test_it_waits_for_a_broker_that_is_down_at_the_start(site):
    display = site.simulator(PN_55D3)
    gateway = site.gateway({"a": display.display()})
    gateway.wait_for("cannot connect to mqtt://127.0.0.1")
    gateway.wait_for("a: online")
    site.broker.start()
    site.client().expect("a/temperature", "38")
    assert gateway.log.count("cannot connect") == 1


@both_versions
def test_retained_and_empty_commands_are_ignored(site, version):
    display = site.simulator(PN_55D3)
    site.broker.start()
    client = site.client()
    client.publish("a/power/set", "OFF", retain=True)
    client.publish("a/set", {"bass": 1}, retain=True)
    gateway = site.gateway({"a": display.display()}, mqtt={"version": version})
    client.expect("bridge/availability", "online")
    client.publish("a/volume/set", "")
    client.command("a/treble/set", "2")
    assert [result["attribute"] for result in client.results("a")] == ["treble"]
    assert display.stop() == gateway.stop() == 0
    assert display.changes() == ["1 treble=2"]
    assert gateway.log.count("ignored a retained command") == 2
    assert gateway.log.count("ignored an empty command") == 1


def test_what_left_the_configuration_is_cleared_and_nothing_else(site):
    site.broker.start()
    everyone = site.client("display2mqtt")
    stale = ["site/old/power", "site/old/info", "site/a/volume", "site/a/no_longer"]
    stale += [f"site/gone{number}/state" for number in range(300)]
    kept = ["other/old/power", "site2/a/volume", "site/a/temperature", "site/a/state"]
    for topic in stale + kept:
        everyone.publish(topic, "7", retain=True)

    everyone.sync()
    absent = {"model": PO_55, "port": str(site.folder / "missing"), "disable": ["volume"]}
    site.gateway({"a": absent})
    everyone.expect("site/bridge/availability", "online")
    wait_until(lambda: not any(everyone.latest[topic] for topic in stale), "the clearing")
    retained = site.retained("display2mqtt")
    assert not retained.keys() & set(stale)
    assert [retained[topic] for topic in kept] == ["7"] * len(kept)
    assert retained["site/a/availability"] == "offline"


def test_prefix_and_client_id(site):
    site.broker.start()
    site.gateway({}, mqtt={"prefix": "acme/screens"}, env={"DISPLAY2MQTT_GATEWAY_ID": "north"})
    site.client("acme/screens/north").expect("bridge/availability", "online")
    assert "as acme/screens-north (p2, c1, k30)" in site.broker.process.wait_for("as acme/")
