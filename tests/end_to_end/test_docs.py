"""The docs are current, and their examples work."""

import contextlib
import json
import os
import re
import shlex
import threading
import tty

from harness.docs import GENERATED, ROOT, examples, pages, regenerated


def test_the_generated_tables_are_current_and_cover_every_model(site):
    covered = set()
    for page, fresh in regenerated(site.binary).items():
        assert page.read_text(encoding="utf-8") == fresh, f"{page} is stale; run ./run docs"
        covered |= {match[2].split()[0] for match in GENERATED.finditer(fresh)}
    models = json.loads(site.finish("models", "--json").output)
    assert covered == {"timing"} | {model["name"] for model in models}


def test_every_link_leads_to_a_file_and_heading():
    checked = 0
    for page in pages():
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            linked = page.parent / path if path else page
            assert linked.exists(), f"{page} links to {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
            checked += 1
    assert checked > 20


def test_the_example_configurations_are_valid(site):
    for page in ["README.md", "docs/configuration.md", "docs/tutorial.md"]:
        (site.folder / "example.toml").write_text(examples(page, "toml")[0])
        assert " is valid." in site.finish("check", "-c", site.folder / "example.toml").output


def test_the_examples_of_model_files_describe_what_the_pages_say(site):
    variant, *attributes = examples("docs/model-files.md", "toml")
    (site.folder / "my-philips.toml").write_text(variant + "".join(attributes))
    listing = site.finish("models", "--json", "--model-dir", site.folder).output
    model = next(each for each in json.loads(listing) if each["name"] == "my-philips")
    described = model["attributes"]
    assert "mute" not in described
    assert {"hdmi", "slot"} <= set(described["source"]["options"])
    assert described["fan_speed"]["unit"] == "rpm"
    volume = json.loads("{" + examples("docs/mqtt.md", "json")[0] + "}")["volume"]
    assert volume.items() <= described["volume"].items()


def optoma_projector(site):
    """Follows the manual's page, and knows nothing of the model file. Returns its port."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    site.callback(os.close, theirs)
    values = {b"124": b"1", b"121": b"7", b"125": b"50", b"108": b"01234"}
    writes = {b"12 1": (b"121", b"7"), b"12 15": (b"121", b"8"), b"21 20": (b"125", b"20")}

    def answer(line):
        if write := writes.get(line.removeprefix(b"~00")):
            values.update([write])
            return b"P"
        read = re.fullmatch(rb"~00(\d{3}) 1", line)
        return b"Ok" + values[read[1]] if read and read[1] in values else b"F"

    def serve():
        pending = b""
        with contextlib.suppress(OSError):
            while True:
                *lines, pending = (pending + os.read(ours, 100)).split(b"\r")
                for line in lines:
                    os.write(ours, answer(line) + b"\r")

    threading.Thread(target=serve, daemon=True).start()
    return os.ttyname(theirs)


def test_the_walk_through_adding_a_model(site):
    for text in examples("docs/own-model.md", "toml"):
        path = site.folder / text.splitlines()[0].removeprefix("# ")
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    folder = site.folder / "models"
    port = optoma_projector(site)

    steps = 0
    for block in examples("docs/own-model.md", "console"):
        for step in block.split("$ display2mqtt ")[1:]:
            command, *expected = step.replace("/dev/ttyUSB0", port).splitlines()
            assert site.finish(*shlex.split(command), cwd=site.folder).stdout == expected
            steps += 1
    assert steps == 3

    config = site.folder / "display2mqtt.toml"
    config.write_text(config.read_text().replace("/dev/ttyUSB0", port))
    site.broker.start()
    url = {"DISPLAY2MQTT_MQTT_URL": f"mqtt://127.0.0.1:{site.broker.port}"}
    site.start("run", "-c", config, env=url)
    site.client("display2mqtt/lobby").expect("projector/lamp_hours", "1234")

    broken = folder / "optoma.toml"
    broken.write_text(broken.read_text().replace("range = [0, 100] }", "rang = [0, 100] }", 1))
    reported = site.finish("check", "-c", config.name, cwd=site.folder, status=2)
    assert examples("docs/own-model.md", "text")[0].strip() in reported.stderr


def test_the_packages_example_and_manual_page(site):
    example = (ROOT / "deploy/display2mqtt.toml").read_text()
    (site.folder / "mqtt_password").write_text("secret")
    for text in [example, re.sub(r"^#(?=\S)", "", example, flags=re.MULTILINE)]:
        (site.folder / "example.toml").write_text(text)
        site.finish("check", "-c", site.folder / "example.toml")
    manual = (ROOT / "deploy/display2mqtt.1").read_text().replace("\\-", "-")
    assert re.findall(r"^\.TP\n\.B (\S+)", manual, re.MULTILINE) == site.subcommands()
