"""A monitor under umockdev, which ddcutil and the gateway both read and write."""

import json
import shutil
import sys
import tomllib
from pathlib import Path

import pytest

from harness.process import Process, wait_until
from harness.setup import SetupClient
from harness.site import SAMSUNG

PORT = "hdmi:HDMI-A-1"
TARGET = ["--port", PORT, "--model", "ddc-ci"]


class Monitor(Process):
    def __init__(self, site):
        script = Path(__file__).with_name("fake_monitor.py")
        super().__init__("umockdev-wrapper", sys.executable, script, env={"TMPDIR": site.folder})
        self.root = Path(self.first_line())
        self.env = {"LD_PRELOAD": "libumockdev-preload.so.0", "UMOCKDEV_DIR": str(self.root)}
        self._site = site

    def change(self, **settings):
        count = self.output.count("done ")
        self.type(json.dumps(settings))
        self.wait_for("done ", count + 1)

    def writes(self):
        return [line.removeprefix("set ") for line in self.stdout if line.startswith("set ")]

    def ddcutil(self, *arguments):
        env = self.env | {"HOME": str(self._site.folder)}
        process = self._site.tool("ddcutil", "--bus", "20", "--terse", *arguments, env=env)
        assert process.wait() == 0, process.output + process.log
        return process.output


@pytest.fixture
def monitor(site):
    started = site.keep(Monitor(site))
    yield started
    assert "foreign bus" not in started.output
    assert "Traceback" not in started.log


def bring_up(site, monitor, others=None, **config):
    display = {"model": "ddc-ci", "port": PORT, "poll_interval": "1s"}
    return site.bring_up({"a": display} | (others or {}), env=monitor.env, **config)


def expect_reason(client, words):
    latest = client.latest
    wait_until(lambda: words in latest.get("a/offline-reason", ""), words, or_else=latest.copy)


def test_ddcutil_and_the_gateway_agree(site, monitor):
    monitor.ddcutil("setvcp", "12", "60")
    assert "D6" in monitor.ddcutil("capabilities")
    assert json.loads(site.finish("get", *TARGET, "--json", env=monitor.env).output) == {
        "power": "ON",
        "source": "displayport",
        "volume": 4,
        "mute": "OFF",
        "brightness": 80,
        "contrast": 60,
        "operating_hours": 1234,
        "model_name": "DELL U2412M",
        "brand": "Dell",
        "serial_number": "7MT0167B",
    }
    site.finish(
        "set", *TARGET, "brightness=33", "volume=50", "source=hdmi", "mute=ON", env=monitor.env
    )
    assert monitor.ddcutil("getvcp", "10") == "VCP 10 C 17 50"
    assert monitor.ddcutil("getvcp", "62") == "VCP 62 C 128 255"
    assert monitor.ddcutil("getvcp", "60") == "VCP 60 SNC x11"
    assert sorted(monitor.writes()) == ["10=17", "12=60", "60=17", "62=128", "8D=1"]


def test_it_is_listed_found_and_verified(site, monitor):
    (port,) = json.loads(site.finish("ports", "--json", env=monitor.env).output)
    assert (port["port"], port["description"]) == (PORT, "HDMI-A-1, with DDC/CI on /dev/i2c-20")
    for name in [PORT, "/dev/i2c-20"]:
        found = tomllib.loads(site.finish("scan", "--port", name, env=monitor.env).output)
        assert found["displays"] == {
            "display_7mt0167b": {"model": "ddc-ci", "port": PORT, "address": 1}
        }
    recording = site.folder / "recording.toml"
    assert (
        "agrees: 10."
        in site.finish("verify", *TARGET, "--record", recording, env=monitor.env).output
    )
    assert b"7MT0167B".hex(" ").upper() not in recording.read_text()
    assert "XXXXXXXX" in recording.read_text()
    assert (
        "02 00 10 00 00 32 00 28" in site.finish("raw", *TARGET, "01", "10", env=monitor.env).output
    )
    assert monitor.writes() == []
    assert "too early" not in monitor.output

    monitor.change(has_ddc=False)
    causes = site.finish("scan", "--port", PORT, status=1, env=monitor.env).log
    assert "switch on DDC/CI in its menu" in causes
    assert "no CEC adapter" in causes


@pytest.mark.parametrize(("listed", "written"), [("01 02 04 05", 2), ("01 04 05", 4), ("01 05", 2)])
def test_off_is_the_shallowest_state_and_nothing_is_written_twice(site, monitor, listed, written):
    monitor.change(power_states=listed, doubles_start=True, spoils=2)
    client, _ = bring_up(site, monitor)
    for command in [
        {"power": "ON", "brightness": 80},
        {"brightness": 33},
        {"brightness": 34},
        {"power": "OFF"},
        {"power": "OFF"},
    ]:
        assert {each["status"] for each in client.command("a/set", command, len(command))} == {"ok"}
    assert monitor.writes() == ["10=17", f"D6={written}"]
    assert "too early" not in monitor.output


def test_each_fault_has_its_reason_and_none_needs_a_restart(site, monitor):
    other = site.simulator(SAMSUNG, "--tcp", "0")
    client, gateway = bring_up(site, monitor, {"b": other.display()})
    monitor.change(has_ddc=False)
    expect_reason(client, "switch on DDC/CI in its menu")
    monitor.change(is_plugged=False)
    expect_reason(client, "No monitor is on this cable")
    monitor.change(is_plugged=True, has_ddc=True, bus=21, features={"62": [255, 255]})
    client.expect("a/volume", "100")

    (monitor.root / "dev/i2c-21").rename(monitor.root / "kept")
    expect_reason(client, "/dev/i2c-21 is missing")
    shutil.rmtree(monitor.root / "sys/class/i2c-dev")
    expect_reason(client, "modprobe i2c-dev")
    (monitor.root / "kept").rename(monitor.root / "dev/i2c-21")
    client.expect("a/availability", "online")
    assert gateway.stop() == 0


def test_a_bus_that_hangs_holds_up_nothing_else(site, monitor):
    other = site.simulator(SAMSUNG, "--tcp", "0")
    client, gateway = bring_up(site, monitor, {"b": other.display()})
    monitor.change(hangs=True)
    expect_reason(client, "bus hangs")
    assert client.command("b/volume/set", "5")[0]["status"] == "ok"
    assert client.command("a/brightness/set", "5")[0]["status"] == "timeout"
    monitor.change(hangs=False)
    client.expect("a/availability", "online")
    assert monitor.writes() == []
    monitor.change(hangs=True)
    client.expect("a/availability", "offline")
    assert gateway.stop() == 0


def test_setup_reaches_a_connector_and_no_other_bus(site, monitor):
    site.bring_up({}, env=monitor.env, more="[setup]\nenabled = true\n")
    setup = SetupClient(site)
    assert "devices" in setup.error("scan", port="/dev/i2c-1")
    assert "devices" in setup.error(
        "edit", patch={"displays": {"a": {"model": "ddc-ci", "port": "/dev/i2c-1"}}}
    )
    (found,) = setup.ok("scan", port=setup.ok("ports")[0]["stable_name"], quick=True)["displays"]
    both = {"a": found["settings"], "b": found["settings"] | {"model": "hdmi-cec"}}
    setup.ok("edit", patch={"displays": both})
    client = site.client()
    client.expect("a/brightness", "80")
    wait_until(lambda: "no CEC adapter" in client.latest.get("b/offline-reason", ""), "its reason")
    setup.ok("identify", display="a")
    assert monitor.writes()[-2:] == ["10=0", "10=40"]
    assert setup.ok("scan", port=PORT)["displays"][0]["known"]
