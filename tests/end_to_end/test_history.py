"""The dashboard's history, activity and reports, from outside."""

import csv
import io
import json
import random
import re
import resource
import shutil
import signal
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from harness.docs import examples
from harness.month import DISPLAYS, Month
from harness.process import wait_until
from harness.scripted_gateway import ScriptedGateway, screen_status
from harness.site import PN_55D3

OPEN = "[presets.open]\npower = 'ON'\n[schedules.shop]\ndisplays = ['a']\ndefault = 'open'"
ALWAYS = "from=2020-01-01&to=2099-12-31"
RELEASED = Path(__file__).with_name("released")


def ago(**length):
    return (datetime.now(UTC) - timedelta(**length)).isoformat(timespec="seconds")


def start(site, *options, **keywords):
    folder = site.folder / "history"
    if not folder.exists():
        folder.mkdir()
        (folder / "dashboard.toml").write_text('keep = "3650d"')
    return site.dashboard("--data-dir", folder, *options, **keywords)


def shop(site, **config):
    display = site.simulator(PN_55D3)
    (site.folder / "state").mkdir()
    displays = {"a": display.display(name="Entrance", poll_interval="1s", watts=140)}
    config |= {"gateway": {"state_dir": "state"}, "more": OPEN}
    return display, lambda: site.gateway(displays, **config)


def switch(client, power, status, by="reception"):
    client.command("a/set", {"power": power, "by": by})
    wait_until(lambda: client.json("a/screen-status")["status"] == status, status)


def expect_figures(dashboard, condition, query=ALWAYS):
    def found():
        return [row for row in dashboard.json(f"/api/report?{query}") if condition(row)]

    return wait_until(found, "the figures", pause_s=0.1)[0]


def expect_events(dashboard, events, gateway):
    """Exactly these, in this order."""
    wanted = [event | {"gateway": gateway} for event in reversed(events)]
    wait_until(
        lambda: len(dashboard.activity(f"gateway={gateway}")) >= len(wanted),
        "the events",
        pause_s=0.1,
    )
    assert dashboard.activity(f"gateway={gateway}") == wanted


def published(client):
    return [json.loads(text) for text in dict.fromkeys(client.history("bridge/event"))]


@pytest.mark.parametrize("way", ["caught up", "live", "shuffled"])
def test_a_month_adds_up_as_it_does_minute_by_minute(site, way):
    site.broker.start()
    months = {"berlin": Month("Europe/Berlin"), "seattle": Month("America/Los_Angeles")}
    # A gateway in a container may not know its zone's name.
    zones = {"berlin": "Europe/Berlin", "seattle": "/etc/localtime"}
    dashboard = start(site)
    for name, month in months.items():
        gateway = ScriptedGateway(site, name, DISPLAYS, zones[name])
        expect_figures(dashboard, lambda row, name=name: row["gateway"] == name)
        wait_until(lambda gateway=gateway: gateway.requests, "a request")
        gateway.retain(
            "bridge/info", {"version": "0", "displays": ["door", "hall"], "timezone": zones[name]}
        )
        gateway.journal, gateway.answers = "a", way != "shuffled"
        news = {"caught up": month.events[-1:], "live": month.events, "shuffled": 2 * month.events}[
            way
        ]
        if way == "shuffled":
            random.Random(1).shuffle(news)
        if way == "caught up":
            gateway.events = month.events
        for event in news:
            gateway.events += [event] * (way == "live")
            gateway.publish("bridge/event", event)
        gateway.events, gateway.answers = month.events, True
        expect_events(dashboard, month.events, name)

    def differences():
        found = []
        for first, last in [
            ("03-01", "03-31"),
            ("03-09", "03-09"),
            ("03-13", "03-14"),
            ("03-30", "04-01"),
        ]:
            rows = dashboard.json(f"/api/report?from=2025-{first}&to=2025-{last}")
            if len(rows) != (4 if first > "03-25" else 6):
                found.append(rows)
            for row in rows:
                wanted = months[row["gateway"]].figures(row["display"], first, last)
                if {name: row[name] for name in wanted} != pytest.approx(wanted, abs=1e-5):
                    found.append((first, row, wanted))
        return found

    wait_until(lambda: not differences(), "the figures", pause_s=0.3, or_else=differences)
    rows = dashboard.json("/api/report?from=2025-03-30&to=2025-03-30&gateway=berlin")
    assert [(row["display"], row["planned_s"] / 3600) for row in rows] == [
        ("door", 12),
        ("hall", 23),
    ]
    text = dashboard.request("/api/report.csv?from=2025-03-30&to=2025-03-30&gateway=berlin&plain")[
        1
    ]
    hall = list(csv.DictReader(io.StringIO(text)))[1]
    assert (float(hall["planned_h"]), float(hall["problem_h"]), hall["energy_kwh"]) == (23, 2, "")


