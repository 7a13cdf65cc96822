"""TCP, proxies, TLS and WebSockets: that each works, and that a failure names its step."""

import contextlib
import socket
import ssl
import subprocess
from pathlib import Path

import pytest

from harness.broker import both_versions
from harness.certificates import Authority
from harness.process import PATIENCE_S
from harness.scripted_broker import Peer
from harness.site import PN_55D3

FLAWS = {
    "wrong name": 'certificate is not for "localhost"',
    "expired": "certificate has expired",
    "other signer": "unable to get local issuer certificate); set ca_file",
    "not in the store": "unable to get local issuer certificate); set ca_file",
    "only the intermediate": "unable to get issuer certificate); ca_file holds an intermediate",
}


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
@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flawed_certificate_is_refused(site, scheme, flaw):
    trusted = Authority(site.folder, "trusted")
    if flaw == "only the intermediate":
        trusted = Authority(site.folder, "intermediate", signer=trusted)
    signer = Authority(site.folder, "other") if flaw == "other signer" else trusted
    name = "elsewhere.invalid" if flaw == "wrong name" else "localhost"
    url = start_listener(site, scheme, signer.issue(name, expired=flaw == "expired"))
    trust = {} if flaw == "not in the store" else {"ca_file": str(trusted.file)}
    gateway = site.gateway({}, mqtt={"url": url} | trust)
    assert FLAWS[flaw] in gateway.wait_for("the TLS handshake failed")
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
    assert "set cert_file and key_file" in without.wait_for("cannot connect")
    assert without.stop() == 0
    assert site.retained() == {}
    certificate, key = authority.issue("gateway")
    site.gateway({}, mqtt=mqtt | {"cert_file": certificate, "key_file": key})
    site.client().expect("bridge/availability", "online")


def test_an_ipv6_address_is_verified(site):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("THIS MACHINE HAS NO IPV6 LOOPBACK")
    authority, port = Authority(site.folder, "trusted"), site.broker.new_port()
    files = "certfile {}\nkeyfile {}".format(*authority.issue("::1"))
    site.broker.start(f"allow_anonymous true\nlistener {port} ::1\n{files}")
    site.gateway({}, mqtt={"url": f"mqtts://[::1]:{port}", "ca_file": str(authority.file)})
    site.client().expect("bridge/availability", "online")


def convert(source, *how):
    target = Path(f"{source}.{len(list(Path(source).parent.iterdir()))}")
    subprocess.run(["openssl", *how, "-in", source, "-out", target], check=True)
    return str(target)


def test_files_in_der_form_work(site):
    authority = Authority(site.folder, "trusted")
    demand = f"require_certificate true\ncafile {authority.file}"
    url = start_listener(site, "mqtts", authority.issue("localhost"), demand)
    certificate, key = authority.issue("gateway")
    files = {
        "ca_file": convert(authority.file, "x509", "-outform", "der"),
        "cert_file": convert(certificate, "x509", "-outform", "der"),
        "key_file": convert(key, "pkey", "-outform", "der"),
    }
    site.gateway({}, mqtt={"url": url} | files)
    site.client().expect("bridge/availability", "online")


def test_check_names_an_unusable_file_and_its_fault(site):
    authority = Authority(site.folder, "trusted")
    certificate, key = authority.issue("gateway")
    old_certificate, other_key = authority.issue("old", expired=True)
    lines = Path(certificate).read_text().splitlines(keepends=True)
    (site.folder / "cut.crt").write_text("".join(lines[:-3] + lines[-1:]))
    (site.folder / "empty").touch()
    encrypt = ["pkcs8", "-topk8", "-passout", "pass:word"]
    for files, words in [
        ({"key_file": convert(key, *encrypt)}, "holds an encrypted key"),
        ({"key_file": convert(key, *encrypt, "-outform", "der")}, "holds an encrypted key"),
        ({"key_file": other_key}, "does not match"),
        ({"key_file": certificate}, "holds no usable private key"),
        ({"cert_file": key}, "holds a private key and no certificate"),
        ({"cert_file": old_certificate, "key_file": other_key}, "has expired"),
        ({"ca_file": "cut.crt"}, "has a damaged certificate"),
        ({"ca_file": "empty"}, "holds no certificate"),
        ({"ca_file": "missing"}, "cannot be read"),
    ]:
        mqtt = {"url": "mqtts://localhost:1", "cert_file": certificate, "key_file": key} | files
        problem = site.finish("check", "-c", site.config({}, mqtt=mqtt), status=2).log
        name, file = next(iter(files.items()))
        assert words in problem
        assert f"{name} {site.folder / file} " in problem


