"""Brokers other than Mosquitto, over each transport and in each MQTT version that they have."""

import os
import signal
from pathlib import Path

import pytest

from harness.broker import is_listening
from harness.process import wait_until
from harness.site import PN_55D3

PATIENCE_S = 180


class OtherBroker:
    """`command` and `env` start it on `site.broker.port`, which the harness then uses."""

    path = "/mqtt"
    lists_by_wildcard = True

    def __init__(self, site):
        self.site, self.tcp_port, self.web_port = site, site.broker.port, site.broker.new_port()
        self.env = {}
        self.command = self.prepare(site.folder)

    def url(self, scheme):
        if scheme == "mqtt":
            return f"mqtt://127.0.0.1:{self.tcp_port}"
        return f"ws://127.0.0.1:{self.web_port}{self.path}"

    def start(self):
        self.process = self.site.tool(*self.command, env=self.env, start_new_session=True)
        self.site.callback(self.kill, self.process)
        for port in [self.tcp_port, self.web_port]:
            wait_until(lambda port=port: is_listening(port), "the broker", PATIENCE_S, 0.2)
        return self

    def restart(self):
        self.process.popen.terminate()
        self.process.wait(PATIENCE_S)
        self.start()

    @staticmethod
    def kill(process):
        if process.popen.poll() is None:
            os.killpg(process.popen.pid, signal.SIGKILL)
            process.wait()


class Aedes(OtherBroker):
    def prepare(self, _folder):
        return ["node", Path(__file__).with_name("aedes_broker.js"), self.tcp_port, self.web_port]


class Nats(OtherBroker):
    def prepare(self, folder):
        (folder / "nats.conf").write_text(f"""
            server_name: test
            listen: "127.0.0.1:{self.site.broker.new_port()}"
            jetstream {{ store_dir: "{folder}" }}
            mqtt {{ listen: "127.0.0.1:{self.tcp_port}" }}
            websocket {{ listen: "127.0.0.1:{self.web_port}", no_tls: true }}
        """)
        return [self.site.build_dir / "nats/usr/sbin/nats-server", "-c", folder / "nats.conf"]


class RabbitMq(OtherBroker):
    path = "/ws"
    lists_by_wildcard = False

    def prepare(self, folder):
        programs = self.site.build_dir / "rabbitmq/bin"
        if not programs.exists():
            pytest.skip("RABBITMQ IS NOT TESTED: INSTALL MICROMAMBA, AND RUN ./run interop AGAIN")
        (folder / "plugins").write_text("[rabbitmq_mqtt,rabbitmq_web_mqtt].")
        (folder / "rabbitmq.conf").write_text(
            "listeners.tcp = none\n"
            "distribution.listener.interface = 127.0.0.1\n"
            f"mqtt.listeners.tcp.1 = 127.0.0.1:{self.tcp_port}\n"
            "web_mqtt.tcp.ip = 127.0.0.1\n"
            f"web_mqtt.tcp.port = {self.web_port}\n"
        )
        # Erlang would start its port mapper as a daemon that outlives the test.
        mapper_port = self.site.broker.new_port()
        self.site.tool(programs / "epmd", "-address", "127.0.0.1", "-port", mapper_port)
        wait_until(lambda: is_listening(mapper_port), "Erlang's port mapper")
        self.env = {
            "PATH": f"{programs}:{os.environ['PATH']}",
            "HOME": str(folder),
            "ERL_EPMD_PORT": str(mapper_port),
            "RABBITMQ_NODENAME": "test@localhost",
            "RABBITMQ_DIST_PORT": str(self.site.broker.new_port()),
            "RABBITMQ_CONFIG_FILE": str(folder / "rabbitmq.conf"),
            "RABBITMQ_ENABLED_PLUGINS_FILE": str(folder / "plugins"),
            "RABBITMQ_MNESIA_BASE": str(folder / "data"),
            "RABBITMQ_LOG_BASE": str(folder / "log"),
        }
        return [programs / "rabbitmq-server"]


@pytest.mark.parametrize("scheme", ["mqtt", "ws"])
@pytest.mark.parametrize(
    ("kind", "version"),
    [(Aedes, "3.1.1"), (Nats, "3.1.1"), (RabbitMq, "3.1.1"), (RabbitMq, "5")],
)
def test_the_whole_job(site, kind, version, scheme):
    broker = kind(site).start()
    client, documents = site.client(), site.client("homeassistant")
    client.publish("removed/availability", "online", retain=True)
    display = site.simulator(PN_55D3, "--tcp", "0")
    mqtt = {"url": broker.url(scheme), "version": version}
    gateway = site.gateway({"a": display.display()}, mqtt=mqtt)
    client.expect("bridge/availability", "online")
    client.expect("a/temperature", "38")
    wait_until(lambda: sum(map(bool, list(documents.latest.values()))) == 2, "discovery")

    for key in ["menu", "up", "menu"]:
        assert client.command("a/set", {"remote_key": key})[0]["status"] == "ok"
    assert client.command("a/volume/set", "1")[0]["status"] == "ok"
    display.wait_for("1 volume=1")
    keys = [change.split("=")[1] for change in display.changes() if "remote_key" in change]
    assert keys == ["menu", "up", "menu"]
    site.client(topics="a/volume").expect("a/volume", "1")
    if broker.lists_by_wildcard:
        client.expect("removed/availability", "")
        dashboard = site.dashboard(url=mqtt["url"])
        dashboard.expect_metric('display_up{gateway="site",display="a"} 1')
    assert "warning" not in gateway.log
    assert "error" not in gateway.log

    client.close()
    documents.close()
    broker.restart()
    gateway.wait_for("connected to", 2)
    client = site.client(topics="bridge/availability")
    client.expect("bridge/availability", "online")
    site.finish("health", "-c", site.folder / "site.toml")
    gateway.stop(signal.SIGKILL)
    client.expect("bridge/availability", "offline")


@pytest.mark.parametrize("kind", [Aedes, Nats])
def test_a_broker_without_mqtt_5_is_named_as_such(site, kind):
    gateway = site.gateway({}, mqtt={"url": kind(site).start().url("mqtt"), "version": "5"})
    assert "version" in gateway.wait_for("cannot connect")