def test_it_catches_up_on_a_real_gateway_and_records_nothing_twice(site):
    _, run_gateway = shop(site)
    site.broker.start()
    client, gateway = site.client(), run_gateway()
    client.expect("a/availability", "online")
    dashboard = start(site)
    switch(client, "OFF", "dark")
    expect_figures(dashboard, lambda row: row["problem_s"] > 0)
    dashboard.stop(signal.SIGKILL)
    switch(client, "ON", "showing")
    switch(client, "OFF", "dark", by="=1+1")
    gateway.stop()
    client.expect("bridge/availability", "offline")
    run_gateway()
    client.expect("bridge/availability", "online")
    client.expect("a/availability", "online")
    wait_until(lambda: client.json("a/screen-status")["status"] == "dark", "the override")
    switch(client, "ON", "showing")
    wait_until(lambda: published(client)[-1].get("status") == "showing", "the last event")

    dashboard = start(site)
    expect_events(dashboard, published(client), "site")
    row = expect_figures(dashboard, lambda row: row["outages"] >= 2)
    assert row["name"] == "Entrance"
    assert row["energy_kwh"] == pytest.approx(row["on_s"] * 140 / 3.6e6, abs=1e-6)
    who = dashboard.activity("display=a&attribute=power&by=RECEP&limit=1")
    assert [(event["to"], event["by"]) for event in who] == [
        (to, "reception") for to in ["ON", "ON", "OFF"]
    ]
    text = dashboard.request("/api/activity.csv?cause=command")[1].removeprefix("\ufeff")
    assert [row["by"] for row in csv.DictReader(io.StringIO(text))][1] == "'=1+1"
    assert dashboard.activity("to=2020-01-01") == []


def test_what_the_account_may_not_ask_for_is_unknown_until_it_may(site):
    _, run_gateway = shop(site, mqtt={"username": "site", "password": "p"})
    rules = "user site\ntopic readwrite #\nuser viewer\ntopic read display2mqtt/#\n"
    site.broker.start(site.broker.with_logins({"site": "p", "viewer": "p"}, rules))
    url = f"mqtt://%s:p@127.0.0.1:{site.broker.port}"
    client, dashboard = site.client(login=("site", "p")), start(site, url=url % "viewer")
    dashboard.expect_metric("broker_up 1")
    run_gateway()
    expect_figures(dashboard, lambda row: row["showing_s"] > 0)
    dashboard.stop()
    switch(client, "OFF", "dark")
    since = datetime.fromisoformat(client.json("a/screen-status")["since"])
    wait_until(lambda: datetime.now(UTC) > since + timedelta(seconds=4), "a problem of some length")
    switch(client, "ON", "showing")

    dashboard = start(site, url=url % "viewer")
    before = expect_figures(dashboard, lambda row: True)
    assert before["unknown_s"] >= 3
    after = expect_figures(dashboard, lambda row: row["showing_s"] > before["showing_s"] + 1)
    assert (after["problem_s"], after["unknown_s"] >= 3) == (0, True)
    assert [gap["is_lost"] for gap in dashboard.json("/api/activity")["gaps"]] == [False]
    dashboard.wait_for("let the dashboard's broker account publish to bridge/get")
    dashboard.stop()

    dashboard = start(site, url=url % "site")
    expect_figures(dashboard, lambda row: row["problem_s"] >= 3 and row["unknown_s"] == 0)
    expect_events(dashboard, published(client), "site")
    assert dashboard.json("/api/activity")["gaps"] == []


def test_a_dead_gateways_time_is_unknown_while_it_lasts_and_afterwards(site):
    _, run_gateway = shop(site)
    site.broker.start()
    dashboard, gateway = start(site), run_gateway()
    seen = expect_figures(dashboard, lambda row: row["showing_s"] >= 5)["showing_s"]
    gateway.stop(signal.SIGKILL)
    down = expect_figures(dashboard, lambda row: row["unknown_s"] >= 4)
    assert down["showing_s"] >= seen - 1
    run_gateway()
    up = expect_figures(dashboard, lambda row: row["showing_s"] >= down["showing_s"] + 3)
    assert up["unknown_s"] >= 4


