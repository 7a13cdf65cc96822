import socket
from itertools import groupby

import pytest

from harness.process import PATIENCE_S


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_a_magic_packet_wakes_a_display_and_the_command_goes_on(site, host):
    card = site.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    card.bind(("127.0.0.1", 0))
    card.settimeout(PATIENCE_S)
    display = site.simulator("philips-sicp", "--tcp", "0", "--warm-up", "1s", "power=OFF")
    lan_port = site.relay(display.tcp_port)
    keys = {"mac": "02:AB:cd:00:00:01", "wake_address": f"{host}:{card.getsockname()[1]}"}
    site.broker.start()
    client = site.client()
    site.gateway({"a": display.display(port=f"tcp://127.0.0.1:{lan_port.port}", **keys)})
    client.expect("bridge/availability", "online")
    assert client.json("a/info")["wake_on_lan"]

    client.publish("a/set", {"source": "hdmi2", "power": "ON"})
    for _ in range(2):
        assert card.recv(999) == b"\xff" * 6 + bytes.fromhex("02abcd000001") * 16
    lan_port.start()
    assert [result["status"] for result in client.results("a", 2)] == ["ok", "ok"]
    display.wait_for("1 source=hdmi2")
    client.expect("a/availability", "online")
    changes = [payload for payload, _ in groupby(client.history("a/live-power"))]
    assert changes == ['{"power":null}', '{"power":"ON"}']
