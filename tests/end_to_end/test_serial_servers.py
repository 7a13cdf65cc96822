"""Real serial servers and converters between the gateway and its displays."""

import json

import pytest

from harness.process import wait_until
from harness.serial_server import pyserial_server, ser2net
from harness.site import LCD8205, PN_55D3, PO_55


@pytest.mark.parametrize(
    ("scheme", "accepter", "speed"),
    [
        ("tcp", "tcp", "4800n81"),
        ("rfc2217", "telnet,tcp", "4800n81"),
        ("rfc2217", "telnet(rfc2217),tcp", "19200n81"),
    ],
)
def test_frames_with_ff_pass_through_ser2net(site, scheme, accepter, speed):
    # The simulator hears only 4800 baud, so in the last case the gateway has to set that.
    display = site.simulator(PO_55, "temperature=-1")
    port = ser2net(site, display.port, accepter, speed)
    client, _ = site.bring_up({"a": display.display(port=f"{scheme}://127.0.0.1:{port}")})
    client.expect("a/temperature", "-1")
    assert client.command("a/red_gain/set", "255")[0]["status"] == "ok"
    display.wait_for("1 red_gain=255")


def test_pyserials_server_is_told_the_whole_line_format(site):
    display = site.simulator(PN_55D3, "--tcp", "0", "operating_hours=255")
    server, port = pyserial_server(site, display.tcp_port)
    target = ["--port", f"rfc2217://127.0.0.1:{port}", "--model", PN_55D3]
    line = ["--baud", "19200", "--parity", "even", "--stop-bits", "2"]
    read = site.finish("get", *target, *line, "--json", "operating_hours")
    assert json.loads(read.output) == {"operating_hours": 255}
    server.wait_for("19200 8E2")


def test_ser2net_in_telnet_mode_is_named_on_a_tcp_port(site):
    display = site.simulator(PO_55, "temperature=-1")
    port = ser2net(site, display.port, "telnet(rfc2217),tcp", "4800n81")
    site.broker.start()
    client = site.client()
    site.gateway({"a": display.display(port=f"tcp://127.0.0.1:{port}")}).wait_for("rfc2217://")
    display.do("unplug")
    assert f"rfc2217://127.0.0.1:{port}" in client.command("a/volume/set", "1")[0]["error"]


def test_ser2nets_error_line_becomes_the_reason(site):
    port = ser2net(site, site.folder / "unplugged", "tcp", "9600n81")
    site.broker.start()
    client = site.client()
    site.gateway({"a": {"model": PN_55D3, "port": f"tcp://127.0.0.1:{port}"}})
    reason = wait_until(lambda: client.latest.get("a/offline-reason"), "the reason")
    assert "Device open failure" in reason
    for command in ["get", "scan"]:
        failed = site.finish(command, "-p", f"tcp://127.0.0.1:{port}", "-m", PN_55D3, status=1)
        assert "Device open failure" in failed.log


def test_the_gateway_drives_libmodbus_over_tcp(site):
    server = site.tool(site.build_dir / "tests/libmodbus_server", "tcp")
    url = f"modbus-tcp://127.0.0.1:{server.first_line()}"
    target = ["--port", url, "--model", PO_55, "--address", "7"]
    assert site.finish("set", *target, "volume=43").output == "volume=43: ok"
    assert "address = 7" in site.finish("scan", *target).output

    site.broker.start()
    client = site.client()
    site.gateway(
        {
            "a": {"model": PO_55, "port": url, "address": 7},
            "dead": {"model": PO_55, "port": url, "address": 8},
        }
    )
    client.expect("a/temperature", "-10")
    results = client.command("a/set", {"red_gain": 1, "green_gain": 255}, 2)
    assert [result["status"] for result in results] == ["ok", "ok"]
    server.wait_for("29=255")
    assert server.stdout[1:] == ["2=43", "28=1", "29=255"]
    assert client.command("dead/volume/set", "1")[0]["status"] == "timeout"
    assert "converter" in wait_until(lambda: client.latest.get("dead/offline-reason"), "the reason")
    assert client.history("dead/availability") == ["offline"]


def test_a_site_of_echoing_slow_and_ordinary_displays_is_never_wrong(site):
    chain = site.simulator(PO_55, "--address", "1-2", "--echo", "--lag", "2s", "power=OFF")
    slow = site.simulator(PN_55D3, "--lag", "3s")
    port = ser2net(site, slow.port, "telnet(rfc2217),tcp", "9600n81")
    nec = site.simulator(LCD8205)
    client, _ = site.bring_up(
        {
            "left": chain.display(address=1),
            "right": chain.display(address=2),
            "slow": slow.display(port=f"rfc2217://127.0.0.1:{port}", settings_interval="1s"),
            "nec": nec.display(),
        }
    )
    client.expect("slow/brightness", "50")
    chain.do("2 unplug")
    client.publish("all/set", {"power": "ON", "source": "vga"})
    client.publish("slow/brightness/set", "10")
    client.publish("slow/contrast/set", "20")
    for name, count in [("left", 2), ("slow", 4), ("nec", 2)]:
        assert [result["status"] for result in client.results(name, count)] == ["ok"] * count
    assert [result["status"] for result in client.results("right", 2)] == ["timeout"] * 2
    assert "echoes" in wait_until(lambda: client.latest.get("right/offline-reason"), "the reason")

    # Once a later change has come through, every display has caught up and been read again.
    for display, last in [(chain, "1 source=vga"), (slow, "1 contrast=20"), (nec, "1 source=vga")]:
        display.wait_for(last)
        display.do("1 temperature=55")
    for name in ["left", "slow", "nec"]:
        client.publish(f"{name}/get", "temperature")
        client.expect(f"{name}/temperature", "55")
        assert client.history(f"{name}/source") == ["hdmi", "vga"]
        assert client.history(f"{name}/availability")[-1:] == ["online"]
    assert client.history("left/power") == ["OFF", "ON"]
    assert client.history("right/power") == ["OFF"]
    assert client.history("slow/brightness") == ["50", "10"]
    assert slow.changes() == ["1 source=vga", "1 brightness=10", "1 contrast=20"]