def test_lost_events_a_new_journal_and_a_clock_from_the_future(site):
    site.broker.start()
    dashboard, gateway = start(site), ScriptedGateway(site, "g", {"a": {}})

    def show(time, status, **more):
        gateway.add(time, "screen-status", display="a", **screen_status(status), **more)

    show("2025-05-01T08:00:00+02:00", "showing")
    show("2025-05-01T09:00:00+02:00", "showing")
    show("2025-05-01T09:30:00+02:00", "dark", is_published=False)
    show("2025-05-01T11:00:00+02:00", "showing")
    del gateway.events[2]
    show("2099-01-01T00:00:00+02:00", "dark")
    show("2025-05-01T12:00:00+02:00", "showing")
    show("2025-05-01T11:50:00+02:00", "dark")
    show("2025-05-01T13:00:00+02:00", "showing")
    expect_events(dashboard, gateway.events, "g")
    gateway.journal = "second"
    gateway.events.append(
        {"journal": "second", "seq": 1, "time": "2025-05-01T16:00:00+02:00", "type": "started"}
    )
    show("2025-05-01T16:00:00+02:00", "showing")
    show("2025-05-02T00:00:00+02:00", "showing")
    expect_events(dashboard, gateway.events, "g")
    hours = {"showing_s": 10, "problem_s": 1, "unknown_s": 5}
    day = "from=2025-05-01&to=2025-05-01"
    expect_figures(dashboard, lambda row: {name: row[name] / 3600 for name in hours} == hours, day)


def test_temperatures_survive_a_restart(site):
    display, run_gateway = shop(site)
    site.broker.start()
    dashboard = start(site)
    run_gateway()

    def temperatures(query=""):
        status, text = dashboard.request(f"/api/display?gateway=site&key=a{query}")
        return [degrees for _, degrees in json.loads(text)["history"]] if status == 200 else []

    for degrees in [57, 31]:
        display.do(f"temperature={degrees}")
        wait_until(lambda degrees=degrees: degrees in temperatures(), "the temperature")
    dashboard.stop()
    dashboard = start(site)
    wait_until(lambda: temperatures()[-2:] == [None, 31], "a gap, and the present temperature")
    assert 57 in temperatures()
    assert 57 in temperatures("&days=366")


def test_it_goes_on_with_a_full_disk_says_so_and_loses_nothing(site):
    site.broker.start()
    dashboard, gateway = start(site), ScriptedGateway(site, "g", {"a": {}})
    gateway.add(ago(hours=1), "started")
    expect_events(dashboard, gateway.events, "g")
    limits = resource.prlimit(dashboard.popen.pid, resource.RLIMIT_FSIZE, (4096, -1))
    for _ in range(300):
        gateway.add(ago(minutes=1), "screen-status", display="a", **screen_status("showing"))
    dashboard.wait_for("the history is not being recorded")
    dashboard.expect_metric("history_recording 0")
    assert "history.sqlite" in dashboard.json("/api/page/status")["status"]["history"]["error"]
    assert len(dashboard.activity()) == 1
    assert dashboard.csv()[0]["display"] == "a"

    resource.prlimit(dashboard.popen.pid, resource.RLIMIT_FSIZE, limits)
    expect_events(dashboard, gateway.events, "g")
    dashboard.wait_for("the history is being recorded again")
    assert dashboard.log.count("not being recorded") == 1


def test_old_history_goes_and_a_display_keeps_its_state(site):
    site.broker.start()
    gateway = ScriptedGateway(site, "g", {"a": {}})
    for days, status in [(30, "dark"), (20, "showing"), (0, "showing")]:
        gateway.add(ago(days=days), "screen-status", display="a", **screen_status(status))
    (site.folder / "own.toml").write_text('keep = "10d"')
    dashboard = start(site, "--settings", site.folder / "own.toml")
    expect_events(dashboard, gateway.events[2:], "g")
    with closing(sqlite3.connect(site.folder / "history/history.sqlite")) as file:
        wait_until(lambda: file.execute("SELECT count(*) FROM events").fetchone() == (1,), "less")
    row = expect_figures(dashboard, lambda row: row["showing_s"] == 10 * 86400)
    assert (row["problem_s"], row["outages"]) == (0, 0)


