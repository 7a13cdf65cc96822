"""What the gateway does for systemd and Docker, and about its limit on open files."""

import os
import re
import resource
import shutil
import socket
import subprocess
import time
from pathlib import Path

import pytest

from harness.certificates import Authority
from harness.process import PATIENCE_S, clean_environment
from harness.site import BASE, PN_55D3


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
    authority = Authority(site.folder, "ours").file
    url = f"mqtts://127.0.0.1:{site.broker.port}"
    gateway = site.gateway({}, mqtt={"url": url, "ca_file": str(authority)})
    gateway.wait_for("cannot connect")
    # Each attempt reads the file again, and a pipe that nobody writes to blocks the loop for good.
    os.mkfifo(site.folder / "pipe")
    (site.folder / "pipe").replace(authority)
    stuck_since = time.monotonic()
    assert gateway.wait(120) == 1
    assert time.monotonic() - stuck_since > 59
    assert "stood still" in gateway.log


def test_a_log_that_nobody_reads_loses_lines_and_stops_nothing(site):
    site.broker.start()
    client = site.client()
    config = site.config({"a": site.simulator(PN_55D3).display()})
    command = [site.binary, "run", "-c", config, "--log-level", "debug"]
    gateway = subprocess.Popen(command, stderr=subprocess.PIPE, env=clean_environment())
    site.enter_context(gateway)
    site.callback(gateway.kill)
    client.expect("a/availability", "online")

    def flood():
        """Each of these results is a line in the log, and together they are over a mebibyte."""
        before = len(client.results("a"))
        for sent in range(1, 25_001):
            client.publish_quickly(f"{BASE}/a/volume/set", "1")
            if sent % 500 == 0:
                client.results("a", before + sent - 20)
        client.results("a", before + sent)

    flood()
    report = next(line for line in gateway.stderr if b"nothing read the log" in line)
    assert int(re.search(rb"(\d+) line", report)[1]) > 0
    flood()
    gateway.terminate()
    assert gateway.wait(PATIENCE_S) == 0


def test_both_programs_work_without_proc(site):
    hide = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs none /proc && exec "$@"', "sh"]
    if site.is_sanitized or subprocess.run([*hide, "true"], check=False).returncode != 0:
        pytest.skip("hiding /proc needs user namespaces, and a build without sanitizers")
    site.broker.start()
    client = site.client()
    site.tool(*hide, site.binary, "run", "-c", site.config({}))
    client.expect("bridge/availability", "online")
    url = f"mqtt://127.0.0.1:{site.broker.port}"
    dashboard = site.tool(*hide, site.binary, "dashboard", "--listen", "0", "--mqtt", url)
    dashboard.wait_for("connected to")


def test_the_gateway_loads_no_web_server_and_names_a_missing_dashboard(site):
    gateway = site.gateway({})
    gateway.wait_for("cannot connect")
    libraries = Path(f"/proc/{gateway.popen.pid}/maps").read_text()
    assert "libpaho" in libraries
    assert "httplib" not in libraries
    (site.folder / "bin").mkdir()
    alone = site.tool(shutil.copy(site.binary, site.folder / "bin"), "dashboard")
    assert alone.wait() != 0
    assert "libexec/display2mqtt/display2mqtt-dashboard" in alone.log


def test_without_tls_nothing_sets_up_openssl(site):
    """That would take more than 1 MiB, and would wait for ever for this settings file."""
    os.mkfifo(settings := site.folder / "openssl.cnf")
    site.broker.start()
    client = site.client()
    site.gateway({}, env={"OPENSSL_CONF": str(settings)})
    client.expect("bridge/availability", "online")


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
