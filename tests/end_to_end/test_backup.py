"""backup and restore."""

import tomllib

import pytest

from harness.site import LCD8205, PN_55D3, PO_55, SAMSUNG

WALL = ["wall_enabled=ON", "wall_columns=3", "wall_rows=2"]


def values_in(backup):
    return tomllib.loads(backup.output)["presets"]["backup"]


def restore(site, display, text, *options, status=0):
    file = site.folder / "preset.toml"
    file.write_text(text)
    return site.finish("restore", *display.target(), *options, file, status=status)


def test_a_backup_goes_to_a_neighbour_which_keeps_its_position(site):
    old = site.simulator(SAMSUNG, *WALL, "wall_position=5", "brightness=71", "picture_mode=dynamic")
    new = site.simulator(SAMSUNG, *WALL, "wall_position=2", "picture_mode=movie", "--lag", "1s")
    backup = site.finish("backup", *old.target())
    assert not {"power", "wall_position", "temperature", "remote_key"} & set(values_in(backup))
    assert "# wall_position = 5" in backup.output

    dry = restore(site, new, backup.output, "--dry-run")
    assert [line.split()[0] for line in dry.stdout[1:-1]] == ["picture_mode", "brightness"]
    assert new.changes() == []
    restore(site, new, backup.output)
    assert new.changes() == ["0 picture_mode=dynamic", "0 brightness=71"]

    fresh = site.simulator(SAMSUNG)
    whole = site.finish("backup", *old.target(), "--with-position")
    restore(site, fresh, whole.output)
    assert site.finish("backup", *fresh.target(), "--with-position").output == whole.output


def test_a_value_that_a_mode_has_changed_is_put_back(site):
    display = site.simulator(SAMSUNG, "brightness=71", "picture_mode=movie", "--lag", "3s")
    (site.folder / "preset.toml").write_text("brightness = 71\npicture_mode = 'dynamic'")
    process = site.start(
        "restore", *display.target(), site.folder / "preset.toml", "--log-level", "trace"
    )
    process.wait_for("write picture_mode=dynamic")
    display.do("brightness=100")
    assert process.wait() == 0
    assert display.changes() == ["0 picture_mode=dynamic", "0 brightness=71"]


def test_a_value_that_does_not_hold_is_exit_1(site):
    display = site.simulator(PN_55D3, "--lag", "10min")
    failed = restore(site, display, "volume = 3", status=1)
    assert "did not hold: the display reports 30 %" in failed.output
    asleep = site.simulator(PN_55D3, "power=OFF")
    assert "refused" in restore(site, asleep, "volume = 3", status=1).output
    assert "standby" in site.finish("backup", *asleep.target(), status=1).log


def test_another_model_takes_what_it_has(site):
    backup = site.finish("backup", *site.simulator(PO_55, "volume=7", "source=dvi").target())
    assert "clock_hour" not in backup.output
    other = site.simulator("sony-bravia")
    done = restore(site, other, backup.output)
    assert "does not have it" in done.wait_for("fan_mode")
    assert "left out" in done.wait_for("source")
    assert other.changes() == ["1 volume=7"]


def test_a_backup_says_what_it_could_not_read(site):
    backup = site.finish("backup", "--port", site.simulator("lg-tv").port, "--model", "lg-signage")
    assert "Could not read: " in backup.log
    assert "# " + backup.wait_for("Could not read: ", 2) in backup.stdout


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("brightness = 150", "0 to 100"),
        ("brigtness = 50", 'did you mean "brightness"'),
        ("source = 'hmdi'", "not a value of source"),
        ("temperature = 3", "read-only"),
        ("mute = 'toggle'", "TOGGLE"),
        ("brightness = 'up'", "cannot be UP"),
        ("mute = [1]", "one value"),
        ("mute = ", "not valid TOML"),
    ],
)
def test_a_mistake_anywhere_stops_everything(site, line, words):
    display = site.simulator(PO_55)
    failed = restore(site, display, f"[presets.a]\nvolume = 1\n{line}\n", status=2)
    assert "preset.toml:3: " in failed.log
    assert words in failed.log
    display.stop()
    assert "0 request(s)" in display.log


def test_restore_runs_no_action_and_switches_off_last(site):
    display = site.simulator(LCD8205, "power=OFF")
    text = "[presets.a]\nvolume = 1\n[presets.b]\nreset = 'PRESS'\nvolume = 2\npower = true"
    assert "--preset" in restore(site, display, text, status=2).log
    other = site.simulator(PO_55)
    assert "never runs" in restore(site, other, "power = 'off'\nreset = 'PRESS'\nvolume = 2").output
    assert other.changes() == ["1 volume=2", "1 power=OFF"]
    restore(site, display, text, "--preset", "b")
    assert display.changes() == ["1 power=ON", "1 volume=2", "1 save_settings=PRESS"]