def test_a_history_of_format_1_opens(site):
    site.broker.start()
    shutil.copytree(RELEASED / "history-format-1", site.folder / "history")
    dashboard, month = start(site), Month("Europe/Berlin")
    expect_events(dashboard, month.events, "berlin")
    for row in dashboard.json("/api/report?from=2025-03-01&to=2025-03-31"):
        wanted = month.figures(row["display"], "03-01", "03-31")
        assert {name: row[name] for name in wanted} == pytest.approx(wanted, abs=1e-5)


def test_a_damaged_file_is_set_aside_and_a_newer_one_is_left_alone(site):
    site.broker.start()
    gateway = ScriptedGateway(site, "g", {"a": {}})
    gateway.add(ago(hours=1), "started")
    start(site).stop()
    file = site.folder / "history/history.sqlite"
    file.write_bytes(b"x" * 8192)
    dashboard = start(site)
    expect_events(dashboard, gateway.events, "g")
    assert file.with_suffix(".damaged-1.sqlite").read_bytes() == b"x" * 8192
    dashboard.stop()

    with closing(sqlite3.connect(file)) as opened:
        opened.execute("PRAGMA user_version = 99")
    before, dashboard = file.read_bytes(), start(site)
    status, text = dashboard.request("/api/activity")
    assert (status, "newer release" in text) == (503, True)
    assert (dashboard.stop(), file.read_bytes()) == (0, before)


def test_wrong_requests_and_folders_are_explained(site):
    site.broker.start()
    status, text = site.dashboard(cwd=site.folder).request("/api/activity")
    assert (status, "--data-dir" in text) == (404, True)
    assert list(site.folder.rglob("*.sqlite")) == []
    dashboard = site.dashboard(env={"STATE_DIRECTORY": str(site.folder / "new")})
    for query, words in {
        "report": "from must be a date",
        "report.csv?from=2027-03-01&to=2027-02-30": "to must be a date",
        "report?from=2027-03-02&to=2027-03-01": "from is after to",
        "activity?from=yesterday": "from must be a date",
        "activity.csv?next=7": "next must be",
    }.items():
        status, text = dashboard.request(f"/api/{query}")
        assert (status, words in text) == (400, True), text
    assert dashboard.json("/api/report?from=1970-01-01&to=9000-01-01") == []
    arguments = ["dashboard", "--mqtt", "mqtt://127.0.0.1:1", "--listen", "0", "--data-dir"]
    assert "another dashboard" in site.finish(*arguments, site.folder / "new", status=1).log
    assert "not a folder" in site.finish(*arguments, site.binary, status=2).log


def test_nonsense_on_the_topics_is_ignored(site):
    site.broker.start()
    dashboard, gateway = start(site), ScriptedGateway(site, "g", {"a": {}})
    wait_until(lambda: gateway.requests, "a request")
    good = {"journal": "first", "seq": 1, "time": ago(hours=1), "type": "started"}
    wrong = [{"seq": n} for n in [0, -1, 1.5, "1", 1e30]] + [{"time": "9999-01-01"}, {"type": 5}]
    for payload in ["", "[]", "{", "[" * 9999, {"journal": None}, *(good | each for each in wrong)]:
        gateway.publish("bridge/event", payload)
        gateway.publish("bridge/event-replay", payload)
        gateway.publish("bridge/event-replay", {"journal": "first", "events": [payload]})
    gateway.add(ago(hours=1), "news", display="../x", expected=5, last_alive=[], by="\0\ud7ff")
    gateway.add(ago(hours=1), "screen-status", display="a", status=None, expected=[])
    expect_events(dashboard, gateway.events, "g")
    assert len(dashboard.request("/api/activity.csv")[1].splitlines()) == 3


def test_the_settings_in_the_docs_are_valid(site):
    for name in ["ntfy.token", "mail.password"]:
        (site.folder / name).write_text("secret")
    site.broker.start()
    for text in examples("docs/alerts.md", "toml"):
        # With their real names, the heartbeat would leave this machine.
        text = re.sub(r"//\w+\.example", "//127.0.0.1:1", text)
        (site.folder / "own.toml").write_text(text)
        channels = site.dashboard("--settings", site.folder / "own.toml").view("alerts")["channels"]
        assert len(channels) == text.count("[alerts.")
