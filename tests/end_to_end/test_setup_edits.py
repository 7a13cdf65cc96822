"""Editing the configuration over MQTT, and every guard on it."""

import json
import os
import resource
import signal
import stat
import subprocess
import tomllib

import pytest

from harness.docs import examples
from harness.process import wait_until
from harness.setup import SETUP, SetupClient, start_with_setup
from harness.site import SAMSUNG

HALL = {"model": SAMSUNG, "port": "tcp://127.0.0.1:9"}


@pytest.fixture
def display(site):
    return site.simulator(SAMSUNG, "--tcp", "0", checks_gaps=False)


@pytest.fixture
def running(site, display):
    site.broker.start()
    gateway, file = start_with_setup(site, {"a": display.display()}, more="# The end.\n")
    return SetupClient(site), gateway, file


def rename(key, name):
    return {"displays": {key: {"name": name}}}


def test_it_is_off_by_default_and_ignores_a_retained_request(site, display):
    site.broker.start()
    setup = SetupClient(site)
    setup.client.publish("request/edit", {"patch": rename("a", "Stale")}, retain=True)
    gateway = site.gateway({"a": display.display()})
    client = site.client()
    client.expect("a/availability", "online")
    assert client.json("bridge/info")["setup"] is False
    unanswered = setup.send("config")
    assert client.command("a/volume/set", "3")[0]["status"] == "ok"
    file = site.config({"a": display.display()}, more=SETUP)
    gateway.popen.send_signal(signal.SIGHUP)
    wait_until(lambda: client.json("bridge/info")["setup"], "setup to be on")
    assert list(setup.ok("config")["config"]["displays"]) == ["a"]
    assert setup.responses(unanswered) == []
    assert "Stale" not in file.read_text()


def test_an_edit_is_in_force_and_can_be_undone(site, running):
    setup, _, file = running
    before, first = file.read_bytes(), setup.ok("config")["revision"]
    preview = setup.ok("edit", patch=rename("a", "Hall"), dry_run=True)
    assert '+name = "Hall"' in preview["diff"]
    assert file.read_bytes() == before
    done = setup.ok("edit", patch=rename("a", "Hall"), revision=first, by="ann")
    assert file.read_bytes().replace(b'name = "Hall"\n', b"") == before
    client = site.client()
    wait_until(lambda: client.json("a/info")["name"] == "Hall", "the new name")
    assert "revision" in setup.error("edit", patch=rename("a", "Late"), revision=first)
    newest, oldest = setup.ok("revisions")["revisions"]
    assert (newest["revision"], newest["by"], oldest["revision"]) == (
        done["revision"],
        "ann",
        first,
    )
    assert setup.ok("undo")["revision"] not in (first, done["revision"])
    assert file.read_bytes() == before


def test_a_change_by_hand_is_never_overwritten(running):
    setup, _, file = running
    revision = setup.ok("edit", patch=rename("a", "Hall"))["revision"]
    file.write_text(file.read_text() + "[presets.mine]  # By hand\nvolume = 3\n")
    assert "revision" in setup.error("edit", patch=rename("a", "Late"), revision=revision)
    assert "by hand" in setup.error("undo")
    setup.ok("edit", patch=rename("a", "Later"))
    assert "[presets.mine]  # By hand\nvolume = 3\n" in file.read_text()
    broken = file.read_text() + "half a li"
    file.write_text(broken)
    assert "by hand" in setup.error("edit", patch=rename("a", "Never"))
    assert file.read_text() == broken


