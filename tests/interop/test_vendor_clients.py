"""Clients that others wrote for real displays drive the simulator."""

import json
import sys
import time
from pathlib import Path
from types import ModuleType
from unittest.mock import patch

import pytest
from nec_pd_sdk import constants as codes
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


def test_nec_pd_sdk_drives_a_multisync(site):
    values = ["temperature=41.5", "temperature_aux=30", "source=displayport"]
    display = site.simulator("nec-multisync", "--tcp", "0", "--address", "100", *values)
    monitor = NECPD.from_ip_address(*host_and_port(display))
    site.callback(monitor.close)
    monitor.helper_set_destination_monitor_id(100)

    assert monitor.command_model_name_read() == "MultiSync"
    assert after_the_gap(monitor.command_serial_number_read) == "SIM00000000100"
    for sensor, half_degrees in [(1, 83), (2, 60)]:
        after_the_gap(monitor.command_set_parameter, codes.OPCODE_SELECT_TEMPERATURE_SENSOR, sensor)
        reading = after_the_gap(
            monitor.command_get_parameter, codes.OPCODE_READ_TEMPERATURE_SENSOR_READ_ONLY
        )
        assert reading.current_value == half_degrees
    assert after_the_gap(monitor.command_get_parameter, codes.OPCODE_INPUT).current_value == 0x0F
    after_the_gap(monitor.command_set_parameter, codes.OPCODE_SCREEN_MUTE, 1)
    after_the_gap(monitor.command_set_parameter, codes.OPCODE_INPUT, 0x12)
    assert display.stop() == 0
    assert display.changes() == ["100 screen_mute=ON", "100 source=hdmi2"]


def test_iobrokers_client_drives_an_iiyama(site):
    display = site.simulator(
        "iiyama-prolite", "--tcp", "0", "volume=17", "audio_out_volume=4", "gamma=2.2"
    )
    client = site.tool("node", Path(__file__).with_name("iiyama_client.js"), display.tcp_port)
    assert client.wait() == 0, client.log
    assert json.loads(client.output) == {
        "power": True,
        "volume": {"volume": 17, "audioOut": 4},
        "gamma": 3,
        "serial": "SIM00000000001",
        "hours": 1200,
    }
    assert display.stop() == 0
    assert display.changes() == [
        "1 volume=40",
        "1 audio_out_volume=41",
        "1 source=hdmi4",
        "1 power=OFF",
    ]


def test_pyamasicp_drives_a_bdm4065uc(site):
    display = site.simulator("philips-bdm4065uc", "--tcp", "0", "volume=17")
    commands = Commands(amasicp_client(display))
    assert commands.get_power_state() is True
    assert commands.get_volume() == [17]
    assert list(commands.get_input_source()[:2]) == [0x06, 0x02]
    commands.set_power_state(False)
    display.wait_for("1 power=OFF")
