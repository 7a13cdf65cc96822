"""TLS, logins, the documented access rules, and secrets and text that stay where they belong."""

import json

import pytest

from harness.certificates import Authority
from harness.docs import examples
from harness.site import PN_55D3

both_versions = pytest.mark.parametrize("version", ["3.1.1", "5"])
SECRET = "s3cret@/word"


def start_listener(site, scheme, certificate=None, more=""):
    """A broker with a second listener for the gateway, whose URL this returns."""
    port = site.broker.new_port()
    # Mosquitto's WebSocket library binds to every address unless told the family too.
    settings = f"allow_anonymous true\nlistener {port} 127.0.0.1\nsocket_domain ipv4\n{more}\n"
    if scheme.startswith("ws"):
        settings += "protocol websockets\n"
    if certificate:
        settings += "certfile {}\nkeyfile {}\n".format(*certificate)
    site.broker.start(settings)
    return f"{scheme}://localhost:{port}"


@both_versions
@pytest.mark.parametrize("scheme", ["mqtts", "ws", "wss"])
def test_each_transport_does_the_main_job(site, scheme, version):
    authority = Authority(site.folder, "trusted")
    secure = scheme != "ws"
    url = start_listener(site, scheme, authority.issue("localhost") if secure else None)
    mqtt = {"url": url, "version": version} | ({"ca_file": str(authority.file)} if secure else {})
    client = site.client()
    gateway = site.gateway({"a": site.simulator(PN_55D3).display()}, mqtt=mqtt)
    client.expect("bridge/availability", "online")
    client.expect("a/temperature", "38")
    assert client.command("a/volume/set", "1")[0]["status"] == "ok"
    assert gateway.stop() == 0


@pytest.mark.parametrize("scheme", ["mqtts", "wss"])
@pytest.mark.parametrize("flaw", ["wrong name", "expired", "other signer", "not in the store"])
def test_a_flawed_certificate_is_refused(site, scheme, flaw):
    trusted = Authority(site.folder, "trusted")
    signer = Authority(site.folder, "other") if flaw == "other signer" else trusted
    name = "elsewhere.invalid" if flaw == "wrong name" else "localhost"
    url = start_listener(site, scheme, signer.issue(name, expired=flaw == "expired"))
    trust = {} if flaw == "not in the store" else {"ca_file": str(trusted.file)}
    gateway = site.gateway({}, mqtt={"url": url} | trust)
    assert "TLS handshake" in gateway.wait_for("cannot connect")
    assert site.retained() == {}


def test_the_default_trust_is_the_systems_store(site):
    authority = Authority(site.folder, "trusted")
    url = start_listener(site, "mqtts", authority.issue("localhost"))
    site.gateway({}, mqtt={"url": url}, env={"SSL_CERT_FILE": str(authority.file)})
    site.client().expect("bridge/availability", "online")


def test_a_client_certificate(site):
    authority = Authority(site.folder, "trusted")
    demand = f"require_certificate true\ncafile {authority.file}"
    url = start_listener(site, "mqtts", authority.issue("localhost"), demand)
    mqtt = {"url": url, "ca_file": str(authority.file)}
    without = site.gateway({}, mqtt=mqtt)
    without.wait_for("cannot connect")
    assert without.stop() == 0
    assert site.retained() == {}
    certificate, key = authority.issue("gateway")
    site.gateway({}, mqtt=mqtt | {"cert_file": certificate, "key_file": key})
    site.client().expect("bridge/availability", "online")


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
