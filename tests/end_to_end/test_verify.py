"""verify, its recordings, and playing them."""

import re

import pytest

from harness.site import PN_55D3, PO_55, SAMSUNG


def rows_of(verify):
    return {cells[0]: cells[1:] for cells in (re.split("  +", line) for line in verify.stdout)}


def own_model(site, name, text):
    (site.folder / "models").mkdir(exist_ok=True)
    (site.folder / f"models/{name}.toml").write_text(text)
    return ["--model-dir", site.folder / "models"]


def test_a_recording_plays_as_the_display_did(site):
    display = site.simulator(SAMSUNG, "--turnaround", "70ms", "volume=12", "serial_number=0AB3H7XK")
    file = site.folder / "recording.toml"
    verify = site.finish("verify", *display.target(), "--record", file)
    rows = rows_of(verify)
    assert rows["volume"][:2] == ["12 %", "agrees"]
    assert int(rows["volume"][2].removesuffix(" ms")) >= 70
    assert rows["wall_rows"][1] == "refused"
    assert rows["remote_key"][1] == "not checked"
    assert display.changes() == []
    assert "0AB3H7XK" not in file.read_text()
    assert b"0AB3H7XK".hex(" ").upper() not in file.read_text()

    replay = site.start("simulate", "--replay", file)
    target = ["--port", replay.first_line(), "--model", SAMSUNG]
    rows["serial_number"][0] = "XXXXXXXX"
    again = rows_of(site.finish("verify", *target))
    assert {k: v[:2] for k, v in again.items()} == {k: v[:2] for k, v in rows.items()}
    site.finish("set", *target, "volume=40")
    assert site.finish("get", *target, "volume").output == "volume  40 %"


def test_a_recording_of_registers_serves_the_gateways_other_requests(site):
    file = site.folder / "recording.toml"
    site.finish("verify", *site.simulator(PO_55, "temperature=-7").target(), "--record", file)
    port = site.start("simulate", "--replay", file, "--slack", "450ms").first_line()
    assert "-7 °C" in site.finish("get", "--port", port, "--model", PO_55, "temperature").output


@pytest.mark.parametrize(
    ("model", "change", "value", "note"),
    [
        (SAMSUNG, "source = { more_options = { new = 0x7B } }", "source=new", "0x7B"),
        ("lg-tv", "volume = { range = [0, 200] }", "volume=150", "0x96"),
        ("lg-tv", "mute = { on = 0x07 }", "mute=ON", "0x07"),
        ("benq-projector", "source = { more_options = { new = 'zq9' } }", "source=new", "5A 51 39"),
    ],
)
def test_an_unknown_code_comes_with_the_line_that_teaches_it(site, model, change, value, note):
    folder = own_model(site, "newer", f"extends = '{model}'\n[attributes]\n{change}")
    port = site.simulator("newer", *folder, value).port
    verify = site.finish("verify", "--port", port, "--model", model, status=1)
    _, verdict, _, said = rows_of(verify)[value.split("=")[0]]
    assert (verdict, note in said) == ("contradicts", True)
    own_model(site, "mine", verify.output[verify.output.index("extends =") :])
    site.finish("verify", "--port", port, "--model", "mine", *folder)


def test_verify_does_not_even_select_a_sensor(site):
    display = site.simulator("nec-lcd8205-basic", "--log-level", "trace")
    folder = own_model(
        site,
        "few",
        "protocol = 'nec'\nline.baud = 9600\ntiming.gap = '600ms'\n[attributes]\n"
        "volume = { vcp = 0x0062, range = [0, 100] }\n"
        "temperature = { vcp = 0x0279, select = { vcp = 0x0278, value = 1 } }",
    )
    verify = site.finish("verify", "--port", display.port, "--model", "few", *folder)
    assert "select" in rows_of(verify)["temperature"][-1]
    display.stop()
    message_types = re.findall(r"trace +01 30 41 30 (..)", display.log)
    assert message_types == ["43", "43"]


def test_a_recording_has_no_password(site):
    (site.folder / "password").write_text("sesame")
    login = ["--lan", "--password-file", site.folder / "password"]
    display = site.simulator("sharp-pn", "--tcp", "0", *login)
    file = site.folder / "recording.toml"
    verify = site.finish("verify", *display.target(), *login, "--record", file)
    assert 'sent = "POWR????' in file.read_text()
    assert "sesame" not in file.read_text() + verify.output + verify.log


def test_silence_and_a_bad_recording_are_explained(site):
    file = site.folder / "recording.toml"
    target = [*site.simulator(PN_55D3).target(), "--address", "2"]
    assert "monitor ID" in site.finish("verify", *target, "--record", file, status=1).log
    assert not file.exists()
    file.write_text("model = 'lg-tv'\n[[exchanges]]\nsent_hex = 'zz'")
    assert "recording.toml:3" in site.finish("simulate", "--replay", file, status=2).log
