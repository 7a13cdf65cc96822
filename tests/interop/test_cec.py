"""The kernel's CEC in QEMU, with vivid as the cable and cec-follower as the television."""

import itertools
import re

import pytest

from harness.process import wait_until
from harness.site import toml_table
from harness.small_guest import BOOT_PATIENCE_S, HOST, start_guest

PORT = "hdmi:vivid-000-vid-out0"
TV = "-D vivid -a vivid-000-vid-cap0"
OURS = "-D vivid -a vivid-000-vid-out0"
SHELL = """stty -echo
rmmod vivid; insmod /vivid.ko node_types=0x101
echo ready
while read -r number line; do eval "$line" </dev/null; echo "done $number"; done
"""


class Guest:
    def __init__(self, site):
        site.broker.start()
        self.client = site.client()
        config = (
            toml_table("gateway", {"id": "site"})
            + toml_table("mqtt", {"url": f"mqtt://{HOST}:{site.broker.port}"})
            + toml_table("displays.tv", {"model": "hdmi-cec", "port": PORT, "poll_interval": "2s"})
        )
        programs = ["cec-ctl", "cec-follower", "cec-compliance", "v4l2-ctl"]
        self.qemu = start_guest(site, SHELL, ["vivid"], {"site.toml": config}, programs)
        self._numbers = itertools.count()
        wait_until(lambda: "ready" in self.qemu.stdout, "the guest", BOOT_PATIENCE_S)

    def run(self, line):
        since, done = len(self.qemu.stdout), f"done {next(self._numbers)}"
        self.qemu.type(f"{done[5:]} {line}")
        wait_until(lambda: done in self.qemu.stdout[since:], line, BOOT_PATIENCE_S)
        return "\n".join(self.qemu.stdout[since:])

    def until(self, line, words):
        wait_until(lambda: words in self.run(line), f"{words!r} from {line}", pause_s=0.5)

    def be_television(self, options=""):
        self.run(f"kill $tv; cec-ctl {TV} --tv --osd-name Lounge --vendor-id 0x080046 -s")
        self.run(f"cec-follower {TV} -s {options} >/tmp/tv & tv=$!")

    def start_gateway(self):
        self.run("display2mqtt run -c /site.toml 2>>/tmp/log & gateway=$!")

    def result(self, attribute, value):
        return self.client.command(f"tv/{attribute}/set", value)[0]

    def expect_reason(self, words):
        latest = self.client.latest
        wait_until(lambda: words in latest.get("tv/offline-reason", ""), words, or_else=latest.copy)


@pytest.fixture
def guest(site):
    started = Guest(site)
    yield started
    print(started.run("cat /tmp/log"))


def test_a_television_is_found_read_commanded_and_followed(guest):
    client = guest.client
    guest.be_television()
    guest.run(f"cec-ctl {TV} --monitor >/tmp/heard &")
    assert PORT in guest.run("display2mqtt ports")
    assert f'model = "hdmi-cec"\nport = "{PORT}"' in guest.run("display2mqtt scan --port /dev/cec1")
    assert "agrees: 4" in guest.run(f"display2mqtt verify --port {PORT} --model hdmi-cec")
    guest.start_gateway()
    client.expect("tv/power", "ON")
    client.expect("tv/brand", "Sony")
    client.expect("tv/device_name", "Lounge")
    heard = guest.run("cat /tmp/heard")
    sent = set(re.findall(r"Received from Playback.*: (\w+) \(0x", heard))
    assert sent == {
        "REPORT_PHYSICAL_ADDR",
        "GIVE_DEVICE_POWER_STATUS",
        "GIVE_OSD_NAME",
        "GIVE_DEVICE_VENDOR_ID",
    }
    assert "in use" in guest.run(f"display2mqtt get --port {PORT} --model hdmi-cec")

    assert not client.latest.get("tv/source")
    assert guest.result("source", "this")["status"] == "ok"
    assert guest.result("remote_key", "volume_up")["status"] == "ok"
    guest.run(f"cec-ctl {TV} -s --routing-change orig-phys-addr=1.0.0.0,new-phys-addr=3.0.0.0")
    client.expect("tv/source", "hdmi3")
    assert guest.result("power", "OFF")["status"] == "ok"
    client.expect("tv/power_mode", "standby")
    assert guest.result("remote_key", "mute")["status"] == "refused"
    assert guest.result("power", "ON")["status"] == "ok"
    client.expect("tv/power_mode", "on")
    done = guest.run("cat /tmp/tv")
    assert re.findall("Button press: (.*)", done) == ["volume-up"]
    assert "New active source: 1.0.0.0" in done
    assert "Button release: volume-up" in done

    guest.be_television("--ignore all,0x36")
    ignored = guest.result("power", "OFF")
    assert ignored["status"] == "refused"
    assert "Auto Power Sync" in ignored["error"]
    assert client.history("tv/power") == ["ON", "OFF", "ON"]


