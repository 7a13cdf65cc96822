"""Ports that are missing, unplugged, refused, dropped, half-open or taken."""

import signal

from harness.process import wait_until
from harness.site import PN_55D3


def test_a_port_is_found_late_and_followed_to_another_number(site):
    link = site.folder / "by-id"
    site.broker.start()
    client = site.client()
    gateway = site.gateway({"a": {"model": PN_55D3, "port": str(link)}})
    client.expect("bridge/availability", "online")
    assert "there is no such port" in client.command("a/volume/set", "1")[0]["error"]

    first, second = site.simulator(PN_55D3, "volume=11"), site.simulator(PN_55D3, "volume=22")
    link.symlink_to(first.port)
    client.expect("a/volume", "11")
    link.unlink()
    first.stop(signal.SIGKILL)
    client.expect("a/availability", "offline")
    link.symlink_to(second.port)
    client.expect("a/volume", "22")
    client.expect("a/availability", "online")
    gateway.wait_for("the port works again", 2)
    assert gateway.log.count(f"{link}: there is no such port") == 2


def test_tcp_that_is_refused_then_dropped_then_half_open(site):
    relay = site.relay(site.simulator(PN_55D3, "--tcp", "0").tcp_port)
    site.broker.start()
    client = site.client()
    gateway = site.gateway({"a": {"model": PN_55D3, "port": f"tcp://127.0.0.1:{relay.port}"}})
    client.expect("bridge/availability", "online")
    assert "refused" in client.command("a/volume/set", "1")[0]["error"]
    relay.start()
    client.expect("a/serial_number", "SIM00000000001")

    for volume, fault in enumerate([relay.cut] * 4 + [relay.go_half_open]):
        fault()
        assert (
            client.command("a/power_on_behavior/set", ["on", "off"][volume % 2])[0]["status"]
            == "ok"
        )
    assert relay.connections == 6
    assert client.history("a/availability") == ["offline", "online"]
    assert gateway.log.count(f"{relay.port}: cannot connect") == 1


def test_a_name_server_that_never_answers_holds_up_nothing_else(site):
    display = site.simulator(PN_55D3, "--tcp", "0")
    site.broker.start()
    client = site.client()
    preload = {"LD_PRELOAD": str(site.build_dir / "tests/libslow_resolver.so")}
    slow = {"model": PN_55D3, "port": "tcp://slow.invalid"}
    gateway = site.gateway({"slow": slow, "a": display.display()}, env=preload)
    client.expect("bridge/availability", "online")
    assert client.command("a/volume/set", "1")[0]["status"] == "ok"
    gateway.wait_for("the name server does not answer")
    assert gateway.stop() == 0


def test_a_second_gateway_on_a_port_is_refused_until_the_first_has_gone(site):
    display = site.simulator(PN_55D3)
    client, first = site.bring_up({"a": display.display()})
    second = site.gateway({"a": display.display()}, gateway={"id": "other"}, name="other.toml")
    second.wait_for("the port is in use")
    assert client.command("a/volume/set", "7")[0]["status"] == "ok"
    assert first.stop() == 0
    other = site.client("display2mqtt/other")
    wait_until(lambda: other.latest.get("a/volume") == "7", "the second gateway to take over")
