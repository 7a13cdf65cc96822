"""Discovery's topics and ids, groups, `health` and `purge`."""

import json
import shlex
import subprocess

from harness.docs import examples
from harness.process import wait_until
from harness.site import PN_55D3, PO_55


def topic_of(name, gateway="site"):
    digest = 0x811C9DC5
    for byte in f"display2mqtt/{gateway}/{name}".encode():
        digest = (digest ^ byte) * 0x01000193 % 2**32
    return f"device/display2mqtt_{gateway}_{name}_{digest:08x}/config"


def absent(site, **keys):
    return {"model": PO_55, "port": str(site.folder / "missing")} | keys


def run_until_online(site, displays, **config):
    client = site.client("display2mqtt")
    gateway = site.gateway(displays, **config)
    client.expect(f"{config.get('gateway', {'id': 'site'})['id']}/bridge/availability", "online")
    return gateway


def test_documents_are_retained_under_their_ids_and_return_when_blanked(site):
    site.bring_up({"a": site.simulator(PN_55D3).display()})
    home = site.client("homeassistant")
    home.json(topic_of("a"))
    assert set(site.retained("homeassistant")) == {topic_of("bridge"), topic_of("a")}
    device_id = topic_of("a").split("/")[1]
    assert home.json(topic_of("a"))["components"]["power"]["unique_id"] == f"{device_id}_power"
    wait_until(lambda: "serial_number" in home.json(topic_of("a"))["device"], "the serial number")

    home.publish(topic_of("a"), "", retain=True)
    wait_until(
        lambda: "" in home.history(topic_of("a")) and home.latest[topic_of("a")], "its return"
    )
    client = site.client()
    home.publish("status", "online")
    wait_until(lambda: len(client.history("a/availability")) == 2, "the answer to the birth")


def test_what_leaves_the_configuration_leaves_discovery(site):
    site.broker.start()
    home = site.client("homeassistant")
    group = "[groups.g]\ndisplays = ['a']"
    run_until_online(site, {"a": absent(site), "b": absent(site, address=2)}, more=group).stop()
    assert len(site.retained("homeassistant")) == 5

    gateway = run_until_online(site, {"a": absent(site, disable=["volume"])})
    wait_until(lambda: len(site.retained("homeassistant")) == 2, "two documents")
    wait_until(
        lambda: '"volume":{"platform":"number"}' in "".join(home.history(topic_of("a"))), "it"
    )
    assert "volume" not in json.loads(site.retained("homeassistant")[topic_of("a")])["components"]
    wait_until(lambda: "g/summary" not in site.retained(), "the group to go")
    gateway.stop()

    run_until_online(site, {"a": absent(site)}, more="[home_assistant]\nenabled = false")
    wait_until(lambda: site.retained("homeassistant") == {}, "no documents")


def test_health_and_purge(site):
    config = site.config({})
    assert "cannot connect" in site.finish("health", "-c", config, status=1).log
    site.broker.start()
    assert "unknown to the broker" in site.finish("health", "-c", config, status=1).log
    run_until_online(site, {"b": absent(site)}, gateway={"id": "site_a"}, name="other.toml")
    gateway = run_until_online(site, {"a": absent(site), "a_b": absent(site, address=2)})
    assert site.finish("health", "-c", config).output == "display2mqtt/site is online"
    assert "stop it first" in site.finish("purge", "-c", config, status=1).log
    assert gateway.stop() == 0
    assert "lost the connection" not in gateway.log
    assert "is offline" in site.finish("health", "-c", config, status=1).log

    client = site.client()
    for number in range(1500):
        client.publish(f"old{number}/state", "{}", retain=True)
    client.publish("a/power/set", "ON", retain=True)
    site.finish("purge", "-c", config)
    assert site.retained() == {}
    assert set(site.retained("homeassistant")) == {topic_of(n, "site_a") for n in ["bridge", "b"]}
    assert site.retained("display2mqtt/site_a")["bridge/availability"] == "online"


def test_the_documented_group_switches_in_one_frame(site):
    chain = site.simulator(PO_55, "--address", "1-2", "--log-level", "trace")
    site.broker.start()
    client = site.client("display2mqtt/lobby")
    displays = {"left": chain.display(), "right": chain.display(address=2)}
    site.gateway(displays, gateway={"id": "lobby"}, more=examples("docs/groups.md", "toml")[0])
    client.expect("right/availability", "online")
    command = shlex.split(examples("docs/groups.md", "sh")[0])
    subprocess.run([*command, "-h", "127.0.0.1", "-p", str(site.broker.port)], check=True)
    for display in displays:
        assert [result["status"] for result in client.results(display, 2)] == ["ok", "ok"]
    client.expect("wall/summary", '{"power":"ON","source":"vga","volume":30}')
    assert chain.log.count(" 06 00 04 00 00 ") == chain.log.count(" 00 06 00 04 00 00 ") == 1