@pytest.mark.parametrize(
    ("actual", "written", "words"),
    [
        ("mqtts", "mqtt", "mqtts://"),
        ("mqtt", "mqtts", "start the url with mqtt://"),
        ("ws", "mqtt", "ws://"),
        ("mqtt", "ws", "mqtt:// or mqtts:// for a port without WebSocket"),
        ("wss", "ws", "wss:// for WebSocket with TLS"),
    ],
)
def test_the_wrong_scheme_gets_a_hint(site, actual, written, words):
    certificate = Authority(site.folder, "trusted").issue("localhost")
    url = start_listener(site, actual, certificate if actual in ["mqtts", "wss"] else None)
    config = site.config({}, mqtt={"url": url.replace(actual, written, 1)})
    assert words in site.start("run", "-c", config).wait_for("cannot connect").split(": ", 1)[1]


def test_a_name_that_does_not_resolve_is_named(site):
    gateway = site.gateway({}, mqtt={"url": "mqtt://unknown.invalid"}, env=site.stub_resolver)
    assert "the broker's name does not resolve" in gateway.wait_for("cannot connect")


def test_every_address_of_a_name_is_tried(site):
    site.broker.start()
    url = f"mqtt://two.invalid:{site.broker.port}"
    site.gateway({}, mqtt={"url": url}, env=site.stub_resolver)
    site.client().expect("bridge/availability", "online")


@pytest.mark.parametrize(
    ("reachable", "key", "variables", "is_used"),
    [
        (True, None, {}, False),
        (False, None, {}, True),
        (False, None, {"no_proxy": "localhost, .invalid"}, False),
        (False, "none", {}, False),
        (True, "url", {}, True),
    ],
)
def test_a_proxy_is_used_when_set_or_as_the_last_resort(site, reachable, key, variables, is_used):
    proxy = site.relay(site.broker.start().port)
    proxy.is_proxy = True
    proxy_url = f"http://127.0.0.1:{proxy.start().port}"
    target = f"{'127.0.0.1' if reachable else 'unknown.invalid'}:{site.broker.port}"
    mqtt = {"url": f"mqtt://{target}"} | ({"proxy": key.replace("url", proxy_url)} if key else {})
    gateway = site.gateway(
        {}, mqtt=mqtt, env=site.stub_resolver | {"http_proxy": proxy_url} | variables
    )
    line = gateway.wait_for("connected to" if reachable or is_used else "cannot connect")
    assert ("through the proxy" in line) == is_used
    assert [request.split("\r")[0] for request in proxy.requests] == is_used * [
        f"CONNECT {target} HTTP/1.1"
    ]


@pytest.mark.parametrize("scheme", ["mqtts", "ws", "wss"])
@pytest.mark.parametrize("who_ends", ["broker", "gateway"])
def test_each_layer_is_closed_in_good_order(site, scheme, who_ends):
    authority = Authority(site.folder, "trusted")
    server = site.enter_context(socket.create_server(("127.0.0.1", 0)))
    server.settimeout(PATIENCE_S)
    mqtt = {"url": f"{scheme}://localhost:{server.getsockname()[1]}"}
    gateway = site.gateway(
        {}, mqtt=mqtt | ({"ca_file": str(authority.file)} if scheme != "ws" else {})
    )
    connection = server.accept()[0]
    connection.settimeout(PATIENCE_S)
    if scheme != "ws":
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.options &= ~getattr(ssl, "OP_IGNORE_UNEXPECTED_EOF", 0)
        context.load_cert_chain(*authority.issue("localhost"))
        connection = context.wrap_socket(connection, server_side=True, suppress_ragged_eofs=False)
    peer = Peer(site.enter_context(connection))
    if scheme != "mqtts":
        peer.upgrade()
    peer.accept().serve_until("/bridge/availability", "online")

    if who_ends == "gateway":
        gateway.popen.terminate()
        while peer.serve_one() != 14:  # DISCONNECT
            pass
    elif scheme == "mqtts":
        connection.setblocking(False)
        with contextlib.suppress(ssl.SSLError):
            connection.unwrap()
        connection.settimeout(PATIENCE_S)
    else:
        connection.sendall(b"\x88\x02\x03\xe9")

    # Without close_notify, this raises SSLEOFError.
    with contextlib.suppress(ssl.SSLZeroReturnError):
        rest = peer.read_to_end()
    if scheme != "mqtts":
        head, mask, code = rest[-8:-6], rest[-6:-2], rest[-2:]
        assert head == b"\x88\x82"
        unmasked = bytes(byte ^ key for byte, key in zip(code, mask, strict=False))
        assert int.from_bytes(unmasked, "big") == (1001 if who_ends == "broker" else 1000)
