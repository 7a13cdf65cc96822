"""Screen status, holds and events in the real process, with its real state file."""

import json
import random
import resource
import shutil
import signal
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest

from harness.process import wait_until
from harness.site import PN_55D3

SHOP = """
[presets]
open = { power = 'ON' }
closed = { power = 'OFF' }
[schedules.shop]
displays = ['a']
default = 'closed'
"""
HOLD = {"preset": "open", "for": "1h", "by": "reception"}


class Shop:
    """One scheduled display, and a gateway that can be started again and again."""

    def __init__(self, site):
        self.site = site
        self.folder = site.folder / "state ?#%41"
        self.folder.mkdir()
        self.file = self.folder / "gateway.sqlite"
        self.display = site.simulator(PN_55D3, checks_gaps=False)
        site.broker.start()
        self.client = site.client()

    def start(self, **options):
        """Returns when it has said that it has started."""
        before = len(self.events("started"))
        options.setdefault("env", {"STATE_DIRECTORY": str(self.folder)})
        gateway = self.site.gateway(
            {"a": self.display.display(poll_interval="300ms")}, more=SHOP, **options
        )
        wait_until(lambda: len(self.events("started")) > before, "its start")
        return gateway

    def events(self, kind=None):
        events = map(json.loads, self.client.history("bridge/event"))
        return [event for event in events if kind in (None, event["type"])]

    def hold(self, hold=HOLD):
        return self.client.command("shop/hold/set", hold)[0]

    def expect_status(self, status):
        wait_until(lambda: self.client.json("a/screen-status")["status"] == status, status)
        return self.client.json("a/screen-status")

    def replay(self):
        events, more = [], True
        while more:
            before = len(self.client.history("bridge/event-replay"))
            self.client.publish("bridge/get", {"events_after": events[-1]["seq"] if events else 0})
            answer = json.loads(
                wait_until(
                    lambda at=before: self.client.history("bridge/event-replay")[at:], "a replay"
                )[0]
            )
            events, more = events + answer["events"], answer["more"]
        return events


@pytest.fixture
def shop(site):
    return Shop(site)


def test_a_hold_an_override_and_the_events_outlast_a_restart(site, shop):
    gateway = shop.start()
    shop.expect_status("resting")
    assert shop.hold() == {"attribute": "hold", "value": "open", "status": "ok"}
    shop.expect_status("showing")
    shop.client.command("a/set", {"power": "OFF", "by": "Zoë\n"})
    reason = shop.expect_status("dark")["reason"]
    dashboard = site.dashboard()
    dashboard.expect_metric('display_problem{gateway="site",display="a"} 1')
    dashboard.expect_metric('display_screen_status{gateway="site",display="a",status="dark"} 1')
    dashboard.expect_metric('schedule_paused{gateway="site",schedule="shop"} 0')
    assert gateway.stop() == 0
    assert "a: power changed from ON to OFF (cause: command, by Zoë\\x0A)" in gateway.log
    shop.client.expect("bridge/availability", "offline")
    stopped = shop.events()[-1]
    assert stopped["type"] == "stopped"

    shop.start()
    assert shop.expect_status("dark")["reason"] == reason
    assert shop.events("started")[1]["last_alive"] >= stopped["time"]
    assert shop.client.json("shop/status")["hold"]["by"] == "reception"
    assert shop.replay()[: stopped["seq"] + 1] == shop.events()[: stopped["seq"] + 1]


def test_it_is_killed_200_times_while_it_writes(site, shop):
    dice = random.Random(1)
    now = int(time.time())
    sent = confirmed = 0

    def until(number):
        return time.strftime("%FT%T+00:00", time.gmtime(now + 86400 + number))

    for _ in range(20 if site.is_sanitized else 200):
        gateway = shop.start(gateway={"timezone": "UTC"})
        hold = shop.client.json("shop/status")["hold"]
        assert not confirmed or until(confirmed) <= hold["until"] <= until(sent)
        before = len(shop.client.results("shop"))
        sent += 1
        shop.client.publish("shop/hold/set", {"preset": "open", "until": until(sent), "id": sent})
        for _ in range(dice.randrange(4)):
            sent += 1
            shop.client.publish(
                "shop/hold/set", {"preset": "open", "until": until(sent), "id": sent}
            )
        if dice.random() < 0.5:
            shop.client.results("shop", before + 1)
        # The kill comes as soon as the next write has begun, or soon in any case.
        log, deadline = Path(f"{shop.file}-wal"), time.monotonic() + 0.06
        written = log.stat().st_mtime_ns
        while log.stat().st_mtime_ns == written and time.monotonic() < deadline:
            pass
        gateway.stop(signal.SIGKILL)
        shop.client.expect("bridge/availability", "offline")
        shop.client.sync()
        assert "error" not in gateway.log
        assert "damaged" not in gateway.log
        confirmed = max([0, *(result["id"] for result in shop.client.results("shop"))])

    assert confirmed
    assert all("warning" not in result for result in shop.client.results("shop"))
    numbers = [event["seq"] for event in shop.events()]
    assert numbers == sorted(set(numbers))
    assert len({event["journal"] for event in shop.events()}) == 1
    with closing(sqlite3.connect(shop.file)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def no_room():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))


