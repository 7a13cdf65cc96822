from itertools import groupby

import pytest

from harness.site import SAMSUNG
from harness.sleeper import Sleeper


@pytest.mark.parametrize(
    ("model", "host"),
    [("philips-sicp", "127.0.0.1"), ("philips-sicp", "localhost"), (SAMSUNG, "127.0.0.1")],
)
def test_a_magic_packet_wakes_a_display_and_the_command_goes_on(site, model, host):
    sleeper = Sleeper(site, model, "--warm-up", "1s")
    site.broker.start()
    client = site.client()
    site.gateway({"a": sleeper.display(host)})
    client.expect("bridge/availability", "online")
    assert client.json("a/info")["wake_on_lan"]

    client.publish("a/set", {"source": "hdmi2", "power": "ON"})
    sleeper.wake_after(2)
    assert [result["status"] for result in client.results("a", 2)] == ["ok", "ok"]
    sleeper.simulator.wait_for(" source=hdmi2")
    client.expect("a/availability", "online")
    changes = [payload for payload, _ in groupby(client.history("a/live-power"))]
    assert changes == ['{"power":null}', '{"power":"ON"}']
