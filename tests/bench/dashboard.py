"""The dashboard's server and its page in Chromium, with large fleets behind them."""

import contextlib
import json
import socket
import statistics
import threading
import time

from bench.report import Figure
from bench.scale import Lan, percent_of_a_core
from harness.browser import button, chromium
from harness.process import wait_until
from harness.scripted_broker import packet, text

DISPLAYS_PER_GATEWAY = 20
CHANGES_A_SECOND = 1000
FOLLOWED = ("/info", "/state", "/availability", "/screen-status", "/status", "/week", "/health")
SHOP = """
[home_assistant]
enabled = false
[presets]
open = { power = "ON" }
day = { power = "ON", volume = 30 }
[schedules.hours]
displays = ["all"]
default = "open"
periods = [{ from = "08:00", to = "20:00", preset = "day" }]
"""
# From the key press until the next picture after the list has changed.
TIME_A_SEARCH = """async ([box, words]) => {
    const list = document.querySelector(".places");
    const start = performance.now();
    const changed = new Promise((resolve) =>
        new MutationObserver(() => list.querySelector("h2")?.textContent === words && resolve())
            .observe(list, { childList: true, subtree: true }));
    box.value = `${words}/`;
    box.dispatchEvent(new Event("input"));
    await changed;
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return performance.now() - start;
}"""


def wait_for_fleet(dashboard, count):
    wait_until(lambda: dashboard.view("displays")["counts"]["showing"] == count, "all", 150, 1)
    wait_until(lambda: '"live"' in dashboard.request("/api/page/walls")[1], "the rest", 60, 1)


def open_page(browser, dashboard, count):
    """Returns the page, and the seconds until it has its counts and its cards."""
    page = browser.new_page(viewport={"width": 1280, "height": 800}, locale="en-GB")
    start = time.monotonic()
    page.goto(dashboard.url)
    button(page, f"{count:,} All").wait_for()
    page.locator(".card").first.wait_for()
    return page, time.monotonic() - start


def download(dashboard, route):
    """As Prometheus and a browser do, with gzip."""
    with dashboard.connect() as connection:
        connection.request("GET", route, headers={"Accept-Encoding": "gzip"})
        response = connection.getresponse()
        assert response.status == 200
        while response.read(1 << 16):
            pass


def one_large_gateway(site, count):
    site.broker.start()
    watcher = site.client(topics="+/serial_number")
    site.gateway(
        Lan(site).displays(count),
        "--log-level",
        "warning",
        more="[home_assistant]\nenabled = false",
    )
    wait_until(lambda: len(watcher.latest) == count, "every display", 300)
    watcher.close()
    dashboard = site.dashboard()
    wait_for_fleet(dashboard, count)
    with chromium() as browser:
        _, usable_s = open_page(browser, dashboard, count)
        for _ in range(7):  # Past the next health report.
            download(dashboard, "/metrics")
            download(dashboard, "/api/displays.csv")
            time.sleep(10)
    memory = dashboard.status("VmHWM") / 1024
    return [
        Figure(f"{count:,} displays on one gateway: peak memory", "MiB", memory, target=120),
        Figure("… until the page is usable", "s", usable_s, target=2),
    ]


