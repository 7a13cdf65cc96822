"""Each way in which a connection can fail or end, against a scripted broker."""

import json
import socket
import struct

import pytest

from harness.broker import both_versions
from harness.scripted_broker import PINGREQ, packet, text
from harness.site import BASE, PN_55D3


def start_gateway(site, displays=None, scheme="mqtt", path="", **mqtt):
    broker = site.scripted_broker()
    url = f"{scheme}://127.0.0.1:{broker.port}{path}"
    mqtt = {"url": url, "version": "5"} | mqtt
    return broker, site.gateway(displays or {}, mqtt=mqtt, preexec_fn=site.memory_cap(64))


def reset(peer):
    peer.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    peer.close()


ENDINGS = {
    "server shutting down": lambda peer: peer.send(packet(0xE0, b"\x8b")),
    "session taken over": lambda peer: peer.send(packet(0xE0, b"\x8e\x00")),
    "normal disconnection": lambda peer: peer.send(packet(0xE0)),
    'saying "Upgrade"': lambda peer: peer.send(packet(0xE0, b"\x98\x0a\x1f" + text("Upgrade"))),
    "closed the connection": reset,
    "length is malformed": lambda peer: peer.send(b"\x30\xff\xff\xff\xff\x01"),
    "a packet of type 15": lambda peer: peer.send(packet(0xF0)),
    "rejected what the broker sent": lambda peer: peer.send(packet(0x30, b"\x00\x09a")),
}


@pytest.mark.parametrize("program", ["gateway", "dashboard"])
def test_every_ending_gets_one_line_and_a_reconnect(site, program):
    if program == "gateway":
        broker, process = start_gateway(site)
    else:
        broker = site.scripted_broker()
        url = f"mqtt://127.0.0.1:{broker.port}"
        process = site.start("dashboard", "--listen", "0", "--mqtt", url, "--mqtt-version", "5")
    for words, end in ENDINGS.items():
        peer = broker.next_peer().accept()
        peer.serve_one()
        end(peer)
        assert "lost the connection" in process.wait_for(words)
    broker.next_peer().accept().serve_one()
    assert process.log.count("lost the connection") == len(ENDINGS)


@pytest.mark.parametrize(
    ("version", "code", "words"),
    [("5", 0x89, "server busy"), ("5", 0x8A, "banned"), ("3.1.1", 2, "set client_id")],
)
def test_a_refused_login_gives_the_reason(site, version, code, words):
    broker, gateway = start_gateway(site, version=version)
    for _ in range(2):
        broker.next_peer().accept(code=code)
    broker.next_peer().accept().serve_until("/bridge/availability", "online")
    assert words in gateway.wait_for("the broker refused the login")
    assert gateway.log.count("cannot connect") == 1


def test_a_broker_that_hangs_up_while_it_starts_costs_no_feature(site):
    broker, gateway = start_gateway(site, version="3.1.1")
    broker.next_peer().close()
    broker.next_peer().accept()
    peer = broker.next_peer().accept()
    while (found := peer.read())[0] >> 4 != 3:
        peer.send(packet(0x90, found[1][:2] + b"\0"))
    assert found[0] == 0x33, "a retained message at QoS 1"
    assert "does not take" not in gateway.log


def test_the_servers_keepalive_replaces_ours(site):
    broker, gateway = start_gateway(site, keepalive="1h")
    peer = broker.next_peer().accept(b"\x13\x00\x02")
    while peer.serve_one() != PINGREQ:
        pass
    assert "silent for 3s" in gateway.wait_for("lost the connection")


def test_commands_that_wait_when_the_connection_ends_never_run(site):
    display = site.simulator(PN_55D3)
    broker, gateway = start_gateway(site, {"a": display.display()})
    peer = broker.next_peer().accept()
    peer.serve_until("/a/availability", "online")
    peer.send(peer.message(f"{BASE}/a/power/set", "OFF") * 20 + packet(0xE0, b"\x8b"))
    peer = broker.next_peer().accept()
    peer.serve_until("/bridge/availability", "online")
    peer.send(peer.message(f"{BASE}/a/bass/set", "1"))
    assert json.loads(peer.serve_until("/result")[0])["attribute"] == "bass"
    assert gateway.stop() == display.stop() == 0
    assert display.changes() == ["1 bass=1"]


@both_versions
def test_packets_that_share_a_websocket_frame_are_all_handled(site, version):
    path = "/mqtt:1?token=s3cret:a@b"
    broker, gateway = start_gateway(site, scheme="ws", path=path, version=version, keepalive="1h")
    peer = broker.next_peer()
    assert peer.upgrade().startswith(f"GET {path} HTTP/1.1\r\n")
    peer.accept().serve_until("/bridge/availability", "online")
    peer.send(b"".join(peer.message(f"{BASE}/x/set", f'{{"a":1,"id":{n}}}') for n in range(5)))
    assert [json.loads(r)["id"] for r in peer.serve_until("/result", count=5)] == list(range(5))
    assert "s3cret" not in gateway.log


def test_a_websocket_refusal_names_the_status_and_the_path(site):
    broker, gateway = start_gateway(site, scheme="ws", path="/wrong?token=s3cret")
    peer = broker.next_peer()
    peer.http_request()
    peer.send(b"HTTP/1.1 404 Not Found\r\n\r\n")
    line = gateway.wait_for("the WebSocket handshake failed")
    assert 'HTTP status 404 ("Not Found") for the path "/wrong"' in line
    assert "s3cret" not in gateway.log


def test_a_proxy_that_refuses_is_named(site):
    proxy = site.scripted_broker()
    gateway = site.gateway({}, mqtt={"proxy": f"http://me:s3cret@127.0.0.1:{proxy.port}"})
    peer = proxy.next_peer()
    assert "Proxy-Authorization: Basic bWU6czNjcmV0\r\n" in peer.http_request()
    peer.send(b"HTTP/1.1 407 Who are you\r\n\r\n")
    assert "user name and password" in gateway.wait_for("the proxy refused with HTTP status 407")
    assert "s3cret" not in gateway.log


def test_a_broker_that_sends_without_end_cannot_fill_the_memory(site):
    broker, gateway = start_gateway(site)
    peer = broker.next_peer().accept()
    peer.serve_until("/bridge/availability", "online")
    before_kib = gateway.status("VmHWM")
    count = 2000 if site.is_sanitized else 10_000
    for _ in range(count // 100):
        peer.send(peer.message(f"{BASE}/not a name/set", "[" + "1," * 8000) * 100)
    peer.send(peer.message(f"{BASE}/x/set", " " * 64 * 1024 * 1024))
    peer.serve_until("/x/result")
    assert site.is_sanitized or gateway.status("VmHWM") - before_kib < 8 * 1024
