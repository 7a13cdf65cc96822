"""Schedules on the real clock, and the subcommand that lists them."""

import datetime
import json
import zoneinfo
from pathlib import Path

from harness.docs import examples
from harness.process import wait_until
from harness.site import PN_55D3, SAMSUNG

PRESETS = "[presets]\nopen = { power = 'ON', source = 'vga' }\nclosed = { power = 'OFF' }\n"


def test_a_schedule_runs_without_a_broker_and_says_once_that_it_backs_off(site):
    display = site.simulator(PN_55D3, "power=OFF")
    schedule = "[schedules.shop]\ndisplays = ['a']\ndefault = 'open'\nenforce = ['source']"
    gateway = site.gateway(
        {"a": display.display(poll_interval="200ms", settle_time="1s")},
        more=PRESETS + schedule,
        env={"TZ": "UTC"},
    )
    assert "set timezone in [gateway]" in gateway.wait_for("time zone UTC")
    for count in range(1, 5):
        display.wait_for("1 source=vga", count)
        display.do("source=hdmi")
    gateway.wait_for("does not keep source=vga")
    gateway.stop()
    assert gateway.log.count("does not keep") == 1


def test_a_change_comes_at_its_local_time(site):
    display = site.simulator(PN_55D3, "source=vga")
    zone = "Asia/Kathmandu"
    change = datetime.datetime.now(zoneinfo.ZoneInfo(zone)).replace(
        microsecond=0
    ) + datetime.timedelta(seconds=6)
    end = change + datetime.timedelta(hours=1)
    period = f"{{ from = {change:%T}, to = {end:%T}, preset = 'closed' }}"
    schedule = f"[schedules.shop]\ndisplays = ['a']\ndefault = 'open'\nperiods = [{period}]"
    client, _ = site.bring_up(
        {"a": display.display()}, more=PRESETS + schedule, gateway={"timezone": zone}
    )
    assert client.results("a", 1) == [
        {"attribute": "power", "value": "OFF", "status": "ok", "id": "schedule:shop"}
    ]
    assert datetime.datetime.now(datetime.UTC) >= change
    status = {
        "preset": "closed",
        "next_preset": "open",
        "next_time": end.isoformat(),
        "paused": False,
        "hold": None,
        "overrides": 0,
    }
    wait_until(lambda: client.json("shop/status") == status, "the new status")


def test_the_examples_of_the_manual_list_their_changes(site):
    shop, school, wall = examples("docs/schedules.md", "toml")[:3]
    file = site.folder / "site.toml"

    def changes(text, start, days):
        file.write_text(text)
        listing = site.finish("schedule", "-c", file, "--from", start, "--days", days, "--json")
        return [(each["time"], each["preset"]) for each in json.loads(listing.output)]

    assert changes(shop, "2027-03-27T12:00", 2) == [
        ("2027-03-27T12:00:00+01:00", "open"),
        ("2027-03-27T16:00:00+01:00", "closed"),
        ("2027-03-29T08:00:00+02:00", "open"),
    ]
    listing = site.finish("schedule", "-c", file, "--from", "2027-03-27T12:00", "--days", 2)
    assert "\n".join(listing.stdout[2:]) in examples("docs/schedules.md", "console")[0]
    assert "Europe/Berlin" in site.finish("check", "-c", file).wait_for("Time zone")
    assert "--from" in site.finish("schedule", "-c", file, "--from", "2027-02-30", status=2).log
    assert changes(school, "2027-12-17T12:00", 21)[1:3] == [
        ("2027-12-17T16:30:00+00:00", "off"),
        ("2028-01-04T07:30:00+00:00", "notices"),
    ]
    assert changes(wall, "2027-01-01", 1)[0] == ("2027-01-01T00:00:00-05:00", "night")


def test_a_backup_can_be_pasted_in_as_a_preset(site):
    backup = site.finish(
        "backup", *site.simulator(SAMSUNG, "contrast=12").target(), "--preset", "look"
    )
    display = site.simulator(SAMSUNG)
    schedule = "\n[schedules.keep]\ndisplays = ['a']\ndefault = 'look'"
    client, _ = site.bring_up({"a": display.display()}, more=backup.output + schedule)
    assert [(each["attribute"], each["status"]) for each in client.results("a", 1)] == [
        ("contrast", "ok")
    ]


def test_a_zones_old_name_works_without_its_file(site):
    """Debian 13 has those files only in tzdata-legacy."""
    zones = site.folder / "zoneinfo"
    (zones / "Asia").mkdir(parents=True)
    for name in ["Asia/Kolkata", "tzdata.zi"]:
        (zones / name).write_bytes(Path("/usr/share/zoneinfo", name).read_bytes())
    site.broker.start()
    client = site.client()
    site.gateway({}, env={"TZ": "Asia/Calcutta", "TZDIR": str(zones)})
    client.expect("bridge/availability", "online")
    assert client.json("bridge/info")["timezone"] == "Asia/Kolkata"
