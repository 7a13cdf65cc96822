"""Logins, the documented access rules, and secrets and text that stay where they belong."""

import json
import os
from collections import defaultdict

import pytest

from harness.broker import both_versions
from harness.docs import ROOT, examples
from harness.site import PN_55D3

SECRET = "s3cret@/word"


@both_versions
@pytest.mark.parametrize("way", ["password", "password_file", "url", "wrong"])
def test_a_password_works_and_shows_nowhere(site, way, version):
    site.broker.start(site.broker.with_logins({"me": SECRET, "test": "test"}))
    (site.folder / "secret").write_text(SECRET + "\n")
    mqtt = {
        "password": {"username": "me", "password": SECRET},
        "password_file": {"username": "me", "password_file": "secret"},
        "url": {"url": f"mqtt://me:{SECRET}@127.0.0.1:{site.broker.port}"},
        "wrong": {"url": f"mqtt://me:{SECRET}x@127.0.0.1:{site.broker.port}"},
    }[way]
    client = site.client(login=("test", "test"))
    gateway = site.gateway({}, "--log-level", "trace", mqtt=mqtt | {"version": version})
    if way == "wrong":
        gateway.wait_for("the broker refused the login")
    else:
        client.expect("bridge/availability", "online")
    assert gateway.stop() == 0
    check = site.finish("check", "-c", site.folder / "site.toml")
    assert "s3cr" not in gateway.log + check.output + check.log + str(client.messages)


@both_versions
def test_only_the_broker_gets_the_login(site, version):
    site.broker.start(site.broker.with_logins({"installer": SECRET}))
    tap = site.folder / "tap"
    variables = {
        "LD_PRELOAD": str(site.build_dir / "tests/libsocket_tap.so"),
        "SOCKET_TAP": str(tap),
    }
    login = {"username": "installer", "password": SECRET, "version": version}
    site.gateway({}, mqtt=login, env=variables)
    site.client(login=("installer", SECRET)).expect("bridge/availability", "online")
    sent = defaultdict(bytes)
    for line in tap.read_text().split("\n")[:-1]:
        port, _, data = line.partition(" ")
        sent[int(port)] += bytes.fromhex(data)
    assert SECRET.encode() in sent.pop(site.broker.port)
    on_loopback = b"".join(sent.values())
    assert b"\x00\x04MQTT" in on_loopback
    assert SECRET.encode() not in on_loopback
    assert b"installer" not in on_loopback


@both_versions
def test_the_documented_access_rules(site, version):
    users = ["lobby", "viewer", "operator"]
    acl = examples("docs/security.md", "text")[0]
    site.broker.start(site.broker.with_logins({user: user for user in users}, acl))
    display = site.simulator(PN_55D3)
    login = {"username": "lobby", "password": "lobby", "version": version}
    gateway = site.gateway({"a": display.display()}, gateway={"id": "lobby"}, mqtt=login)
    viewer, operator = (site.client("display2mqtt/lobby", login=(u, u)) for u in users[1:])
    viewer.expect("bridge/availability", "online")
    viewer.expect("a/temperature", "38")
    viewer.publish("a/power/set", "OFF")
    operator.publish("a/temperature", "99")
    assert operator.command("a/bass/set", "1")[0]["status"] == "ok"
    assert gateway.stop() == display.stop() == 0
    assert display.changes() == ["1 bass=1"]
    assert viewer.history("a/temperature") == ["38"]
    assert "warning" not in gateway.log
    assert "error" not in gateway.log


def test_without_read_access_it_warns_and_works(site):
    acl = "pattern write #\npattern read display2mqtt/site/+/+/set\nuser test\ntopic #\n"
    site.broker.start(site.broker.with_logins({"me": "me", "test": "test"}, acl))
    display = site.simulator(PN_55D3)
    gateway = site.gateway({"a": display.display()}, mqtt={"username": "me", "password": "me"})
    gateway.wait_for("so the retained topics of removed displays stay")
    client = site.client(login=("test", "test"))
    client.expect("bridge/availability", "online")
    assert client.command("a/volume/set", "1")[0]["status"] == "ok"


def test_text_from_users_stays_text(site):
    nasty = 'a"},\\ {{ 1 }} %s {} <b>#/+ \u00e9\n2000-01-01 error forged \x1b[2J'
    client, gateway = site.bring_up({"a": site.simulator(PN_55D3).display(name=nasty, area=nasty)})
    info = client.json("a/info")
    assert info["name"] == info["area"] == nasty
    [result] = client.command("a/set", json.dumps({nasty: nasty, "id": nasty}))
    assert result["attribute"] == result["value"] == result["id"] == nasty
    assert client.command("a/source/set", b"\xff\x00\n")[0]["status"] == "invalid"
    assert gateway.stop() == 0
    assert "forged" in gateway.log
    assert not any(line.startswith("2000") or "\x1b" in line for line in gateway.stderr)


def test_the_compose_broker_takes_only_the_whole_password(site):
    (site.folder / "password").write_text("abc:def ghi\n")
    place = site.folder / "socket"
    variables = {
        "MQTT_USERNAME": "me",
        "MQTT_PASSWORD_FILE": str(site.folder / "password"),
        # As root, Mosquitto would become a user that cannot read its own files.
        "MQTT_LISTEN": f"0 {place}\nuser root",
        "TMPDIR": str(site.folder),
        "PATH": os.environ["PATH"] + ":/usr/sbin",
    }
    site.tool("sh", ROOT / "deploy/mosquitto/start.sh", env=variables).wait_for(" running")
    for password, is_right in [("abc:def ghi", True), ("abc", False)]:
        login = ["--unix", place, "-u", "me", "-P", password]
        assert (site.tool("mosquitto_pub", *login, "-t", "t", "-n").wait() == 0) == is_right
