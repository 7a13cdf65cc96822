"""Starting up against a broker that is far away, or full of old topics."""

import time

from bench.report import Figure
from bench.scale import Lan
from harness.process import wait_until
from harness.site import BASE

ROUND_TRIP_S = 0.1
DISPLAY_MS = 20
"""What a simulated display takes to answer. It may have one poll to finish first."""


def far_away(site, version):
    relay = site.relay(site.broker.start().port)
    relay.delay_s = ROUND_TRIP_S / 2
    mqtt = {"url": f"mqtt://127.0.0.1:{relay.start().port}", "version": version}
    watcher = site.client(topics="+/availability", qos=0)
    operator = site.client(topics="+/result")
    displays = Lan(site).displays(200)
    started = time.monotonic()
    site.gateway(displays, mqtt=mqtt)
    watcher.expect("bridge/availability", "online")
    waits = []
    while len(waits) < 5 or list(watcher.latest.values()).count("online") <= len(displays):
        sent = time.monotonic()
        operator.command(f"d{199 - len(waits) % 200}/power/set", "ON")
        waits.append(operator.messages[-1].time - sent)
    online = {}
    for message in watcher.messages:
        if message.payload == "online":
            online.setdefault(message.topic, message.time - started)
    is_default = version == "3.1.1"
    return [
        Figure(
            f"200 LAN displays online, broker 100 ms away, MQTT {version}",
            "s",
            max(online.values()),
            target=6 if is_default else 10,
        ),
        Figure(
            "… the slowest command meanwhile, publish to result",
            "ms",
            1000 * max(waits),
            target=3000 * ROUND_TRIP_S + DISPLAY_MS if is_default else None,
        ),
    ]


def among_old_topics(site):
    site.broker.start()
    seeder = site.client("nothing")
    leaves = ["availability", "state", "info", *(f"value{n}" for n in range(32))]
    for number in range(1000):
        for leaf in leaves:
            payload = "x" * {"info": 4000, "state": 700}.get(leaf, 2)
            seeder.publish_quickly(f"{BASE}/gone{number}/{leaf}", payload, retain=True)
    seeder.sync()
    watcher = site.client(topics="+/availability", qos=0)
    wait_until(lambda: len(watcher.latest) == 1000, "the old topics")
    displays = Lan(site).displays(1)
    started = time.monotonic()
    site.gateway(displays)
    for name in ["bridge", "d0"]:
        watcher.expect(f"{name}/availability", "online")
    online_s = time.monotonic() - started
    wait_until(lambda: sum(map(bool, list(watcher.latest.values()))) == 2, "the clearing", 300)
    return [
        Figure("Online among the 35,000 topics of 1,000 removed displays", "s", online_s, target=5),
        Figure("… and until they are cleared", "s", time.monotonic() - started, target=60),
    ]
