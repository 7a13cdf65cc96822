"""Binary models with the real binary, against devices that share no code with the simulator."""

import json
import shlex

import pytest

from harness.docs import examples
from harness.process import wait_until
from harness.text_device import text_device


def write_models(site, page):
    for text in examples(page, "toml"):
        if text.startswith("# models/"):
            path = site.folder / text.splitlines()[0].removeprefix("# ")
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
    return site.folder / "models"


def viewsonic_projector(site):
    """Follows the manual's page, and knows nothing of the model file. Returns its port."""
    values = {b"\x11\x00": b"\x01", b"\x13\x01": b"\x03", b"\x15\x01": (3000).to_bytes(4, "little")}

    def framed(kind, payload):
        body = b"\x14\x00" + len(payload).to_bytes(2, "little") + payload
        return bytes([kind]) + body + bytes([sum(body) % 256])

    def answer(text):
        frame = text.encode("latin-1")
        assert frame == framed(frame[0], frame[5:-1])
        if frame[0] == 7:
            return framed(5, b"\0\0" + values[frame[8:10]]).decode("latin-1")
        values[frame[6:8]] = frame[8:9]
        return framed(3, b"").decode("latin-1")

    return text_device(site, r"(?s)\x06\x14.{8}|\x07\x14.{9}", answer)[0]


def test_the_walk_through_adding_a_binary_model(site):
    page = "docs/own-binary-model.md"
    folder = write_models(site, page)
    port = viewsonic_projector(site)
    steps = examples(page, "console")[0].split("$ display2mqtt ")[1:]
    assert len(steps) == 3
    for step in steps:
        command, *expected = step.replace("/dev/ttyUSB0", port).splitlines()
        assert site.finish(*shlex.split(command), cwd=site.folder).stdout == expected

    broken = folder / "viewsonic-projector.toml"
    broken.write_text(broken.read_text().replace("[14", "14", 1).replace(")]", ")", 1))
    listing = site.start("models", "--model-dir", "models", cwd=site.folder)
    listing.wait()
    assert examples(page, "text")[0].strip() in listing.log


def test_the_other_model_files_in_the_docs_load(site):
    write_models(site, "docs/binary-protocols.md")
    folder = write_models(site, "docs/displays/sony-bravia-serial.md")
    bravia = folder / "bravia.toml"
    more_examples = examples("docs/binary-protocols.md", "toml")[-1]
    bravia.write_text(bravia.read_text().replace("examples = [", more_examples.removesuffix("]\n")))
    listing = site.finish("models", "--json", "--model-dir", folder)
    assert listing.stderr == []
    names = {model["name"] for model in json.loads(listing.output)}
    assert {"bravia", "whole-frames", "bravia-write-only"} <= names


def test_a_model_of_fixed_frames_runs_without_a_single_read(site):
    folder = write_models(site, "docs/own-binary-model.md")
    port, requests = text_device(site, r"(?s)\xaa.{8}\xff", lambda _: "")
    target = ["--port", port, "--model-dir", folder, "--model", "simple"]
    assert site.finish("set", *target, "power=ON").stdout == ["power=ON: ok"]
    for command in ["scan", "verify"]:
        assert "nothing that can be read" in site.finish(command, *target, status=2).log

    site.broker.start()
    client = site.client()
    site.gateway({"a": {"model": "simple", "port": port}}, gateway={"model_dir": str(folder)})
    client.expect("a/availability", "online")
    client.publish("a/source/set", "vga")
    client.expect("a/source", "vga")
    wait_until(lambda: len(requests) == 2, "both frames")
    assert [each.encode("latin-1").hex() for each in requests] == [
        "aabbcc01000001ddeeff",
        "aabbcc02030005ddeeff",
    ]


@pytest.mark.parametrize(
    "model",
    [
        "nec-projector",
        "sony-bravia-serial",
        "sony-projector-serial",
        "jvc-projector",
        "hitachi-projector",
    ],
)
def test_scan_verify_and_replay_work_from_the_file(site, model):
    display = site.simulator(model, "source=hdmi2", checks_gaps=False)
    found = site.finish("scan", "--quick", *display.target()).output
    assert f'model = "{model}"' in found
    recording = site.folder / "recording.toml"
    site.finish("verify", *display.target(), "--record", recording)
    assert "SIM0" not in recording.read_text()
    assert b"SIM0".hex(" ").upper() not in recording.read_text()
    port = site.start("simulate", "--replay", recording).first_line()
    read = site.finish("get", "--port", port, "--model", model, "source")
    assert read.output.split() == ["source", "hdmi2"]
