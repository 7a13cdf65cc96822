"""How long a command waits while a schedule or a reload changes a large site."""

import signal
import time
from typing import NamedTuple

from bench.report import Figure
from bench.scale import Lan

WINDOW_S = 15
"""Before a change and from its start, so that both have as many chances of a slow command."""


class Slowest(NamedTuple):
    to_wire_ms: float
    to_result_ms: float


class Operator:
    """Sends one command after another to the first display."""

    def __init__(self, site, lan):
        self._client, self._lan = site.client(topics="d0/result"), lan

    def slowest_until(self, moment):
        self._lan.take_record("volume")
        sent, answered = [], []
        while time.time() < moment:
            sent.append(time.monotonic())
            assert self._client.command("d0/set", {"volume": 30})[0]["status"] == "ok"
            answered.append(self._client.messages[-1].time)
        written = self._lan.take_record("volume")
        return Slowest(
            *(
                1000 * max(end - start for start, end in zip(sent, ends, strict=True))
                for ends in [written, answered]
            )
        )


def compare(before, during, allowance_ms):
    return [
        Figure(f"… the slowest command meanwhile, {name}", "ms", ours, limit, None, target)
        for name, limit, ours in zip(["to the wire", "to its result"], before, during, strict=True)
        for target in [limit + allowance_ms]
    ]


def scheduled_change(site, count):
    """One schedule switches off all displays but the operator's."""
    lan = Lan(site)
    displays = lan.displays(count)
    gateway = lan.start_gateway(displays)
    change = int(time.time()) + 10 + WINDOW_S
    start, end = (time.strftime("%T", time.gmtime(moment)) for moment in [change, change + 600])
    plan = f"""[presets.closed]
        power = 'OFF'
        [schedules.shop]
        displays = {list(displays)[1:]}
        periods = [{{ from = {start}, to = {end}, preset = 'closed' }}]"""
    site.config(displays, gateway={"timezone": "UTC"}, more=plan)
    gateway.popen.send_signal(signal.SIGHUP)
    operator = Operator(site, lan)
    time.sleep(change - WINDOW_S - 1 - time.time())
    before = operator.slowest_until(change - 1)
    during = operator.slowest_until(change + WINDOW_S - 1)
    last_s = lan.take_record("power")[count - 2] + time.time() - time.monotonic() - change
    work = f"A schedule switches off {count - 1:,} displays: until the last write"
    return [Figure(work, "s", last_s), *compare(before, during, 100)]


def reload_of_one(site, count):
    """The last display moves to another address."""
    lan = Lan(site)
    displays = lan.displays(count)
    gateway = lan.start_gateway(displays)
    displays[f"d{count - 1}"] = lan.displays(1)[f"d{count}"]
    site.config(displays)
    watcher = site.client(topics=f"d{count - 1}/serial_number")
    operator = Operator(site, lan)
    before = operator.slowest_until(time.time() + WINDOW_S)
    signalled = time.monotonic()
    gateway.popen.send_signal(signal.SIGHUP)
    during = operator.slowest_until(time.time() + WINDOW_S)
    *_, cleared, again = watcher.messages
    assert not cleared.payload
    assert again.payload
    work = f"A reload replaces one of {count:,} displays: until the new one is read"
    return [Figure(work, "s", again.time - signalled), *compare(before, during, 50)]
