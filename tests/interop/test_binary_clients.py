"""Clients that others wrote drive the simulator, and the gateway sends the same frames."""

import pytest

from harness.clients import compare, named


def test_sony_tv_rs232(site):
    numbers = {"volume": "volume", "contrast": "picture_level", "brightness": "brightness"}
    numbers |= {"saturation": "color", "sharpness": "sharpness"}
    writes = {f"{ours}=12": f"tv.set_{theirs}(12)" for ours, theirs in numbers.items()}
    writes |= named(
        "source",
        "tv.select_input_source(InputSource.{})",
        "hdmi2 hdmi3 hdmi4 hdmi=HDMI1 vga=PC video=VIDEO1 video2 video3 component=COMPONENT1 "
        "component2 tuner=TV",
    )
    writes |= {
        "mute=ON": "tv.mute_on()",
        "power=OFF": "tv.power_off()",
        "power=ON": "tv.power_on()",
    }
    reads = {
        "power": ("tv.query_power()", "PowerState.ON"),
        "source": ("tv.query_input_source()", "InputSource.HDMI1"),
        "volume": ("tv.query_volume()", "30"),
        "mute": ("tv.query_mute()", "False"),
        "contrast": ("tv.query_picture_level()", "50"),
    }
    opening = [
        "from sony_tv_rs232 import *",
        "tv = SonyTV('{port}', refresh_on_connect=False)",
        "tv.connect()",
    ]
    # The library arms the standby command when it connects, and the gateway before power off.
    compare(site, "sony-bravia-serial", [], opening, writes, reads, unordered="allow_power_on")


def test_pysdcp(site):
    opening = ["import pysdcp", "it = pysdcp.Projector('127.0.0.1')", "it.TCP_PORT = {number}"]
    writes = {
        "source=hdmi2": "it.set_HDMI_input(2)",
        "source=hdmi": "it.set_HDMI_input(1)",
        "power=OFF": "it.set_power(False)",
        "power=ON": "it.set_power(True)",
    }
    reads = {
        "power": ("it.get_power()", "True"),
        "source": ("it._send_command(1, pysdcp.COMMANDS['INPUT'])", "2"),
        "lamp_hours": ("it._send_command(1, pysdcp.COMMANDS['GET_STATUS_LAMP_TIMER'])", "800"),
        "fan_fault": ("it._send_command(1, pysdcp.COMMANDS['GET_STATUS_ERROR'])", "0"),
    }
    compare(site, "sony-projector", ["--tcp", "0"], opening, writes, reads)


@pytest.mark.parametrize("password", [None, "sesame42"])
def test_pyjvcprojector(site, password):
    options = ["--tcp", "0", "--lan"]
    if password:
        (site.folder / "password").write_text(password)
        options += ["--password-file", site.folder / "password"]
    opening = [
        "from jvcprojector import JvcProjector, command as c",
        f"it = JvcProjector('127.0.0.1', port={{number}}, password={password!r})",
        "it.connect(model='B5A1')",
    ]
    writes = named("source", "it.set(c.Input, c.Input.{})", "hdmi2 hdmi=HDMI1")
    writes |= named(
        "remote_key", "it.remote(c.Remote.{})", "up down left right ok menu back info input hide"
    )
    writes |= named("power", "it.set(c.Power, c.Power.{})", "OFF ON")
    reads = {
        "power": ("it.get(c.Power)", "on"),
        "source": ("it.get(c.Input)", "hdmi1"),
        "signal_present": ("it.get(c.Signal)", "signal"),
        "lamp_hours": ("it.get(c.LightTime)", "800"),
    }
    compare(site, "jvc-projector", options, opening, writes, reads)
