"""The dashboard's history: its size, and its speed with a year of a large fleet."""

import json
import random
import socket
import sqlite3
import statistics
import time
from contextlib import closing
from datetime import UTC, date, datetime, timedelta

from bench.report import Figure
from harness.process import wait_until
from harness.scripted_broker import packet, text
from harness.scripted_gateway import screen_status

DISPLAYS = [f"d{number}" for number in range(20)]
RECORDED_SHOPS = 5
DAYS_OF_ALL_EVENTS = 51


def ordinary_day(dice):
    """The second and the members of each event. Like the day of `storage_day`, it has 400."""

    def status(key, name, power="ON", reason=None):
        members = screen_status(name, power, reason) | {"power": power}
        return {"type": "screen-status", "display": key} | members

    def change(key, attribute, before, after, cause, by):
        members = {"attribute": attribute, "from": before, "to": after, "cause": cause, "by": by}
        return {"type": "changed", "display": key} | members

    events = []
    for key in DISPLAYS:
        for second, before, after, end in [
            (28800, "OFF", "ON", "showing"),
            (72000, "ON", "OFF", "resting"),
        ]:
            events += [
                (second, status(key, "changing", after)),
                (second + 1, change(key, "power", before, after, "schedule", "shop")),
                (second + dice.randrange(2, 20), status(key, end, after)),
            ]
        for attribute in ["source", "volume", "brightness", "backlight_level"]:
            events.append((28825, change(key, attribute, 10, 20, "schedule", "shop")))
    for key in 2 * DISPLAYS:
        second, levels = dice.randrange(29000, 71000), dice.sample(range(0, 101, 5), 2)
        at = f"{second // 3600:02}:{second // 60 % 60:02}"
        reason = f"It should show vga, but it was switched to hdmi at {at}, and not by the gateway."
        events += [
            (
                dice.randrange(29000, 71000),
                change(key, "brightness", *levels, "command", "reception"),
            ),
            (second, change(key, "source", "vga", "hdmi", "display", None)),
            (second, status(key, "wrong_source", reason=reason)),
            (second + 1, change(key, "source", "hdmi", "vga", "schedule", "shop")),
            (second + 2, status(key, "showing")),
        ]
    return [(second, json.dumps(event)[1:]) for second, event in sorted(events, key=lambda e: e[0])]


class Publisher:
    def __init__(self, site, dashboard, file):
        self._socket = socket.create_connection(("127.0.0.1", site.broker.port))
        self._socket.sendall(packet(0x10, text("MQTT") + bytes([4, 2, 0, 0]) + text("events")))
        self._database = sqlite3.connect(file)
        self._seqs = dict(self._database.execute("SELECT key, last_seq FROM gateways"))
        wait_until(lambda: '"live"' in dashboard.request("/api/page/status")[1], "the broker")

    def prepare(self, day, events):
        """`events` has the gateway, the second and the members of each."""
        midnight, packets = datetime(day.year, day.month, day.day, tzinfo=UTC), []
        for gateway, second, members in events:
            seq = self._seqs[gateway] = self._seqs.get(gateway, 0) + 1
            when = (midnight + timedelta(seconds=second)).isoformat()
            event = f'{{"journal":"5f1c09e2","seq":{seq},"time":"{when}",{members}'
            packets.append(
                packet(0x30, text(f"display2mqtt/{gateway}/bridge/event") + event.encode())
            )
        return packets

    def send(self, packets):
        """At most 20,000 are on their way. It returns once the file has them all."""
        total = sum(self._seqs.values())
        for start in range(0, len(packets), 5000):
            self._socket.sendall(b"".join(packets[start : start + 5000]))
            self._wait_for(total - len(packets) + start - 15_000)
        self._wait_for(total)
        assert self._database.execute("SELECT count(*) FROM holes").fetchone() == (0,)

    def _wait_for(self, count):
        query = "SELECT total(last_seq) FROM gateways"
        wait_until(lambda: self._database.execute(query).fetchone()[0] >= count, "the events")

    def close(self):
        self._database.close()
        self._socket.close()


def record_a_year(site, folder, first_day):
    dice, dashboard = random.Random(1), site.dashboard("--data-dir", folder)
    with closing(Publisher(site, dashboard, folder / "history.sqlite")) as publisher:
        packets = []
        for number in range(365):
            shops = [f"shop{shop}" for shop in range(RECORDED_SHOPS)]
            events = [(shop, *event) for shop in shops for event in ordinary_day(dice)]
            packets += publisher.prepare(first_day + timedelta(days=number), events)
        publisher.send(packets)
    dashboard.stop()


