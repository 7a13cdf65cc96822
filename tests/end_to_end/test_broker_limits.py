"""Mosquitto with each of its limits, and with a full store."""

import json
import signal
import subprocess
import time

import pytest

from harness.broker import both_versions
from harness.process import wait_until
from harness.site import BASE, PN_55D3, SAMSUNG


def start_limited(site, limits, **mqtt):
    site.broker.start(f"allow_anonymous true\n{limits}")
    client, home = site.client(qos=0), site.client("homeassistant", qos=0)
    return client, home, site.gateway({"a": site.simulator(PN_55D3).display()}, mqtt=mqtt)


def check_main_job(site, client, home, gateway):
    """The last document shows that the gateway has got through everything."""
    wait_until(lambda: any("SIM0000" in payload for payload in list(home.latest.values())), "it")
    client.expect("bridge/availability", "online")
    client.expect("a/temperature", "38")
    losses = gateway.log.count("lost the connection")
    site.tool("mosquitto_pub", "-p", site.broker.port, "-t", f"{BASE}/a/bass/set", "-m", "1")
    assert client.results("a", 1)[0]["status"] == "ok"
    assert gateway.stop() == 0
    client.expect("bridge/availability", "offline")
    assert gateway.log.count("lost the connection") == losses
    assert "the same id" not in gateway.log


@pytest.mark.parametrize(
    ("version", "size", "keys"),
    [("3.1.1", 2048, {}), ("3.1.1", 2048, {"max_packet_size": 2048}), ("5", 8000, {})],
)
def test_a_packet_size_limit(site, version, size, keys):
    client, home, gateway = start_limited(site, f"max_packet_size {size}", version=version, **keys)
    check_main_job(site, client, home, gateway)
    assert "Home Assistant lacks" in gateway.log
    assert (f"{BASE}/a/info has" in gateway.log) == (size == 2048)
    is_known = version == "5" or bool(keys)
    assert ("Set max_packet_size in [mqtt]" in gateway.log) != is_known
    assert ("lost the connection" in gateway.log) != is_known


@both_versions
@pytest.mark.parametrize(
    ("limits", "fix"),
    [
        ("retain_available false", "set retain = false in"),
        ("max_qos 0", "set qos = 0 in"),
        ("retain_available false\nmax_qos 0", "set retain = false and qos = 0 in"),
    ],
)
def test_a_broker_without_retain_or_qos_1(site, version, limits, fix):
    client, home, gateway = start_limited(site, limits, version=version)
    check_main_job(site, client, home, gateway)
    assert gateway.log.count(fix) == 1


@both_versions
def test_with_the_keys_set_nothing_is_probed_or_logged(site, version):
    limits = "retain_available false\nmax_qos 0"
    client, home, gateway = start_limited(site, limits, version=version, retain=False, qos=0)
    client.expect("bridge/availability", "online")
    site.finish("health", "-c", site.folder / "site.toml")
    check_main_job(site, client, home, gateway)
    assert "warning" not in gateway.log
    assert site.broker.process.log.count("as display2mqtt-site") == 1


def test_a_receive_maximum_of_one(site):
    client, home, gateway = start_limited(site, "max_inflight_messages 1", version="5")
    check_main_job(site, client, home, gateway)
    assert "warning" not in gateway.log


@both_versions
def test_the_topics_of_1000_removed_displays_are_cleared_while_it_works(site, version):
    site.broker.start()
    seeder = site.client("nothing")
    for number in range(1000):
        for leaf in ["availability", "state", *(f"value{n}" for n in range(8))]:
            seeder.publish_quickly(f"{BASE}/gone{number}/{leaf}", "1", retain=True)
    seeder.sync()
    client = site.client(topics="a/+")
    bridge = site.client(topics="bridge/availability")
    gateway = site.gateway({"a": site.simulator(PN_55D3).display()}, mqtt={"version": version})
    bridge.expect("bridge/availability", "online")
    assert client.command("a/set", {"bass": 1})[0]["status"] == "ok"

    def is_clean():
        listing = ["mosquitto_sub", "-p", str(site.broker.port), "-t", f"{BASE}/#", "-W", "1", "-F"]
        topics = subprocess.run([*listing, "%t"], capture_output=True, check=False).stdout
        return b"/a/state" in topics and b"/gone" not in topics

    wait_until(is_clean, "an empty store", 120)
    assert len(client.results("a")) == 1
    assert "warning" not in gateway.log


def test_health_never_disturbs_a_gateway_whose_user_name_is_its_client_id(site):
    logins = site.broker.with_logins({"me": "me", "test": "test"})
    site.broker.start(f"use_username_as_clientid true\n{logins}")
    environment = {"DISPLAY2MQTT_MQTT_USERNAME": "me\n", "DISPLAY2MQTT_MQTT_PASSWORD": "me\r\n"}
    gateway = site.gateway({}, env=environment)
    site.client(login=("test", "test")).expect("bridge/availability", "online")

    def ask(subcommand, status):
        config = site.folder / "site.toml"
        return site.finish(subcommand, "-c", config, env=environment, status=status)

    assert ask("health", 0).output == f"{BASE} is online"
    assert "stop it first" in ask("purge", 1).log
    assert site.broker.process.log.count(" as me ") == 1
    site.broker.kill()
    gateway.wait_for("cannot connect")
    assert "is offline: cannot connect" in ask("health", 1).log
    gateway.popen.send_signal(signal.SIGSTOP)
    assert "does not answer" in ask("health", 1).log


@pytest.mark.parametrize(("id_size", "members", "each"), [(7000, 1000, 1), (1024, 256, 256)])
def test_one_command_to_32_displays_takes_little_memory(site, id_size, members, each):
    site.broker.start("allow_anonymous true\nmax_queued_messages 0")
    absent = {"model": PN_55D3, "port": str(site.folder / "missing")}
    client = site.client()
    displays = {f"d{n}": absent | {"address": n} for n in range(1, 33)}
    gateway = site.gateway(displays, preexec_fn=site.memory_cap(64))
    client.expect("bridge/availability", "online")
    before_kib = gateway.status("VmHWM")
    command = {"id": "i" * id_size} | {f"{n:x}": 1 for n in range(members)}
    client.publish("all/set", json.dumps(command, separators=(",", ":")))
    client.publish("all/set", '{"last":1}')
    for key in displays:
        assert client.results(key, each + 1)[each]["attribute"] == "last"
    assert site.is_sanitized or gateway.status("VmHWM") - before_kib < 8 * 1024


def test_min_topic_interval_thins_out_a_topic_and_keeps_its_last_value(site):
    client, _ = site.bring_up(
        {"a": site.simulator(SAMSUNG).display()}, mqtt={"min_topic_interval": "2s"}
    )
    started = time.monotonic()
    for volume in range(1, 11):
        client.command("a/volume/set", str(volume))
    client.expect("a/volume", "10")
    assert len(client.history("a/volume")) <= 3 + (time.monotonic() - started) / 2
