"""Scans, checks, backups and blinking, while the site runs."""

import json
import os
import tomllib

from harness.process import wait_until
from harness.setup import SetupClient, start_with_setup
from harness.site import SAMSUNG

ALWAYS_ON = '[presets.on]\npower = "ON"\n[schedules.hours]\ndisplays = ["all"]\ndefault = "on"\n'


def test_a_scan_of_a_busy_chain_finds_the_new_display_and_raises_no_alarm(site):
    chain = site.simulator(SAMSUNG, "--tcp", "0", "--address", "0-1", checks_gaps=False)
    other = site.simulator(SAMSUNG, "--tcp", "0")
    site.broker.start()
    start_with_setup(site, {"old": chain.display(), "other": other.display()}, more=ALWAYS_ON)
    setup, client = SetupClient(site), site.client()
    scan = setup.send("scan", port=chain.port, model=SAMSUNG, address="0-5")
    wait_until(lambda: setup.responses(scan), "progress")
    assert "another scan" in setup.error("scan", port=other.port)
    assert client.command("other/volume/set", "7")[0]["status"] == "ok"
    client.publish("old/volume/set", "8")
    old, new = setup.final(scan)["data"]["displays"]
    assert setup.responses(scan)[0]["status"] == "progress"
    assert (old["key"], old["known"], new["known"]) == ("old", True, False)
    assert client.results("old", 1)[-1]["status"] == "ok"
    setup.ok("identify", settings=new["settings"])
    setup.ok("edit", patch={"displays": {new["key"]: new["settings"]}})
    client.expect(f"{new['key']}/serial_number", new["serial_number"])
    assert client.history("old/availability") == ["online"]
    assert not any(json.loads(each)["problem"] for each in client.history("old/screen-status"))


def test_a_network_scan_finds_a_display_that_wants_its_password(site):
    net = f"127.254.{os.getpid() % 250}"
    (site.folder / "password").write_text("sesame")
    site.simulator(SAMSUNG, "--tcp", f"{net}.1:1515", checks_gaps=False)
    site.simulator("pjlink", "--tcp", f"{net}.2:4352", "--password-file", site.folder / "password")
    site.broker.start()
    site.gateway({}, more=f'[setup]\nenabled = true\nnetworks = ["{net}.0/29"]')
    client = site.client()
    client.expect("bridge/availability", "online")
    setup = SetupClient(site)
    (network,) = setup.ok("config")["networks"]
    samsung, locked = setup.ok("scan", network=network)["displays"]
    assert (samsung["needs_password"], locked["needs_password"]) == (False, True)
    both = {"a": samsung["settings"], "b": locked["settings"] | {"password": "sesame"}}
    setup.ok("edit", patch={"displays": both})
    for key in both:
        client.expect(f"{key}/availability", "online")


def test_a_scan_can_be_cancelled_and_a_stop_answers_it(site):
    chain = site.simulator(SAMSUNG, "--tcp", "0", checks_gaps=False)
    site.broker.start()
    gateway, _ = start_with_setup(site, {"a": chain.display()})
    setup = SetupClient(site)
    scan = setup.send("scan", port=chain.port)
    wait_until(lambda: setup.responses(scan), "progress")
    setup.ok("cancel", target=scan)
    assert "cancel" in setup.final(scan)["error"]
    assert site.client().command("a/volume/set", "7")[0]["status"] == "ok"
    scan = setup.send("scan", port=chain.port)
    wait_until(lambda: setup.responses(scan), "progress")
    assert gateway.stop() == 0
    assert setup.final(scan)["status"] == "error"


def test_a_check_a_backup_and_blinking_leave_the_display_as_it_was(site):
    display = site.simulator(SAMSUNG, "--tcp", "0", "volume=17")
    site.broker.start()
    start_with_setup(site, {"a": display.display()}, more=ALWAYS_ON)
    setup, client = SetupClient(site), site.client()
    assert SAMSUNG in [model["name"] for model in setup.ok("models")]
    checked = setup.ok("verify", display="a")
    assert (checked["failures"], tomllib.loads(checked["recording"])["model"]) == (0, SAMSUNG)
    (site.folder / "recording.toml").write_text(checked["recording"])
    assert site.start("simulate", "--replay", site.folder / "recording.toml").first_line()
    preset = setup.ok("backup", display="a")["preset"]
    assert preset["volume"] == 17
    setup.ok("edit", patch={"presets": {"taken": preset}})
    assert display.changes() == []
    assert "nobody" in setup.error("verify", display="nobody")

    state = client.json("a/state")
    setup.ok("identify", display="a")
    assert len(display.changes()) >= 2
    wait_until(lambda: client.json("a/state") == state, "all to be as it was")
    assert not any(json.loads(each)["problem"] for each in client.history("a/screen-status"))

    count = len(display.changes())
    blinking = setup.send("identify", display="a")
    wait_until(lambda: len(display.changes()) > count, "the first blink")
    setup.ok("cancel", target=blinking)
    setup.final(blinking)
    wait_until(lambda: display.changes()[-1] == display.changes()[count - 1], "it to be put back")