@pytest.mark.parametrize("trouble", ["missing", "read-only", "full", "newer"])
def test_it_controls_displays_and_says_once_that_it_cannot_store(shop, trouble):
    options = {}
    if trouble == "missing":
        shop.folder.rmdir()
    elif trouble == "read-only":
        options = {"gateway": {"state_dir": "/proc/self"}}
    elif trouble == "full":
        options = {"preexec_fn": no_room}
    else:
        with closing(sqlite3.connect(shop.file)) as database:
            database.execute("PRAGMA user_version = 99")
    files = {file: file.read_bytes() for file in shop.folder.glob("*")}
    gateway = shop.start(**options)
    for _ in range(2):
        result = shop.hold()
        assert result["status"] == "ok"
        assert "will not survive a restart" in result["warning"]
    shop.expect_status("showing")
    error = wait_until(lambda: shop.client.json("bridge/health")["state_error"], "its error")
    assert "cannot store anything in" in error
    assert shop.replay()[0]["type"] == "started"
    assert gateway.stop() == 0
    assert gateway.log.count("cannot store") == 1
    if trouble == "newer":
        assert {file: file.read_bytes() for file in shop.folder.glob("*")} == files


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_a_hold_is_still_read_from_a_disk_that_has_become_read_only(site, shop, ending):
    unshare = ["unshare", "--map-root-user", "--mount"]
    if site.tool(*unshare, "true").wait() != 0:
        pytest.skip("NOT TESTED: this machine does not allow a mount namespace")
    gateway = shop.start()
    shop.hold()
    gateway.stop(ending)
    script = 'mount --bind -o ro "$STATE_DIRECTORY" "$STATE_DIRECTORY"; exec "$0" run -c "$1"'
    arguments = [site.binary, site.folder / "site.toml"]
    variables = {"STATE_DIRECTORY": str(shop.folder)}
    gateway = site.tool(*unshare, "sh", "-ec", script, *arguments, env=variables)
    gateway.wait_for("Read-only file system")
    wait_until(lambda: len(shop.events("started")) == 2, "its start")
    assert shop.client.json("shop/status")["hold"]["by"] == "reception"
    assert len({event["journal"] for event in shop.events("started")}) == 2


def test_it_stores_again_when_there_is_room(shop):
    gateway = shop.start(preexec_fn=no_room)
    assert "warning" in shop.hold()
    resource.prlimit(gateway.popen.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    assert "warning" not in shop.hold()
    wait_until(lambda: shop.client.json("bridge/health")["state_error"] is None, "good health")
    gateway.stop(signal.SIGKILL)
    shop.start()
    assert shop.client.json("shop/status")["hold"]["preset"] == "open"


def test_a_damaged_file_is_set_aside_and_a_new_journal_begins(shop):
    shop.start().stop()
    shop.file.write_bytes(b"\xff" * 5000)
    gateway = shop.start()
    assert "warning" not in shop.hold()
    assert "gateway.damaged-1.sqlite" in gateway.wait_for("is damaged")
    assert (shop.folder / "gateway.damaged-1.sqlite").read_bytes() == b"\xff" * 5000
    assert len({event["journal"] for event in shop.events("started")}) == 2


def test_without_a_folder_nothing_is_stored(shop):
    gateway = shop.start(env={})
    assert "set state_dir" in shop.hold()["warning"]
    assert shop.client.json("bridge/health")["state_error"] is None
    assert not any(
        "sqlite" in str(each.resolve()) for each in Path(f"/proc/{gateway.popen.pid}/fd").iterdir()
    )


def test_a_state_file_of_format_1_opens_whole_and_is_upgraded(shop):
    shutil.copy(Path(__file__).parent / "released/state-format-1.sqlite", shop.file)
    gateway = shop.start(gateway={"timezone": "UTC"})
    status = shop.client.json("shop/status")
    assert status["hold"] == {
        "preset": "open",
        "until": "2100-01-01T00:00:00+00:00",
        "by": "reception",
    }
    assert status["overrides"] == 1
    events = shop.replay()
    assert [event["seq"] for event in events] == list(range(1, len(events) + 1))
    assert {"started", "hold", "changed", "screen-status", "stopped"} <= {
        event["type"] for event in events
    }
    assert len({event["journal"] for event in events}) == 1

    assert "warning" not in shop.client.command("shop/set", {"paused": "ON", "by": "Zoë"})[0]
    gateway.stop(signal.SIGKILL)
    shop.client.publish("shop/status", "", retain=True)
    shop.client.expect("shop/status", "")
    shop.start()
    assert shop.client.json("shop/status")["paused_by"] == "Zoë"


def test_the_dashboard_counts_a_gateway_as_down_after_three_missed_reports(site):
    site.broker.start()
    client = site.client()
    client.publish("bridge/info", {"version": "1", "displays": []}, retain=True)
    client.publish("bridge/availability", "online", retain=True)
    dashboard = site.dashboard()
    dashboard.expect_metric('gateway_up{gateway="site"} 1')
    for uptime in (1, 2):
        reported = time.monotonic()
        client.publish("bridge/health", {"uptime_s": uptime, "interval_s": 1}, retain=True)
        dashboard.expect_metric(f'gateway_uptime_seconds{{gateway="site"}} {uptime}')
        dashboard.expect_metric('gateway_up{gateway="site"} 0')
        assert time.monotonic() - reported > 3