class Replayer:
    """Publishes one real gateway's topics as those of many, and keeps them all reporting."""

    def __init__(self, port, topics, gateways):
        self._topics = topics
        self._ids = [f"shop{number}" for number in range(gateways)]
        self._is_stopped = threading.Event()
        self._socket = socket.create_connection(("127.0.0.1", port))
        self._socket.sendall(packet(0x10, text("MQTT") + bytes([4, 2, 0, 0]) + text("replayer")))
        for gateway in self._ids:
            self._send((f"{gateway}/{topic}", payload) for topic, payload in topics.items())
        self._thread = threading.Thread(target=self._report)
        self._thread.start()

    def _send(self, messages):
        packets = (
            packet(0x31, text(f"display2mqtt/{to}") + what.encode()) for to, what in messages
        )
        self._socket.sendall(b"".join(packets))

    def _report(self):
        """In each of 20 ticks a second, some temperatures change and some reports fall due."""
        state = json.dumps(json.loads(self._topics["d0/state"]) | {"temperature": "?"})
        health = json.dumps(json.loads(self._topics["bridge/health"]) | {"uptime_s": "?"})
        start, tick, changes = time.monotonic(), 0, 0
        while not self._is_stopped.wait(start + tick / 20 - time.monotonic()):
            messages = [
                (f"{gateway}/bridge/health", health.replace('"?"', str(tick)))
                for gateway in self._ids[tick % 200 :: 200]
            ]
            for _ in range(CHANGES_A_SECOND // 20):
                turn, number = divmod(changes, len(self._ids))
                topic = f"{self._ids[number]}/d{turn % DISPLAYS_PER_GATEWAY}/state"
                messages.append((topic, state.replace('"?"', str(30 + turn % 23))))
                changes += 1
            self._send(messages)
            tick += 1

    def close(self):
        self._is_stopped.set()
        self._thread.join()
        self._socket.close()


def record_a_shop(site):
    """The retained topics that the dashboard follows, from a real gateway."""
    site.broker.start()
    client = site.client()
    gateway = site.gateway(Lan(site).displays(DISPLAYS_PER_GATEWAY), more=SHOP)
    wait_until(lambda: len(client.history("bridge/health")) > 2, "everything to be read")
    topics = {topic: what for topic, what in client.latest.items() if topic.endswith(FOLLOWED)}
    client.close()
    gateway.stop()
    site.broker.kill()
    return topics


def slowest_page_during(dashboard, routes):
    downloads = [threading.Thread(target=download, args=(dashboard, route)) for route in routes]
    for each in downloads:
        each.start()
    slowest = 0
    while any(each.is_alive() for each in downloads):
        start = time.monotonic()
        dashboard.view("displays")
        slowest = max(slowest, time.monotonic() - start)
        time.sleep(0.1)
    return 1000 * slowest


def many_gateways(site, gateways):
    count = gateways * DISPLAYS_PER_GATEWAY
    topics = record_a_shop(site)
    site.broker.start()
    with contextlib.closing(Replayer(site.broker.port, topics, gateways)), chromium() as browser:
        start = time.monotonic()
        dashboard = site.dashboard()
        wait_for_fleet(dashboard, count)
        loading_s = time.monotonic() - start
        page, usable_s = open_page(browser, dashboard, count)
        box = page.get_by_role("searchbox").element_handle()
        wanted = [f"shop{number}" for number in range(gateways - 1, 0, -gateways // 20)]
        searches_ms = [page.evaluate(TIME_A_SEARCH, [box, words]) for words in wanted]
        page.get_by_role("searchbox").clear()
        scrapes = [threading.Timer(at, download, (dashboard, "/metrics")) for at in (0, 30)]
        for each in scrapes:
            each.start()
        load = percent_of_a_core(dashboard, 60)
        slowest_ms = slowest_page_during(dashboard, ["/metrics", "/api/displays.csv"])
        assert dashboard.view("displays")["counts"]["showing"] == count
    work = f"{count:,} displays on {gateways:,} gateways"
    return [
        Figure(f"{work}: peak memory", "MiB", dashboard.status("VmHWM") / 1024, target=1024),
        Figure("… processor, with a page open and a scrape every 30 s", "%", load, target=50),
        Figure("… until the page is usable", "s", usable_s, target=2),
        Figure("… a search, median", "ms", statistics.median(searches_ms), target=200),
        Figure("… the slowest of 20", "ms", max(searches_ms)),
        Figure("… the slowest answer to a page during a scrape and an export", "ms", slowest_ms),
        Figure("… from the server's start until it has the whole fleet", "s", loading_s),
    ]