def test_every_guard_leaves_the_file_as_it_was(running):
    setup, _, file = running
    before = file.read_bytes()

    def hall(**keys):
        return {"displays": {"hall": HALL | keys}}

    mac = "02:00:00:00:00:01"
    for patch, words in [
        ({"mqtt": {"url": "mqtt://127.0.0.1:9"}}, "mqtt"),
        ({"setup": {"networks": ["0.0.0.0/0"]}}, "setup"),
        ({"setup": None}, "setup"),
        ({"gateway": {"model_dir": "/tmp"}}, "gateway.model_dir"),
        ({"gateway": None}, "gateway"),
        (hall(password_file="/etc/passwd"), "displays.hall.password_file"),
        (hall(port="tcp://127.0.0.9:9"), "networks"),
        (hall(port="tcp://[::ffff:127.0.0.9]:9"), "networks"),
        (hall(port="tcp://2130706441:9"), "displays.hall.port"),
        (hall(port="rfc2217://127.0.0.9:9"), "networks"),
        (hall(port="/dev/null"), "devices"),
        (hall(port="/dev/pts/../null"), "devices"),
        (hall(mac=mac, wake_address="127.0.0.9:9"), "displays.hall.wake_address"),
        (hall(model="no-such-model"), "displays.hall.model"),
        (hall(adress=1), "displays.hall.adress"),
        ({"groups": {"g": {"displays": ["nobody"]}}}, "groups.g"),
        ({"displays": {"a/b": HALL}}, "a/b"),
        ({"displays": 3}, "displays"),
        ([], "patch"),
    ]:
        assert words in setup.error("edit", patch=patch), patch
    assert "displays" in setup.error("edit", patch=rename("a", "x"), tables=["presets"])
    assert "config" in setup.error("reboot")
    assert "dry_rnu" in setup.error("edit", patch=rename("a", "x"), dry_rnu=True)
    assert "networks" in setup.error("scan", network="127.0.1.0/24")
    assert "networks" in setup.error("scan", port="tcp://127.0.0.9:9")
    assert "devices" in setup.error("scan", port="/dev/null")
    assert "networks" in setup.error("identify", settings=HALL | {"port": "tcp://127.0.0.9:9"})
    assert file.read_bytes() == before


def test_a_name_is_judged_by_the_address_that_is_dialled(site):
    inside = site.simulator(SAMSUNG, "--tcp", "0", checks_gaps=False)
    outside = site.simulator(SAMSUNG, "--tcp", "127.0.0.9:0", checks_gaps=False)
    address = site.folder / "address"
    address.write_text("127.0.0.9")
    site.broker.start()
    environment = site.stub_resolver | {"MOVING_ADDRESS_FILE": str(address)}
    gateway, file = start_with_setup(site, {"by_hand": outside.display()}, env=environment)
    setup, client = SetupClient(site), site.client()
    setup.ok("edit", patch=rename("by_hand", "A port that was written by hand is not limited"))
    moving = {"model": SAMSUNG, "port": f"tcp://moving.invalid:{inside.tcp_port}"}
    assert "networks" in setup.error("edit", patch={"displays": {"hall": moving}})
    address.write_text("127.0.0.1")
    setup.ok("edit", patch={"displays": {"hall": moving}})
    client.expect("hall/availability", "online")

    assert gateway.stop() == 0
    address.write_text("127.0.0.9")
    site.start("run", "-c", file, env=environment)
    wait_until(lambda: "networks" in client.latest.get("hall/offline-reason", ""), "the refusal")


def test_passwords_stay_secret_and_never_follow_a_new_port(site):
    site.broker.start()
    (site.folder / "secret").write_text("from-the-file")
    projector = {"model": "pjlink", "port": "tcp://127.0.0.1:9"}
    file = site.config(
        {
            "one": projector | {"password": "in-the-table"},
            "two": projector | {"port": "tcp://127.0.0.2:9", "password_file": "secret"},
        },
        gateway={"state_dir": "state"},
        more=SETUP,
    )
    file.chmod(0o600)
    environment = {"DISPLAY2MQTT_MQTT_USERNAME": "me", "DISPLAY2MQTT_MQTT_PASSWORD": "from-outside"}
    gateway = site.start("run", "-c", file, "--log-level", "trace", env=environment)
    site.client().expect("bridge/availability", "online")
    setup = SetupClient(site)
    assert setup.ok("config")["config"]["displays"]["one"]["password"] is True
    moved = {"port": "tcp://127.0.0.1:7"}
    for key in ["one", "two"]:
        assert "password" in setup.error("edit", patch={"displays": {key: moved}})
    assert "password" in setup.error(
        "edit", patch={"displays": {"one": moved | {"password": True}}}
    )
    done = setup.ok("edit", patch={"displays": {"one": moved | {"password": "given-again"}}})
    setup.ok("revisions", revision=done["revision"])
    assert tomllib.loads(file.read_text())["displays"]["one"]["password"] == "given-again"
    assert "from-" not in file.read_text()
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    kept = list((site.folder / "state/revisions").iterdir())
    assert kept
    assert [each for each in kept if each.stat().st_mode & 0o077] == []
    told = gateway.log + "".join(m.payload for m in setup.client.messages if "response" in m.topic)
    for secret in ["in-the-table", "from-the-file", "from-outside", "given-again"]:
        assert secret not in told