def add_temperatures(database):
    """As many rows as a year leaves."""
    now = int(time.time())
    for width, days in [(300, 2), (3600, 35), (43200, 365)]:
        for start in range((now - 86400 * days) // width * width, now - width, width):
            rows = "INSERT INTO temperatures SELECT ?, ?, id, 415, 405 FROM displays"
            database.execute(rows, (width, start))
    database.commit()


def multiply(database, shops):
    """Copies the first shop: its displays' whole year, and its latest events."""
    since = int(time.time()) - 86400 * DAYS_OF_ALL_EVENTS
    database.executescript(f"""
        PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF; PRAGMA cache_size = -500000;
        UPDATE displays SET watts_on = 140, watts_standby = 0.5;
        CREATE TEMP TABLE copies AS WITH RECURSIVE n(id) AS (
            SELECT {RECORDED_SHOPS + 1} UNION ALL SELECT id + 1 FROM n WHERE id < {shops})
            SELECT id FROM n;
        CREATE TEMP TABLE its_displays AS SELECT * FROM displays WHERE gateway = 1;
        CREATE TEMP TABLE its_events AS SELECT * FROM events WHERE gateway = 1 AND at >= {since};
        CREATE TEMP TABLE its_transitions AS
            SELECT * FROM transitions WHERE display IN (SELECT id FROM its_displays);
        INSERT INTO gateways (id, key, last_seq, last_at)
            SELECT c.id, 'shop' || (c.id - 1), last_seq, last_at
            FROM copies c CROSS JOIN gateways g WHERE g.id = 1;
        INSERT INTO eras SELECT id, 0, '5f1c09e2', 0 FROM copies;
        INSERT INTO displays
            SELECT 100 * c.id + d.id, c.id, key, name, area, watts_on, watts_standby
            FROM copies c CROSS JOIN its_displays d;
        INSERT INTO transitions SELECT 100 * id + display, time, standing
            FROM copies CROSS JOIN its_transitions;
        INSERT INTO events SELECT id, at, era, seq, 100 * id + display, detail, shift
            FROM copies CROSS JOIN its_events;
    """)
    return database.execute("SELECT count(*) FROM events").fetchone()[0]


def seconds_for(dashboard, path):
    """The median of five."""
    times = []
    for _ in range(5):
        start = time.monotonic()
        status, answer = dashboard.request(path)
        times.append(time.monotonic() - start)
        assert status == 200, answer
    return statistics.median(times)


def large_history(site, shops):
    folder, today = site.folder / "history", date.today()
    file, count = folder / "history.sqlite", shops * len(DISPLAYS)
    site.broker.start("allow_anonymous true\nmax_queued_messages 0")
    record_a_year(site, folder, today - timedelta(days=366))
    with closing(sqlite3.connect(file)) as database:
        add_temperatures(database)
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        kilobytes = file.stat().st_size / 1000 / RECORDED_SHOPS / len(DISPLAYS)
        events = multiply(database, shops)

    dashboard, past = site.dashboard("--data-dir", folder), today - timedelta(days=40)
    month = f"from={past}&to={past + timedelta(days=30)}"
    assert [row["outages"] > 30 for row in dashboard.json(f"/api/report?{month}")] == [True] * count
    reports = [
        seconds_for(dashboard, f"/api/{route}?{month}") for route in ["report", "page/report"]
    ]
    year_s = seconds_for(dashboard, f"/api/report?from={today - timedelta(days=365)}&to={today}")
    filters = [
        "",
        f"to={past}",
        "gateway=shop3",
        "gateway=shop3&display=d7",
        "display=d7",
        "problem=true",
        "by=nobody",
    ]
    pages_ms = [1000 * seconds_for(dashboard, f"/api/activity?{each}") for each in filters]

    with closing(Publisher(site, dashboard, file)) as publisher:
        day = ordinary_day(random.Random(2))
        news = [(f"shop{shop}", *event) for event in day for shop in range(shops)]
        packets, start = publisher.prepare(today - timedelta(days=1), news), time.monotonic()
        publisher.send(packets)
        recording_s = (time.monotonic() - start) * 5000 / len(packets)
    return [
        Figure(f"A month's report for {count:,} displays", "s", reports[0], target=1),
        Figure("… for the page, with its strips", "s", reports[1], target=1),
        Figure("… a year's", "s", year_s),
        Figure(f"A page of activity from {events:,} events", "ms", pages_ms[0], target=100),
        Figure("… the slowest of six with filters", "ms", max(pages_ms[1:]), target=100),
        Figure("Recording 5,000 events", "s", recording_s, target=1),
        Figure("Disk for a display's year of 7,300 events", "KB", kilobytes, target=500),
        Figure("The dashboard's peak memory", "MiB", dashboard.status("VmHWM") / 1024),
    ]
