"""What the gateway does for systemd and Docker, and about its limit on open files."""

import os
import resource
import signal
import socket
import time

import pytest

from harness.process import PATIENCE_S
from harness.site import PN_55D3


def test_it_reports_readiness_feeds_the_watchdog_and_says_that_it_stops(site):
    manager = site.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    manager.bind("")  # An abstract address of the kernel's choosing
    manager.settimeout(PATIENCE_S)
    address = "@" + manager.getsockname()[1:].decode()
    gateway = site.gateway({}, env={"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "400000"})
    assert [manager.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
    gateway.popen.terminate()
    while (state := manager.recv(99)) == b"WATCHDOG=1":
        pass
    assert state == b"STOPPING=1"
    assert gateway.wait() == 0


def test_it_raises_the_soft_limit_on_open_files_and_explains_a_hard_one(site):
    listeners = [site.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(100)]
    ports = [listener.getsockname()[1] for listener in listeners]
    config = site.config(
        {f"d{n}": {"model": PN_55D3, "port": f"tcp://127.0.0.1:{n}"} for n in ports}
    )

    def limited(soft, hard):
        return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))}

    refused = site.finish("run", "-c", config, status=2, **limited(64, 64))
    assert "100 ports need 132 open files, and the hard limit is 64" in refused.log
    gateway = site.start("run", "-c", config, **limited(64, 512))
    for listener in listeners:
        listener.settimeout(PATIENCE_S)
        connection = site.enter_context(listener.accept()[0])
        assert connection.recv(1) == b"\xa6"
    assert "Too many open files" not in gateway.log


def test_a_gateway_whose_loop_stands_still_ends_itself(site):
    gateway = site.gateway({})
    gateway.wait_for("cannot connect")
    # Reading a pipe that nobody writes to blocks the loop for good.
    (site.folder / "site.toml").unlink()
    os.mkfifo(site.folder / "site.toml")
    stuck_since = time.monotonic()
    gateway.popen.send_signal(signal.SIGHUP)
    assert gateway.wait(120) == 1
    assert time.monotonic() - stuck_since > 59
    assert "stood still" in gateway.log


@pytest.mark.parametrize(
    ("own", "default_url", "expected"),
    [
        ("", "", ["localhost", 'user "fallback", with a password']),
        ("url = 'mqtt://own'\nusername = 'me'", "", ["//own", 'user "me", with a password']),
        ("url = 'mqtt://me@own'", "", ['user "me", no password']),
        ("", "mqtt://theirs", ["//theirs", 'user "fallback", with a password']),
        ("url = 'mqtt://own'", "mqtt://theirs", ["//own", "anonymous"]),
    ],
)
def test_defaults_from_the_environment_yield_to_the_file(site, own, default_url, expected):
    (site.folder / "own.toml").write_text(f"gateway.id = 'a'\n[mqtt]\n{own}")
    defaults = {"URL": default_url, "USERNAME": "fallback", "PASSWORD": "secret"}
    variables = {f"DISPLAY2MQTT_DEFAULT_MQTT_{key}": value for key, value in defaults.items()}
    check = site.finish("check", "-c", site.folder / "own.toml", env=variables)
    assert [words for words in expected if words not in check.output] == []
