"""Many displays on one gateway, and many gateways on a broker."""

import json
import re
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

from bench.line import Line
from bench.report import Figure
from harness.docs import ROOT
from harness.process import wait_until
from harness.site import PN_55D3

WINDOW_S = 60
"""One `settings_interval`, so that every kind of poll is in it."""


class Lan:
    def __init__(self, site):
        self._site = site
        self._process = site.tool(sys.executable, Path(__file__).with_name("lan.py"))
        self._port = self._process.first_line()
        self._count = 0

    def displays(self, count):
        numbers = range(self._count, self._count + count)
        self._count += count
        ports = {n: f"tcp://127.1.{n // 250}.{n % 250 + 1}:{self._port}" for n in numbers}
        return {f"d{n}": {"model": PN_55D3, "port": port} for n, port in ports.items()}

    def start_gateway(self, displays):
        """With a broker. It returns when all that there is to publish, discovery too, is out."""
        self._site.broker.start()
        watcher = self._site.client(topics="+/serial_number")
        gateway = self._site.gateway(displays, "--log-level", "warning")
        wait_until(lambda: len(watcher.latest) == len(displays), "every display", 300)
        watcher.close()
        wait_until(lambda: percent_of_a_core(self._site.broker.process, 2) < 2, "quiet", 300)
        return gateway

    def take_record(self, name):
        count = len(self._process.stdout)
        self._process.type(name)
        return json.loads(wait_until(lambda: self._process.stdout[count:], "the record")[0])

    def bare_processor_s(self, reads):
        """What a bare loop takes to make these requests again, at the same moments."""
        lines = (f"{at - reads[0][0]:.6f} {host} {self._port} {frame}" for at, host, frame in reads)
        program = ROOT / "build/tests/bare_loop"
        return float(subprocess.check_output(program, input="\n".join(lines), text=True))


def thread_files(process, name):
    return [path.read_text() for path in Path(f"/proc/{process.popen.pid}/task").glob(f"*/{name}")]


def processor_s(process):
    return sum(int(text.split()[0]) for text in thread_files(process, "schedstat")) / 1e9


def percent_of_a_core(process, window_s):
    before_s = processor_s(process)
    time.sleep(window_s)
    return 100 * (processor_s(process) - before_s) / window_s


def wake_ups(process):
    return sum(int(text.split()[2]) for text in thread_files(process, "schedstat"))


def one_gateway(site, count, base_kib):
    lan = Lan(site)
    gateway = lan.start_gateway(lan.displays(count))
    client = site.client(topics="bridge/availability")
    client.expect("bridge/availability", "online")
    start = time.monotonic()
    percent = percent_of_a_core(gateway, WINDOW_S)

    sent = time.monotonic()
    client.publish("all/power/set", "OFF")
    time.sleep(5)
    last_write = lan.take_record("power")[count - 1]
    each_kib, threads = (gateway.status("VmHWM") - base_kib) / count, gateway.status("Threads")
    gateway.stop()

    reads = [read for read in lan.take_record("reads") if start <= read[0] < start + WINDOW_S]
    by_tenth = Counter(int(10 * read[0]) for read in reads)
    burst = max(by_tenth.values()) / (len(reads) / (10 * WINDOW_S))
    bare_percent = 100 * lan.bare_processor_s(reads) / WINDOW_S
    target = {1000: 10, 10_000: 1.5 * bare_percent}.get(count)
    return [
        Figure(f"{count:,} LAN displays: peak memory for each", "KiB", each_kib, target=24),
        Figure("… threads", "", threads, target=3),
        Figure("… requests a second", "", len(reads) / WINDOW_S),
        Figure("… share of a core, against a bare loop", "%", percent, bare_percent, None, target),
        Figure("… busiest 100 ms, against the mean", "times", burst),
        Figure(
            "… `all/power/set` on every wire",
            "ms",
            1000 * (last_write - sent),
            target=250 if count == 1000 else None,
        ),
    ]


