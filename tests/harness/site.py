import json
import re
import resource
import signal
from contextlib import ExitStack

from harness.broker import Broker
from harness.client import Client
from harness.dashboard import Dashboard
from harness.process import Process
from harness.relay import Relay
from harness.scripted_broker import ScriptedBroker

PO_55 = "agneovo-po-55"
PN_55D3 = "agneovo-pn-55d3"
LCD8205 = "nec-lcd8205"
SAMSUNG = "samsung-mdc"
BASE = "display2mqtt/site"


def toml_table(name, keys):
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]
    return "\n".join([f"[{name}]", *lines, ""])


class Simulator(Process):
    """`display2mqtt simulate`. `port` is what a configuration calls it."""

    def __init__(self, binary, model, *options):
        # The slack is only for gaps after silence, which virtual time checks exactly.
        super().__init__(
            binary, "simulate", "--model", model, "--stdin", "--slack", "450ms", *options
        )
        self.model = model
        self.port = self.first_line()

    @property
    def tcp_port(self):
        return int(self.port.rpartition(":")[2])

    def display(self, **keys):
        return {"model": self.model, "port": self.port} | keys

    def target(self):
        """The options by which a subcommand reaches it."""
        return ["--port", self.port, "--model", self.model]

    def do(self, order):
        count = sum(f"done: {order}" in line for line in self.stdout)
        self.type(order)
        self.wait_for(f"done: {order}", count + 1)

    def changes(self):
        return [line for line in self.stdout[1:] if not line.startswith("done: ")]


class Site(ExitStack):
    """Starts the parts of a test and ends them all. A broken gap or a crash fails the test."""

    def __init__(self, build_dir, folder):
        super().__init__()
        self.build_dir = build_dir
        self.binary = build_dir / "display2mqtt"
        self.folder = folder
        self.is_sanitized = "-fsanitize=" in (build_dir / "CMakeCache.txt").read_text()
        self.broker = self.new_broker()
        self.stub_resolver = {"LD_PRELOAD": str(build_dir / "tests/libstub_resolver.so")}

    def new_broker(self):
        broker = Broker(self.folder)
        self.callback(broker.close)
        return broker

    def relay(self, target_port):
        relay = Relay(self.broker.new_port(), target_port)
        self.callback(relay.close)
        return relay

    def scripted_broker(self):
        broker = ScriptedBroker()
        self.callback(broker.close)
        return broker

    def keep(self, process):
        self.callback(self._end, process)
        return process

    def _end(self, process):
        ended_by_itself = process.popen.returncode is None and process.popen.poll() is not None
        # LeakSanitizer looks only at a process that ends in order.
        if self.is_sanitized and process.command[0] == str(self.binary):
            # It stops an ending process to look at it, and would wait for ever after a SIGCONT.
            if process.is_frozen():
                process.popen.send_signal(signal.SIGCONT)
            process.stop()
        process.stop(signal.SIGKILL)
        print(f"--- {' '.join(process.command)}\n{process.output[-4000:]}\n{process.log[-8000:]}")
        assert "gap broken" not in process.log
        assert "Sanitizer" not in process.log
        assert "runtime error" not in process.log
        assert not ended_by_itself or process.popen.returncode >= 0, "it crashed"

    def start(self, *arguments, **options):
        return self.keep(Process(self.binary, *arguments, **options))

    def tool(self, *command, **options):
        """Starts any other program."""
        return self.keep(Process(*command, **options))

    def finish(self, *arguments, status=0, **options):
        """Runs the binary to its end, which must be with this status."""
        process = self.start(*arguments, **options)
        assert process.wait(120) == status, process.log
        return process

    def subcommands(self):
        listing = self.finish("--help").output.split("Subcommands:")[1].split("\n\n")[0]
        return re.findall(r"^  (\S+)", listing, re.MULTILINE)

    def simulator(self, model, *options, checks_gaps=True):
        simulator = Simulator(self.binary, model, *options)
        if checks_gaps:
            return self.keep(simulator)
        self.callback(simulator.stop, signal.SIGKILL)
        return simulator

    def config(self, displays, mqtt=None, gateway=None, more="", name="site.toml"):
        tables = [
            toml_table("gateway", {"id": "site"} | (gateway or {})),
            toml_table("mqtt", {"url": f"mqtt://127.0.0.1:{self.broker.port}"} | (mqtt or {})),
            *(toml_table(f"displays.{key}", keys) for key, keys in displays.items()),
            more,
        ]
        path = self.folder / name
        path.write_text("\n".join(tables), encoding="utf-8")
        return path

    def gateway(self, displays, *options, env=None, preexec_fn=None, **config):
        file = self.config(displays, **config)
        return self.start("run", "-c", file, *options, env=env, preexec_fn=preexec_fn)

    def memory_cap(self, mebibytes):
        """For `preexec_fn`. A sanitizer reserves terabytes, so then there is no cap."""
        if self.is_sanitized:
            return None
        return lambda: resource.setrlimit(resource.RLIMIT_DATA, (mebibytes << 20,) * 2)

    def dashboard(self, *options, listen="127.0.0.1:0", url=None, **keywords):
        broker = url or f"mqtt://127.0.0.1:{self.broker.port}"
        arguments = ["--mqtt", broker, "--listen", listen, *options]
        return self.keep(Dashboard(self.binary, "dashboard", *arguments, **keywords))

    def client(self, base=BASE, port=None, **options):
        client = Client(port or self.broker.port, base, **options)
        self.callback(client.close)
        return client

    def retained(self, base=BASE, **options):
        """What the broker has kept, as a new subscriber gets it."""
        client = self.client(base, **options)
        client.sync()
        client.close()
        return {m.topic: m.payload for m in client.messages if m.retained}

    def bring_up(self, displays, *options, **config):
        """Starts a broker, a client and a gateway, and waits until every display is online."""
        self.broker.start()
        client = self.client()
        gateway = self.gateway(displays, *options, **config)
        for key in ["bridge", *displays]:
            client.expect(f"{key}/availability", "online")
        return client, gateway
