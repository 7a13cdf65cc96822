"""ports, models, get, set, set-address and raw."""

import json
import os
import shutil
import socket

import pytest

from harness.site import LCD8205, PN_55D3, PO_55


def test_every_subcommand_has_an_example_that_parses(site):
    names = site.subcommands()
    assert len(names) >= 11
    for name in names:
        text = site.finish(name, "--help").output
        example = text.split("Example:\n")[1].splitlines()[0].split()
        assert example[:2] == ["display2mqtt", name]
        assert all(word in text.split("Example:")[0] for word in example if word.startswith("--"))


def test_ports_lists_or_says_that_there_are_none(site):
    assert site.finish("ports").output.startswith(("PORT ", "No serial ports"))


def test_models_lists_and_describes(site):
    assert {PO_55, PN_55D3, LCD8205} <= {line.split()[0] for line in site.finish("models").stdout}
    text = site.finish("models", "AGNEOVO-PO-55").output
    for words in ["4800 8N1", "poll_gap 1s", "Not tried on hardware", "vga, dvi, hdmi"]:
        assert words in text
    sharpness = json.loads(site.finish("models", LCD8205, "--json").output)["attributes"][
        "sharpness"
    ]
    assert (sharpness["range"], sharpness["step"], sharpness["location"]) == (
        [0, 100],
        5,
        "VCP 00-8C",
    )


def test_a_full_read_of_a_po_55_is_a_table_with_units_in_four_requests(site):
    display = site.simulator(PO_55, "temperature=-10")
    get = site.finish("get", *display.target(), "--log-level", "trace")
    rows = dict(line.split(maxsplit=1) for line in get.stdout)
    assert (rows["temperature"], rows["volume"], rows["firmware"]) == ("-10 °C", "30 %", "1.08")
    assert "not reported" not in get.output
    assert "-> 01 03 00 01 00 23 55 D3  (display: read power" in get.log
    assert "temperature=-10" in get.log
    display.stop()
    assert "4 request(s)" in display.log


def test_get_prints_the_state_object_and_shows_progress(site):
    display = site.simulator(LCD8205, "temperature=41.5")
    names = ["power", "temperature", "volume", "mute", "source", "wall_x", "balance"]
    get = site.finish("get", *display.target(), "--json", *names)
    state = json.loads(get.output)
    assert (set(state), state["temperature"], state["mute"]) == (set(names), 41.5, "OFF")
    assert " of 7, about " in get.log


def test_get_says_what_a_display_in_standby_does_not_report(site):
    display = site.simulator(PN_55D3, "power=OFF")
    assert json.loads(site.finish("get", *display.target(), "--json").output)["volume"] is None
    assert "in standby" in site.finish("get", *display.target(), "volume", status=1).log


def test_set_writes_in_order_and_lets_an_lcd8205_save(site):
    display = site.simulator(LCD8205, "power=OFF")
    done = site.finish("set", *display.target(), "wall_x=3", "source=S-Video", "power=on")
    assert done.stdout == ["power=ON: ok", "source=s_video: ok", "wall_x=3: ok"]
    display.stop()
    assert display.changes() == [
        "1 power=ON",
        "1 source=s_video",
        "1 wall_x=3",
        "1 save_settings=PRESS",
    ]


def test_set_exits_with_1_if_any_fails(site):
    display = site.simulator(PN_55D3, "power=OFF")
    done = site.finish("set", *display.target(), "power=OFF", "volume=3", status=1)
    assert done.stdout[0].startswith("volume=3: refused (the display refused: ")
    assert done.stdout[1] == "power=OFF: ok"


