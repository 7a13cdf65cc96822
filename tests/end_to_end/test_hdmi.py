"""The two models of the video cable against the simulator. tests/interop has the kernel's side."""

import json
import tomllib

import pytest

from harness.site import SAMSUNG


@pytest.mark.parametrize("model", ["hdmi-cec", "ddc-ci"])
def test_the_simulator_is_found_recorded_replayed_and_commanded(site, model):
    display = site.simulator(model, "source=hdmi2")
    (found,) = tomllib.loads(site.finish("scan", "--port", display.port).output)[
        "displays"
    ].values()
    assert (found["model"], found["port"]) == (model, display.port)
    recording = site.folder / "recording.toml"
    site.finish("verify", *display.target(), "--record", recording)
    replay = site.simulator(model, "--replay", recording)
    assert json.loads(site.finish("get", *replay.target(), "--json").output)["power"] == "ON"

    client, _ = site.bring_up({"a": display.display(poll_interval="1s")})
    assert client.command("a/source/set", "hdmi")[0]["status"] == "ok"
    display.do("source=hdmi2")
    client.expect("a/source", "hdmi2")
    assert client.command("a/power/set", "OFF")[0]["status"] == "ok"
    assert display.changes() == ["1 source=hdmi", "1 power=OFF"]


@pytest.mark.parametrize(
    ("model", "port", "words"),
    [
        ("hdmi-cec", "/dev/ttyUSB0", '"hdmi:HDMI-A-1", or "/dev/cec0"'),
        ("hdmi-cec", "/dev/i2c-20", "/dev/cec0"),
        ("ddc-ci", "HDMI-A-1", "hdmi:HDMI-A-1"),
        ("ddc-ci", "hdmi:", "hdmi:HDMI-A-1"),
        ("ddc-ci", "rfc2217://127.0.0.1:9", "runs on a video cable"),
        (SAMSUNG, "hdmi:HDMI-A-1", "use the model hdmi-cec or ddc-ci"),
        (SAMSUNG, "/dev/cec0", "use the model hdmi-cec or ddc-ci"),
    ],
)
def test_a_port_of_the_wrong_kind_is_explained(site, model, port, words):
    file = site.config({"a": {"model": model, "port": port}})
    assert words in site.finish("check", "-c", file, status=2).log


@pytest.mark.parametrize(("model", "words"), [("hdmi-cec", "not a CEC"), ("ddc-ci", "not an I²C")])
def test_another_device_is_not_written_to(site, model, words):
    file = site.folder / "device"
    file.write_text("")
    assert words in site.finish("get", "--model", model, "--port", file, status=1).log
    assert file.read_text() == ""
