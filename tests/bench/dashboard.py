"""The page in Chromium, with a real gateway and many displays behind it."""

import statistics
import time

from bench.report import Figure
from bench.scale import Lan
from harness.browser import chromium
from harness.process import wait_until

CHANGES_A_SECOND = 500
WATCH_FRAMES = """() => {
    window.frames_ms = [];
    let last = performance.now();
    const next = (now) => { frames_ms.push(now - last); last = now; requestAnimationFrame(next); };
    requestAnimationFrame(next);
}"""
TIME_A_CLICK = """async (button) => {
    const start = performance.now();
    button.click();
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return performance.now() - start;
}"""


def large_fleet(site, count):
    site.broker.start("allow_anonymous true\nmax_queued_messages 0")
    lan = Lan(site)
    watcher = site.client(topics="+/serial_number")
    gateway = site.gateway(
        lan.displays(count), "--log-level", "warning", more="[home_assistant]\nenabled = false"
    )
    wait_until(lambda: len(watcher.latest) == count, "every display", 300)
    watcher.close()
    dashboard = site.dashboard()
    wait_until(
        lambda: dashboard.request("/metrics")[1].count("celsius{") == count, "the fleet", 300, 2
    )
    # The browser is not to share two cores with the gateway, so a client makes the changes.
    gateway.stop()
    client = site.client(topics="sync")
    client.publish("bridge/availability", "online", retain=True)
    dashboard.expect_metric('gateway_up{gateway="site"} 1')

    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        start = time.monotonic()
        page.goto(dashboard.url)
        page.get_by_role("button", name=f"{count:,} All").wait_for()
        page.get_by_role("link", name="d0", exact=True).wait_for()
        usable_s = time.monotonic() - start
        cards = page.locator(".card").count()
        page.evaluate(WATCH_FRAMES)
        clicks_ms = []
        for second in range(20):
            for number in range(second * CHANGES_A_SECOND, (second + 1) * CHANGES_A_SECOND):
                state = f'{{"power":"ON","temperature":{30 + second}}}'
                client.publish_quickly(f"{client.base}/d{number % count}/state", state)
                time.sleep(1 / CHANGES_A_SECOND)
            view = page.locator(f"button[value={'cards' if second % 2 else 'table'}]")
            clicks_ms.append(view.evaluate(TIME_A_CLICK))
        frames_ms = page.evaluate("frames_ms")
    return [
        Figure(f"The page with {count:,} displays: until it is usable", "s", usable_s, target=2),
        Figure("… cards that are drawn", "", cards),
        Figure(
            "… from a click to its picture, median", "ms", statistics.median(clicks_ms), target=100
        ),
        Figure("… the slowest of 20", "ms", max(clicks_ms)),
        Figure("… the longest frame", "ms", max(frames_ms)),
        Figure("… the server's peak memory", "MiB", dashboard.status("VmHWM") / 1024),
    ]
