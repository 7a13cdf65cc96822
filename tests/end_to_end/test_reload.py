"""SIGHUP, with the real program and a real broker."""

import json
import os
import signal

import pytest

from harness.process import wait_until
from harness.site import LCD8205, PN_55D3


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


@pytest.mark.parametrize("change", [{"poll_interval": "20s"}, {"address": 2}, None])
def test_a_display_that_changes_or_leaves_still_gets_its_save(site, change):
    display = site.simulator(LCD8205)
    client, gateway = site.bring_up({"a": display.display()})
    assert client.command("a/volume/set", "7")[0]["status"] == "ok"
    site.config({"a": display.display(**change)} if change else {})
    reload(gateway)
    display.wait_for("1 save_settings=PRESS")


def test_after_two_displays_swap_ports_nothing_of_the_other_stays(site):
    awake, asleep = site.simulator(PN_55D3), site.simulator(PN_55D3)
    asleep.do("power=OFF")
    client, gateway = site.bring_up({"a": awake.display(), "b": asleep.display()})
    private = ["a/volume", "a/temperature", "a/serial_number"]
    wait_until(lambda: all(client.latest.get(topic) for topic in private), "the values")
    site.config({"a": asleep.display(), "b": awake.display()})
    reload(gateway)
    client.expect("a/power", "OFF")
    client.expect("a/availability", "online")
    assert [topic for topic in private if topic in site.retained()] == []
    assert client.json("a/state").get("volume") is None
    client.expect("b/temperature", "38")


def test_a_new_discovery_prefix_clears_the_old_documents(site):
    displays = {"a": site.simulator(PN_55D3).display()}
    _, gateway = site.bring_up(displays)

    def documents(prefix):
        return {topic for topic in site.retained(prefix) if topic.endswith("/config")}

    wait_until(lambda: any("_a_" in topic for topic in documents("homeassistant")), "discovery")
    before = documents("homeassistant")
    site.config(displays, more="[home_assistant]\ndiscovery_prefix = 'other'")
    reload(gateway)
    wait_until(lambda: documents("other") >= before, "the new documents")
    wait_until(lambda: not documents("homeassistant"), "the old documents to go")


def test_a_file_that_never_ends_holds_up_neither_commands_nor_stopping(site):
    client, gateway = site.bring_up({"a": site.simulator(PN_55D3).display()})
    (site.folder / "site.toml").unlink()
    os.mkfifo(site.folder / "site.toml")
    gateway.popen.send_signal(signal.SIGHUP)
    with (site.folder / "site.toml").open("w"):  # It opens when the gateway begins to read.
        assert client.command("a/volume/set", "7")[0]["status"] == "ok"
        assert gateway.stop() == 0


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
        # A port that has left the file closes once its last gap is over.
        wait_until(lambda: open_files() == files_at_first, "the visitors' ports to close")
        return gateway.status("RssAnon")

    def open_files():
        return len(os.listdir(f"/proc/{gateway.popen.pid}/fd"))

    files_at_first = open_files()
    before_kib = cycle(range(101))
    after_kib = cycle(range(201 if site.is_sanitized else 1001))
    assert site.is_sanitized or after_kib - before_kib < 512
    assert json.loads(site.retained()["bridge/info"])["displays"] == ["a"]