def test_set_sends_nothing_if_a_value_is_wrong(site):
    display = site.simulator(PO_55)
    values = ["power=OFF", "volume=101", "reset=PRESS", "temperature=3", "mute"]
    refused = site.finish("set", *display.target(), *values, status=2)
    for words in ["0 to 100", "--enable reset", "read-only", "ATTRIBUTE=VALUE", "Nothing was sent"]:
        assert words in refused.log
    site.finish("set", *display.target(), "--enable", "reset", "reset=PRESS")
    display.stop()
    assert display.changes() == ["1 reset=PRESS"]


@pytest.mark.parametrize(
    "command", [["get"], ["set", "power=ON"], ["raw", "19"], ["scan"]], ids=str
)
def test_silence_comes_with_what_to_check(site, command):
    display = site.simulator(PN_55D3)
    failed = site.finish(*command, *display.target(), "--address", "2", status=1)
    for words in ["straight RS-232 cable", "baud", "monitor ID", "power saving"]:
        assert words in failed.log


@pytest.mark.parametrize(
    "command", [["get"], ["set", "power=ON"], ["raw", "19"], ["scan"]], ids=str
)
def test_a_port_that_will_not_open_says_why(site, command):
    def reason(port):
        return site.finish(*command, "--model", PN_55D3, "--port", port, status=1).log

    assert "there is no such port" in reason(site.folder / "missing")
    assert "not a serial port" in reason("/dev/null")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert "Connection refused" in reason(f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    display = site.simulator(PN_55D3)
    site.gateway({"a": display.display()}).wait_for("a: online")
    assert "in use, probably by a running display2mqtt" in reason(display.port)


@pytest.mark.parametrize(
    ("group", "advice"), [("dialout", "usermod -aG dialout"), ("root", "udev")]
)
def test_a_forbidden_port_names_its_group(site, group, advice):
    if os.geteuid() != 0:
        pytest.skip("only root can give a port to another group")
    display = site.simulator(PN_55D3)
    shutil.chown(display.port, group=group)
    os.chmod(display.port, 0)
    # Root may open anything, unless it gives up that capability.
    as_user = ["setpriv", "--bounding-set=-dac_override"]
    get = site.tool(*as_user, site.binary, "get", *display.target())
    assert get.wait() == 1
    assert advice in get.log


def test_set_address_follows_the_display_to_its_new_address(site):
    chain = site.simulator(PO_55, "--address", "1,3")
    taken = site.finish("set-address", "--port", chain.port, "3", status=1)
    assert "already answers as monitor ID 3" in taken.log
    moved = site.finish("set-address", "--port", chain.port, "2", "--log-level", "trace")
    assert "-> 01 06 00 00 00 02 08 0B" in moved.log
    assert "<- 02 06 00 00 00 02 08 38" in moved.log
    assert moved.output == "The display now answers as monitor ID 2."


def test_set_address_warns_before_id_0_and_finds_the_way_back(site):
    display = site.simulator(PO_55)
    assert "cuts off" in site.finish("set-address", *display.target(), "0", status=2).log
    assert "cuts off" in site.finish("set-address", *display.target(), "0", "--yes").log
    site.finish("set-address", *display.target(), "--address", "0", "7")
    assert site.finish("get", *display.target(), "--address", "7", "power").output == "power  ON"


@pytest.mark.parametrize(
    ("model", "words", "status", "row"),
    [
        (PO_55, ["03", "0002", "0x0001"], 0, "Reply     03 02 00 1E"),
        (PO_55, ["03 002C 0001"], 1, "Refused   it has no such register (Modbus exception 02)"),
        (PN_55D3, ["19"], 0, "Received  21 01 00 00 04 01 19 02 3E"),
        (PN_55D3, ["18", "01"], 0, "Reply     acknowledged"),
        (LCD8205, ["C", "0062"], 0, "Reply     00 00 62 00 00 64 00 1E"),
        (LCD8205, ["F4 89 00 FE 37"], 0, "Received  F1 88"),
    ],
)
def test_raw_shows_the_reply(site, model, words, status, row):
    assert row in site.finish("raw", *site.simulator(model).target(), *words, status=status).stdout
