"""The docs' models for unusual devices, and devices that answer otherwise than their model."""

import tomllib

import pytest

from harness.docs import examples
from harness.text_device import text_device


def documented_model(site, name):
    [text] = [each for each in examples("docs/text-protocols.md", "toml") if f"{name}.toml" in each]
    (site.folder / "models").mkdir(exist_ok=True)
    (site.folder / "models" / f"{name}.toml").write_text(text)
    return ["--model-dir", site.folder / "models"]


def christie():
    """It answers reads with a number and its name, and writes only if they fail."""
    values = {"PWR": 1, "SIN": 1, "SHU": 0}

    def answer(request):
        command, argument = request[1:4], request[4:-1].strip()
        if command not in values or argument == "4":
            return f'(65535 00000 ERR00005 "{command}: Invalid Value")'
        if argument == "?":
            return f'({command}!{values[command]:03} "Some Name")'
        values[command] = int(argument)
        return ""

    return answer


def extron():
    values = {"!": 1, "V": 30, "Z": 0}

    def answer(request):
        number, command = request[:-1], request[-1]
        if not number:
            return f"{values[command]}\r\n"
        if request == "4!":
            return "E01\r\n"
        values[command] = int(number)
        return {"!": "In{} All\r\n", "V": "Vol{}\r\n", "Z": "Amt{}\r\n"}[command].format(number)

    return answer


@pytest.mark.parametrize(
    ("name", "pattern", "device", "write", "reads"),
    [
        ("christie", r"\(.*?\)", christie, "(SIN 2)", 1),
        ("extron", r"\d*[!VZ]", extron, "2!", 0),
    ],
)
def test_a_documented_model_drives_its_device(site, name, pattern, device, write, reads):
    folder = documented_model(site, name)
    port, requests = text_device(site, pattern, device())
    target = ["--port", port, "--model", name, *folder]

    assert site.finish("set", *target, "source=hdmi2").output.strip() == "source=hdmi2: ok"
    assert (requests[0], len(requests)) == (write, 1 + reads)
    assert "refused" in site.finish("set", *target, "source=vga", status=1).output
    assert "hdmi2" in site.finish("get", *target).output
    (site.folder / "preset.toml").write_text('source = "hdmi"')
    site.finish("restore", *target, site.folder / "preset.toml")

    client, _ = site.bring_up({"a": {"model": name, "port": port}}, gateway={"model_dir": "models"})
    client.expect("a/source", "hdmi")
    assert client.command("a/source/set", "hdmi2")[0]["status"] == "ok"
    assert requests.count(write) == 2


@pytest.mark.parametrize("name", ["christie", "extron"])
def test_the_simulator_plays_a_documented_model(site, name):
    folder = documented_model(site, name)
    display = site.simulator(name, *folder)
    site.finish("set", *display.target(), *folder, "source=hdmi2")
    display.wait_for("source=hdmi2")
    assert "hdmi2" in site.finish("get", *display.target(), *folder).output


def test_set_reads_back_what_a_display_does_not_acknowledge(site):
    values = {"kf": "1e"}

    def answer(request):
        command, _, data = request.split()
        if data != "ff":
            values[command] = data
            return ""
        return f"{command[1]} 01 OK{values.get(command, '01')}x"

    port, requests = text_device(site, r".*?\r", answer)
    site.finish("set", "--port", port, "--model", "lg-tv", "volume=12")
    assert requests.count("kf 01 0c\r") == 1


@pytest.mark.parametrize(
    ("replies", "model", "other"),
    [
        ({"INF1": "PN-L862B"}, "sharp-pn-l", "sharp-pn"),
        ({"INF1": "PN-X1", "VOLM": "60"}, "sharp-pn-l", "sharp-pn"),
        ({"INF1": "PN-X1", "INPS": "27"}, "sharp-pn-l", "sharp-pn"),
        ({"INF1": "PN-L803C"}, "sharp-pn", "sharp-pn-l"),
    ],
)
def test_scan_and_verify_tell_the_two_sharps_apart(site, replies, model, other):
    replies = {"POWR": "1", "VOLM": "20", "INPS": "10"} | replies
    port, _ = text_device(site, r".*?\r", lambda line: replies.get(line[:4], "ERR") + "\r\n")
    scan = site.finish("scan", "--port", port, "--address", "0", "--reply-timeout", "200ms")
    assert [each["model"] for each in tomllib.loads(scan.output)["displays"].values()] == [model]

    verify = site.start("verify", "--port", port, "--model", other)
    verify.wait()
    assert f"Try --model {model}." in verify.output
    assert "Try --model" not in site.finish("verify", "--port", port, "--model", model).output


def test_a_mistake_in_one_model_stops_only_its_users(site):
    folder = documented_model(site, "extron")
    (site.folder / "models" / "broken.toml").write_text("extends = 'lg-tv'\nline.baud = 5")
    assert "broken.toml:2" in site.finish("models", *folder).log
    for model, status in [("extron", 0), ("lg-tv", 0), ("broken", 2)]:
        file = site.config(
            {"a": {"model": model, "port": "/dev/x"}}, gateway={"model_dir": "models"}
        )
        assert "broken.toml:2" in site.finish("check", "-c", file, status=status).log


@pytest.mark.parametrize("status", [0x41, 0x45, 0x55, None])
def test_an_epson_in_protected_mode_is_told_what_to_change(site, status):
    reply = "" if status is None else f"ESC/VP.net\x10\x03\0\0{status:c}\0"
    port, _ = text_device(site, r"ESC/VP.net[\s\S]{6}", lambda _: reply)
    log = site.finish("get", "--port", port, "--model", "epson-projector", "--lan", status=1).log
    assert "Compatible" in log
    assert "Monitor Password" in log


def test_the_speed_that_a_serial_server_keeps_is_named(site):
    def answer(request):
        if request == "\xff\xfb\x2c":
            return "\xff\xfd\x2c"
        return "\xff\xfa\x2c\x65\0\0\x25\x80\xff\xf0"  # 9600

    port, _ = text_device(site, r"\xff\xfb\x2c|\xff\xfa\x2c\x01", answer)
    target = ["--port", port.replace("tcp", "rfc2217"), "--model", "lg-tv", "--baud", "115200"]
    log = site.finish("get", *target, status=1).log
    assert "runs its port at 9600 baud" in log
    assert "was tried" not in log