def test_cec_compliance_accepts_our_answers(guest):
    guest.run(f"cec-ctl {TV} --tv --cec-version-1.4 -s")
    guest.start_gateway()
    guest.client.expect("tv/availability", "online")
    report = guest.run(f"cec-compliance {TV} -r4")
    assert re.search(r"Total for .*: \d\d, Succeeded: \d\d, Failed: 0, Warnings: 0", report), report


def test_hot_plug_a_player_and_a_driver_that_is_loaded_again(guest):
    client = guest.client
    guest.start_gateway()
    guest.expect_reason("takes no CEC message; switch on CEC in its menu")
    guest.be_television()
    client.expect("tv/power", "ON")

    # The television drops hot-plug in standby, and raises it again when it has been woken.
    assert guest.result("power", "OFF")["status"] == "ok"
    guest.run("v4l2-ctl -d1 --set-output 1; v4l2-ctl -d1 --set-ctrl display_present=0")
    guest.until(f"cec-ctl {OURS}", "f.f.f.f")
    client.expect("tv/power_mode", "standby")
    client.publish("tv/power/set", "ON")
    guest.until("cat /tmp/tv", "Changing state to on")
    guest.run("v4l2-ctl -d1 --set-ctrl display_present=1; v4l2-ctl --set-edid pad=3,type=hdmi")
    assert client.results("tv", 2)[1]["status"] == "ok"
    assert client.history("tv/availability").count("online") == 1
    client.expect("tv/power_mode", "on")

    guest.run("v4l2-ctl -d0 --clear-edid 3")
    guest.expect_reason("No display with CEC is on this cable")
    guest.run("v4l2-ctl -d0 --set-edid pad=3,type=hdmi")
    client.expect("tv/availability", "online")

    # A player takes the adapter over as libCEC does, and the gateway goes along with it.
    guest.run(f"cec-ctl {OURS} --record --osd-name Kodi -s")
    assert guest.result("power", "OFF")["status"] == "ok"
    guest.run("kill $gateway; wait $gateway")
    guest.start_gateway()
    assert guest.run(f"cec-ctl {OURS}").count("'Kodi'") == 1
    guest.until("grep -c online /tmp/log", "3")
    assert guest.result("power", "ON")["status"] == "ok"
    assert "'Kodi'" in guest.run(f"cec-ctl {OURS}")
    guest.run(f"cec-ctl {OURS} --clear -s")
    guest.until(f"cec-ctl {OURS}", "'display2mqtt'")

    # Holding the old nodes open makes the new ones get other numbers.
    guest.run("exec 5</dev/cec0 6</dev/cec1; echo vivid.0 >/sys/bus/platform/drivers/vivid/unbind")
    guest.expect_reason("no ")
    guest.run("echo vivid.0 >/sys/bus/platform/drivers/vivid/bind")
    guest.be_television()
    client.expect("tv/availability", "online")
    assert "/dev/cec1" not in guest.run("display2mqtt ports")
    guest.run("kill $gateway; wait $gateway")
    assert "'display2mqtt'" not in guest.run(f"cec-ctl {OURS}")
