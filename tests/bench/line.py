"""One serial line: how close to the gaps' limit commands and start-up come."""

import json
import random
import statistics
import time

from bench.chain import BYTE_S, GAP_S, TURNAROUND_S, WRITE_S, Chain
from bench.report import Figure
from harness.process import wait_until
from harness.site import BASE, PO_55

WALL = "[groups.wall]\ndisplays = {}\nbroadcast = true"


class Line:
    """PO-55s d1, d2, ... behind our gateway or behind the peer, which is given the same topics."""

    def __init__(self, site, peer, count, alive=None, interval="300s"):
        self.site = site
        self.chain = Chain(range(1, (alive or count) + 1))
        site.callback(self.chain.close)
        site.broker.start()
        self.state = "state" if peer else "brightness"
        self.client = site.client(topics=f"+/{self.state}")
        keys = [f"d{address}" for address in range(1, count + 1)]
        if peer:
            self.gateway = site.tool(peer, "--config", self._peer_config(keys, interval))
        else:
            common = {"model": PO_55, "port": self.chain.port, "poll_interval": interval}
            displays = {key: common | {"address": int(key[1:])} for key in keys}
            self.gateway = site.gateway(displays, more=WALL.format(keys))
        last = f"d{alive or count}/{self.state}"
        wait_until(lambda: last in self.client.latest, "the first values", 120)
        if interval == "300s":
            self.wait_for_quiet()

    def _peer_config(self, keys, interval):
        """With its one delay at the least that keeps the PO-55's gaps. JSON is YAML too."""
        network = {"name": "line", "device": self.chain.port, "baud": 4800, "parity": "N"}
        network |= {"data_bit": 8, "stop_bit": 1, "delay_before_command": "1000ms"}
        objects = []
        for key in keys:
            register = {"register": f"line.{key[1:]}.0x06", "register_type": "holding"}
            topics = {"state": register, "commands": [register | {"name": "brightness/set"}]}
            objects.append({"topic": f"{BASE}/{key}"} | topics)
        broker = {"host": "127.0.0.1", "port": self.site.broker.port}
        mqtt = {"client_id": "peer", "refresh": interval, "broker": broker, "objects": objects}
        path = self.site.folder / "peer.yaml"
        path.write_text(json.dumps({"modbus": {"networks": [network]}, "mqtt": mqtt}))
        return path

    def wait_for_quiet(self):
        wait_until(lambda: time.monotonic() - self.chain.exchanges[-1].end > 2.5, "quiet", 120)

    def send(self, name, value):
        sent = time.monotonic()
        self.client.publish(f"{name}/brightness/set", str(value))
        return sent

    def written(self, value):
        def find():
            return [write for write in self.chain.writes() if write.value == value]

        return wait_until(find, f"the write of {value}", 120)[0]


def command_to_wire(site, peer, alive):
    """The mean wait, and the mean of the first moments that the gaps allowed."""
    line, dice, waits, limits = Line(site, peer, 8, alive, "1ms"), random.Random(1), [], []
    for value in range(1, 61):
        time.sleep(dice.uniform(1.1, 2.2))
        sent = line.send(f"d{dice.randint(1, alive)}", value)
        waits.append(line.written(value).start - sent)
        before = [exchange for exchange in line.chain.exchanges if exchange.start < sent][-1]
        limits.append(max(0, before.end + GAP_S - sent))
    return 1000 * statistics.mean(waits), 1000 * statistics.mean(limits), line.chain.broken_gaps()


def slider(site, peer):
    line = Line(site, peer, 1)
    for value in range(1, 31):
        time.sleep(0.05)
        sent = line.send("d1", value)
    return line.written(30).end - sent, GAP_S + WRITE_S, line.chain.broken_gaps()


def write_to_each(site, peer):
    line = Line(site, peer, 8)
    sent = [line.send(f"d{address}", address) for address in range(1, 9)]
    ended = max(line.written(value).end for value in range(1, 9))
    return ended - sent[0], 8 * WRITE_S + 7 * GAP_S, line.chain.broken_gaps()


def broadcast(site):
    line = Line(site, None, 8)
    line.send("wall", 9)
    line.written(9)
    line.wait_for_quiet()
    return [
        Figure(
            "Frames that write to all 8, with broadcast", "", len(line.chain.writes()), 1, None, 1
        )
    ]


def quiet_line(site, peer):
    """The times from publish to wire and from reply to state, and the peak memory."""
    line, dice, to_wire, to_state = Line(site, peer, 1), random.Random(2), [], []
    for value in range(1, 41):
        time.sleep(dice.uniform(2.2, 3.3))
        sent = line.send("d1", value)
        time.sleep(0.2)  # Looking would take the processor from what is measured.
        to_wire.append(1000 * (line.written(value).start - sent))
        line.client.expect(f"d1/{line.state}", str(value))
        arrived = next(m.time for m in line.client.messages if m.payload == str(value))
        reply = [exchange for exchange in line.chain.exchanges if exchange.end < arrived][-1]
        to_state.append(1000 * (arrived - reply.end))
    return to_wire, to_state, line.gateway.status("VmHWM") / 1024


def broker_hop(site):
    site.broker.start()
    client, hops = site.client(), []
    for _ in range(40):
        time.sleep(0.5)
        sent = time.monotonic()
        client.sync()
        hops.append(1000 * (client.messages[-1].time - sent))
    return statistics.median(hops)


def start_up(site, model, count):
    """Until every display's telemetry is at the broker."""
    if model == PO_55:
        requests, gap_s, exchange_s = count, 1.0, (8 + 35) * BYTE_S + TURNAROUND_S
    else:
        requests, gap_s, exchange_s = 5 * count, 0.6, (15 + 27) * 10 / 9600 + TURNAROUND_S
    chain = site.simulator(model, "--address", f"1-{count}")
    site.broker.start()
    client, started = site.client(), time.monotonic()
    site.gateway({f"d{n}": chain.display(address=n) for n in range(1, count + 1)})
    names = ["power", "source", "temperature", "volume", "mute"]
    topics = {f"d{n}/{name}" for n in range(1, count + 1) for name in names}
    while not topics <= set(client.latest):
        assert time.monotonic() < started + 300, "the telemetry did not come"
        time.sleep(1)
    first = {message.topic: message.time for message in reversed(client.messages)}
    limit = requests * (gap_s + exchange_s)
    powers = max(first[topic] for topic in topics if topic.endswith("/power"))
    power_limit = count * (gap_s + exchange_s)
    return [
        Figure(
            f"Start to power of {count} `{model}`",
            "s",
            powers - started,
            power_limit,
            None,
            1.05 * power_limit,
        ),
        Figure(
            "… and to all their telemetry",
            "s",
            max(map(first.get, topics)) - started,
            limit,
            None,
            1.05 * limit,
        ),
    ]