def test_a_disk_with_no_room_leaves_the_old_file_in_force(site, running):
    setup, gateway, file = running
    before, revision = file.read_bytes(), setup.ok("config")["revision"]
    unlimited = resource.prlimit(gateway.popen.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(gateway.popen.pid, resource.RLIMIT_FSIZE, (len(before) + 900, unlimited[1]))
    many = {"presets": {f"preset{number}": {"volume": 1} for number in range(100)}}
    assert "Nothing has changed" in setup.error("edit", patch=many)
    assert (file.read_bytes(), setup.ok("config")["revision"]) == (before, revision)
    assert site.client().json("bridge/info")["presets"] == {}
    resource.prlimit(gateway.popen.pid, resource.RLIMIT_FSIZE, unlimited)
    setup.ok("edit", patch=many, revision=revision)


def test_a_read_only_file_names_the_step_that_is_missing(site, display):
    unprivileged = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if subprocess.run([*unprivileged, "true"], check=False).returncode != 0:
        pytest.skip("SKIPPED: root cannot give up its right to write to every file here")
    site.broker.start()
    file = site.config({"a": display.display()}, more=SETUP)
    file.chmod(0o444)
    before = file.read_bytes()
    site.tool(*unprivileged, site.binary, "run", "-c", file)
    site.client().expect("a/availability", "online")
    setup = SetupClient(site)
    assert "display2mqtt-enable-setup" in setup.ok("config")["write_error"]
    assert "display2mqtt-enable-setup" in setup.error("edit", patch=rename("a", "Hall"))
    assert file.read_bytes() == before


def test_a_kill_at_any_moment_leaves_a_whole_file_with_every_confirmed_edit(site):
    site.broker.start()
    file = site.config({}, more=SETUP)
    setup = SetupClient(site)
    for turn in range(1, 7):
        gateway = site.start("run", "-c", file)
        client = site.client()
        client.expect("bridge/availability", "online")
        names = [f"p{turn}-{number}" for number in range(20)]
        sent = [setup.send("edit", patch={"presets": {name: {"volume": 1}}}) for name in names]
        assert setup.final(sent[turn])["status"] == "ok"
        gateway.stop(signal.SIGKILL)
        client.expect("bridge/availability", "offline")
        confirmed = {
            n
            for n, t in zip(names, sent, strict=True)
            if '"data": {"rev' in json.dumps(setup.responses(t))
        }
        assert names[turn] in confirmed <= set(tomllib.loads(file.read_text())["presets"])


def test_requests_are_bounded_in_size_and_rate(site, running):
    setup, _, _ = running
    for payload in ["[" * 50_000, json.dumps({"by": "x" * 140_000}), "\x00"]:
        count = len(setup.client.history("response/config"))
        setup.client.publish("request/config", payload)
        wait_until(lambda n=count: len(setup.client.history("response/config")) > n, "an error")
        assert json.loads(setup.client.latest["response/config"])["status"] == "error"
    for _ in range(600):
        setup.client.publish_quickly("display2mqtt-setup/site/request/config", "{}")
    wait_until(lambda: len(setup.client.history("response/config")) == 603, "every response")
    assert any("too many" in each for each in setup.client.history("response/config"))
    assert site.client().command("a/volume/set", "3")[0]["status"] == "ok"


def test_the_documented_access_rules(site, display):
    users = ["lobby", "viewer", "operator", "dashboard", "lobby-installer"]
    rules = "\n".join(examples("docs/security.md", "text")[:2])
    site.broker.start(site.broker.with_logins({user: user for user in users}, rules))
    login = {"username": "lobby", "password": "lobby"}
    site.gateway({"a": display.display()}, gateway={"id": "lobby"}, mqtt=login, more=SETUP)
    site.client("display2mqtt/lobby", login=("viewer",) * 2).expect("a/availability", "online")
    viewer, operator, central, installer = (
        SetupClient(site, "lobby", login=(user, user)) for user in users[1:]
    )
    for stranger in [viewer, operator]:
        stranger.send("edit", patch={"presets": {"theirs": {"volume": 1}}})
    installer.ok("edit", patch=rename("a", "Hall"))
    assert central.ok("config")["config"]["presets"] == {}
    assert viewer.client.messages == operator.client.messages == []
    assert [each for each in central.client.messages if "request" in each.topic] == []
