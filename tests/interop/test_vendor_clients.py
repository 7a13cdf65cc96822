"""Clients that others wrote for real displays drive the simulator."""

import sys
import time
from types import ModuleType
from unittest.mock import patch

import pytest
from nec_pd_sdk.nec_pd_sdk import NECPD

from harness.site import LCD8205, PN_55D3

# pyamasicp imports Home Assistant, and never uses it.
with patch.dict(sys.modules, homeassistant=ModuleType("homeassistant")):
    from pyamasicp.client import Client
    from pyamasicp.commands import Commands


def host_and_port(display):
    host, port = display.port.removeprefix("tcp://").split(":")
    return host, int(port)


def after_the_gap(call, *arguments):
    """NEC's SDK leaves the manual's 600 ms between requests to its caller."""
    time.sleep(0.65)
    return call(*arguments)


def amasicp_client(display):
    # Given no MAC address, it would look for one on the network.
    return Client(
        *host_and_port(display), timeout=20, mac="02:00:00:00:00:01", wol_target="127.0.0.1"
    )


@pytest.mark.parametrize("over_tcp", [False, True])
def test_nec_pd_sdk_drives_an_lcd8205(site, over_tcp):
    link = ["--tcp", "0"] if over_tcp else []
    display = site.simulator(LCD8205, *link, "--address", "3", "brightness=70", "source=component")
    monitor = (
        NECPD.from_ip_address(*host_and_port(display)) if over_tcp else NECPD.open(display.port)
    )
    site.callback(monitor.close)
    monitor.helper_set_destination_monitor_id(3)

    assert monitor.command_power_status_read() == 1
    brightness = after_the_gap(monitor.command_get_parameter, 0x0010)
    assert (brightness.result, brightness.current_value, brightness.max_value) == (0, 70, 100)
    assert after_the_gap(monitor.command_get_parameter, 0x0060).current_value == 12
    assert after_the_gap(monitor.command_get_parameter, 0x008D).current_value == 2
    assert after_the_gap(monitor.command_get_parameter, 0x1234).result == 1
    assert after_the_gap(monitor.command_set_parameter, 0x0062, 55).current_value == 55
    after_the_gap(monitor.command_save_current_settings)
    assert after_the_gap(monitor.command_power_status_set, 4) == 4
    assert after_the_gap(monitor.command_power_status_read) == 4
    assert display.stop() == 0
    assert display.changes() == ["3 volume=55", "3 save_settings=PRESS", "3 power=OFF"]


def test_pyamasicp_drives_a_pn_55d3(site):
    display = site.simulator(PN_55D3, "--tcp", "0", "volume=17")
    client = amasicp_client(display)
    commands = Commands(client)

    assert commands.get_power_state() is True
    assert commands.get_volume() == [17]
    assert commands.get_input_source()[0] == 0x0D
    commands.set_input_source(0x05)
    # Its own set_volume sends four bytes, where this display's manual has two.
    assert client.send(b"\x01", b"\x44", bytes([40, 41])) == b"\x00"
    assert client.send(b"\x01", b"\x15") == b"SIM00000000001"
    commands.set_power_state(False)
    assert client.send(b"\x01", b"\x19") == b"\x01"
    assert display.stop() == 0
    assert display.changes() == [
        "1 source=vga",
        "1 volume=40",
        "1 audio_out_volume=41",
        "1 power=OFF",
    ]
