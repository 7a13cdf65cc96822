"""check, simulate and demo, and the exit status."""

import os
import select
import shlex
import signal
import subprocess
import urllib.request
from pathlib import Path

import pytest

from harness.process import PATIENCE_S, Process, wait_until
from harness.site import LCD8205, PO_55


def test_check_shows_the_set_up_and_no_secret(site):
    displays = {"a": {"model": PO_55, "port": "/dev/ttyS90", "poll_interval": "10s"}}
    mqtt = {"url": "mqtts://me:hunter2@broker.invalid"}
    check = site.finish("check", "-c", site.config(displays, mqtt=mqtt))
    for words in ["mqtts://broker.invalid:8883", "/dev/ttyS90: 4800 baud", PO_55, "Poll load: 12."]:
        assert words in check.output
    assert "hunter2" not in check.output + check.log


@pytest.mark.parametrize("subcommand", ["check", "run"])
def test_a_bad_configuration_is_refused_before_any_display_hears_a_thing(site, subcommand):
    display = site.simulator(LCD8205)
    config = site.config({"a": display.display(adress=2), "b": {"model": "nec", "port": "x"}})
    refused = site.finish(subcommand, "-c", config, status=2)
    assert refused.stderr == [
        f'{config}:10: unknown key "adress" in [displays.a]; did you mean "address"?',
        f'{config}:13: unknown model "nec"; did you mean "nec-lcd8205"?',
    ]
    display.stop()
    assert "0 request(s)" in display.log


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "Usage"),
        (["frobnicate"], "frobnicate"),
        (["run", "-c", "/nonexistent.toml"], "/nonexistent.toml: cannot read this file"),
        (["run", "--log-level", "loud"], "loud"),
        (["simulate"], "--model is required"),
        (["simulate", "--model", "po-55"], 'did you mean "agneovo-po-55"'),
        (["simulate", "--model", PO_55, "--address", "0"], "1 to 100"),
        (["simulate", "--model", PO_55, "volume=200"], "0 to 100"),
    ],
)
def test_wrong_usage_exits_with_2(site, arguments, words):
    assert words in site.finish(*arguments, status=2).log


def test_the_simulator_reports_a_broken_gap(site):
    simulator = Process(site.binary, "simulate", "--model", PO_55)
    site.callback(simulator.stop, signal.SIGKILL)
    port = os.open(simulator.first_line(), os.O_RDWR | os.O_NOCTTY)
    site.callback(os.close, port)
    os.write(port, bytes.fromhex("01 03 00 01 00 01 D5 CA") * 2)
    assert select.select([port], [], [], PATIENCE_S)[0]
    assert simulator.stop() == 1
    assert "gap broken: a read came before the reply" in simulator.log


def test_the_demo_shows_all_families_obeys_its_own_line_and_leaves_nothing(site):
    demo = site.start("demo", start_new_session=True)
    line = demo.wait_for("mosquitto_pub")
    for display in ["window", "entrance", "hall", "menu"]:
        for attribute in ["temperature", "power", "source"]:
            demo.wait_for(f"display2mqtt/demo/{display}/{attribute} ")
    address = demo.wait_for("The dashboard is at ").split()[-1]
    assert address in demo.wait_for("All are online")
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    wait_until(lambda: opener.open(address + "metrics").read().count(b"celsius{") == 8, "metrics")
    demo.wait_for("display2mqtt/demo/shop/status ")
    assert '"value":4,"status":"ok"' in demo.wait_for('"attribute":"wall_position","value":4')
    subprocess.run(shlex.split(line), check=True, timeout=PATIENCE_S)
    assert demo.wait_for("display2mqtt/demo/entrance/power ", 2).endswith(" OFF")

    pid = demo.popen.pid
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    assert len(children) == 2, "the broker and the dashboard"
    os.killpg(pid, signal.SIGINT)
    assert demo.wait() == 0
    assert not any(Path(f"/proc/{child}").exists() for child in children)
    assert demo.log == ""


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_output_that_cannot_be_written_is_an_error(site, redirection):
    display = site.simulator("lg-tv")
    target = display.target()
    file = site.config({"a": display.display()})
    for arguments in [
        ["backup", *target],
        ["get", *target, "power"],
        ["set", *target, "volume=1"],
        ["check", "-c", file],
        ["models"],
        ["--help"],
        ["--version"],
    ]:
        command = site.tool("sh", "-c", f'exec "$@" {redirection}', "sh", site.binary, *arguments)
        assert command.wait() == 1, arguments
        assert "cannot write the output" in command.log