def at_rest(site):
    """Also returns the peak memory of a gateway with one display."""
    line = Line(site, None, 1)
    before = wake_ups(line.gateway)
    time.sleep(20)
    rate, peak_kib = (wake_ups(line.gateway) - before) / 20, line.gateway.status("VmHWM")
    site.broker.process.popen.send_signal(signal.SIGSTOP)
    started = time.monotonic()
    assert line.gateway.stop() == 0
    return peak_kib, [
        Figure("Wake-ups a second with nothing due", "", rate, target=5),
        Figure(
            "SIGTERM to exit, with the broker frozen", "s", time.monotonic() - started, target=2
        ),
    ]


def time_until_whole(site, broker, count):
    """From now until the broker has every display's state again."""
    started = time.monotonic()
    client = site.client("display2mqtt", broker.port, topics="+/+/state")
    wait_until(lambda: len(client.latest) == count, "every state", 120)
    client.close()
    return time.monotonic() - started


def start_gateways(site, lan, broker, ids, version):
    mqtt = {"url": f"mqtt://127.0.0.1:{broker.port}", "version": version}
    for name in ids:
        site.gateway(
            lan.displays(20),
            "--log-level",
            "error",
            gateway={"id": name},
            mqtt=mqtt,
            name=f"{name}.toml",
        )


def restart(site, broker, settings, count):
    time_until_whole(site, broker, count)
    time.sleep(12)  # A connection younger than 10 s would count as one that keeps dropping.
    broker.kill()
    time.sleep(5)
    broker.start(settings)
    return time_until_whole(site, broker, count)


def fleet(site, version):
    # With Mosquitto's usual queue of 1,000, the client that watches them would miss some states.
    settings = "allow_anonymous true\nmax_queued_messages 10000"
    start_gateways(
        site, Lan(site), site.broker.start(settings), [f"g{n}" for n in range(50)], version
    )
    whole_s = restart(site, site.broker, settings, 1000)
    return [
        Figure(
            f"50 gateways of 20, MQTT {version}: whole after a broker restart",
            "s",
            whole_s,
            target=10,
        )
    ]


def bridged(site, version):
    central, lan, sites = site.broker.start(), Lan(site), {}
    template = (ROOT / "deploy/mosquitto/bridge.conf").read_text()
    for name in ["north", "south"]:
        settings = re.sub(
            r"\naddress .*", f"\naddress 127.0.0.1:{central.port}\nclientid {name}", template
        )
        settings = "allow_anonymous true\n" + settings.replace("lobby", name)
        sites[name] = site.new_broker().start(settings), settings
        start_gateways(site, lan, sites[name][0], [name], version)
    centre_s = restart(site, central, "allow_anonymous true", 40)
    site_s = restart(site, *sites["north"], 20)
    client = site.client("display2mqtt/north")
    client.expect("bridge/availability", "online")
    assert client.command("d0/set", {"volume": 1})[0]["status"] == "ok"
    client.sync()
    assert len(client.results("d0")) == 1
    return [
        Figure(
            f"Two bridged sites, MQTT {version}: whole after either broker's restart",
            "s",
            max(centre_s, site_s),
            target=10,
        )
    ]


def broker_load(site):
    lan = Lan(site)
    site.broker.start()
    client = site.client(topics="+/serial_number")
    site.gateway(lan.displays(100))
    wait_until(lambda: len(client.latest) == 100, "every display")
    time.sleep(2)
    figures = []
    for name, base in [("its own topics", "display2mqtt"), ("discovery", "homeassistant")]:
        watcher = site.client(base, qos=0)
        watcher.sync()
        kept = [message for message in watcher.messages if message.retained]
        size = sum(len(base) + len(message.topic) + len(message.payload) for message in kept)
        figures.append(
            Figure(
                f"Retained for each PN-55D3 in {name} ({len(kept) / 100:.0f} topic(s))",
                "KiB",
                size / 102400,
            )
        )
    return figures
