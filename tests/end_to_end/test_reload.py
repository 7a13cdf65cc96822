"""SIGHUP, with the real program and a real broker."""

import json
import os
import signal

from harness.process import wait_until
from harness.site import PN_55D3


def reload(gateway, expected="reloaded "):
    seen = len(gateway.stderr)
    gateway.popen.send_signal(signal.SIGHUP)
    wait_until(
        lambda: any(expected in line for line in gateway.stderr[seen:]), expected, pause_s=0.001
    )


def test_displays_come_and_go_and_the_rest_is_undisturbed(site):
    chain, lan = site.simulator(PN_55D3, "--address", "1-2"), site.simulator("pjlink")
    displays = {"a": chain.display(), "old": lan.display()}
    client, gateway = site.bring_up(displays)
    wait_until(
        lambda: any("_old_" in topic for topic in site.retained("homeassistant")), "discovery"
    )
    site.config({"a": chain.display(), "b": chain.display(address=2)})
    reload(gateway)
    client.expect("b/availability", "online")
    wait_until(
        lambda: not any(topic.startswith("old/") for topic in site.retained()), "its topics to go"
    )
    wait_until(
        lambda: not any("_old_" in topic for topic in site.retained("homeassistant")),
        "its device to go",
    )
    assert client.json("bridge/info")["displays"] == ["a", "b"]
    assert client.history("a/availability").count("online") == 1
    assert "offline" not in client.history("bridge/availability")
    assert gateway.log.count("connected to") == 1
    assert "warning" not in gateway.log


def test_a_mistake_changes_nothing_and_shows_in_the_health_report(site):
    display = site.simulator(PN_55D3)
    (site.folder / "models").mkdir()
    model = site.folder / "models/mine.toml"
    model.write_text(f"extends = '{PN_55D3}'")
    client, gateway = site.bring_up(
        {"a": display.display(model="mine")}, gateway={"model_dir": "models"}
    )
    model.write_text(f"extends = '{PN_55D3}'\nattributes.volume = {{ rnge = [0, 50] }}")
    reload(gateway, "rejected")
    assert "mine.toml:2" in gateway.log
    assert "mine.toml:2" in wait_until(
        lambda: client.json("bridge/health")["reload_error"], "the error"
    )
    assert client.command("a/volume/set", "70")[0]["status"] == "ok"

    model.write_text(model.read_text().replace("rnge", "range"))
    reload(gateway)
    wait_until(lambda: client.json("bridge/health")["reload_error"] is None, "the error to go")
    assert client.command("a/volume/set", "70")[0]["status"] == "invalid"


def test_another_broker_takes_over_and_the_old_one_says_offline(site):
    displays = {"a": site.simulator(PN_55D3).display()}
    client, gateway = site.bring_up(displays)
    other = site.new_broker().start()
    file = site.config(displays, mqtt={"url": f"mqtt://127.0.0.1:{other.port}"})
    reload(gateway)
    site.client(port=other.port).expect("a/availability", "online")
    client.expect("bridge/availability", "offline")
    site.finish("health", "-c", file)
    assert gateway.log.count("a: online") == 1


def test_a_thousand_reloads_leak_nothing(site):
    steady, visitor = (
        site.simulator(PN_55D3),
        site.simulator("lg-signage", "--tcp", "0", checks_gaps=False),
    )
    client, gateway = site.bring_up({"a": steady.display()})

    def cycle(rounds):
        for number in rounds:
            plan = f"[presets.p]\nvolume = 30\n[schedules.s{number % 3}]\n"
            plan += "displays = ['all']\ndefault = 'p'"
            extra = {f"v{number % 5}": visitor.display()} if number % 2 else {}
            site.config({"a": steady.display()} | extra, more=plan)
            reload(gateway)
        assert client.command("a/set", {"id": 1, "volume": 30})[0]["status"] == "ok"
        return gateway.status("RssAnon"), len(os.listdir(f"/proc/{gateway.popen.pid}/fd"))

    before_kib, before_files = cycle(range(101))
    after_kib, after_files = cycle(range(201 if site.is_sanitized else 1001))
    assert after_files == before_files
    assert site.is_sanitized or after_kib - before_kib < 512
    assert json.loads(site.retained()["bridge/info"])["displays"] == ["a"]
