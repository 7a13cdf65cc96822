"""Ports that are missing, unplugged, refused, dropped, half-open or taken."""

import fcntl
import os
import signal
import subprocess
import termios

import pytest

from harness.process import wait_until
from harness.site import PN_55D3

TIOCGEXCL = 0x80045440


def open_terminal(site):
    """A pseudo-terminal with nothing behind it: its path, and a descriptor for it."""
    ends = os.openpty()
    for end in ends:
        site.callback(os.close, end)
    return os.ttyname(ends[1]), ends[1]


def is_exclusive(terminal):
    return any(fcntl.ioctl(terminal, TIOCGEXCL, bytes(4)))


def test_a_port_is_found_late_and_followed_to_another_number(site):
    link = site.folder / "by-id"
    site.broker.start()
    client = site.client()
    gateway = site.gateway({"a": {"model": PN_55D3, "port": str(link)}})
    client.expect("bridge/availability", "online")
    assert "there is no such port" in client.command("a/volume/set", "1")[0]["error"]

    first, second = site.simulator(PN_55D3, "volume=11"), site.simulator(PN_55D3, "volume=22")
    link.symlink_to(first.port)
    client.expect("a/volume", "11")
    link.unlink()
    first.stop(signal.SIGKILL)
    client.expect("a/availability", "offline")
    link.symlink_to(second.port)
    client.expect("a/volume", "22")
    client.expect("a/availability", "online")
    gateway.wait_for("the port works again", 2)
    assert gateway.log.count(f"{link}: there is no such port") == 2


def test_tcp_that_is_refused_then_dropped_then_half_open(site):
    relay = site.relay(site.simulator(PN_55D3, "--tcp", "0").tcp_port)
    site.broker.start()
    client = site.client()
    gateway = site.gateway({"a": {"model": PN_55D3, "port": f"tcp://127.0.0.1:{relay.port}"}})
    client.expect("bridge/availability", "online")
    assert "refused" in client.command("a/volume/set", "1")[0]["error"]
    relay.start()
    client.expect("a/serial_number", "SIM00000000001")

    for volume, fault in enumerate([relay.cut] * 4 + [relay.go_half_open]):
        fault()
        assert (
            client.command("a/power_on_behavior/set", ["on", "off"][volume % 2])[0]["status"]
            == "ok"
        )
    assert relay.connections == 6
    assert client.history("a/availability") == ["offline", "online"]
    assert gateway.log.count(f"{relay.port}: cannot connect") == 1


def test_a_name_server_that_never_answers_holds_up_nothing_else(site):
    display = site.simulator(PN_55D3, "--tcp", "0")
    site.broker.start()
    client = site.client()
    slow = {f"slow{n}": {"model": PN_55D3, "port": f"tcp://{n}.slow.invalid"} for n in range(20)}
    healthy = display.display(port=f"tcp://localhost:{display.tcp_port}")
    gateway = site.gateway(slow | {"a": healthy}, env=site.stub_resolver)
    client.expect("bridge/availability", "online")
    assert client.command("a/volume/set", "1")[0]["status"] == "ok"
    gateway.wait_for("the name server does not answer", 20)
    assert "spelling" in wait_until(lambda: client.latest.get("slow0/offline-reason"), "the reason")
    assert gateway.stop() == 0


def test_a_second_gateway_on_a_port_is_refused_until_the_first_has_gone(site):
    display = site.simulator(PN_55D3)
    client, first = site.bring_up({"a": display.display()})
    second = site.gateway({"a": display.display()}, gateway={"id": "other"}, name="other.toml")
    second.wait_for("the port is in use")
    assert client.command("a/volume/set", "7")[0]["status"] == "ok"
    assert first.stop() == 0
    other = site.client("display2mqtt/other")
    wait_until(lambda: other.latest.get("a/volume") == "7", "the second gateway to take over")


def test_a_port_gets_its_whole_format_and_loses_another_programs_flow_control(site):
    path, terminal = open_terminal(site)
    settings = termios.tcgetattr(terminal)
    settings[0] |= termios.IXON | termios.IXOFF
    settings[2] |= termios.CRTSCTS
    termios.tcsetattr(terminal, termios.TCSANOW, settings)
    site.gateway({"a": {"model": PN_55D3, "port": path, "parity": "odd", "stop_bits": 2}})
    wait_until(lambda: is_exclusive(terminal), "the gateway to open the port")
    inputs, _, flags, _, speed, *_ = termios.tcgetattr(terminal)
    assert inputs & (termios.IXON | termios.IXOFF) == 0
    wanted = termios.PARODD | termios.CSTOPB
    assert flags & (wanted | termios.CRTSCTS) == wanted
    assert speed == termios.B9600


def test_a_port_is_exclusive_while_it_is_used_and_a_busy_one_is_named(site):
    path, terminal = open_terminal(site)
    fcntl.ioctl(terminal, termios.TIOCEXCL)
    gateway = site.gateway({"a": {"model": PN_55D3, "port": path}})
    gateway.wait_for("the port is in use")
    fcntl.ioctl(terminal, termios.TIOCNXCL)
    gateway.wait_for("the port works again")
    assert is_exclusive(terminal)
    assert gateway.stop() == 0
    assert not is_exclusive(terminal)


def test_a_gateway_that_was_killed_does_not_keep_the_next_one_out(site):
    display = site.simulator(PN_55D3, checks_gaps=False)  # The first one may die in mid-exchange.
    site.bring_up({"a": display.display()})[1].stop(signal.SIGKILL)
    site.gateway({"a": display.display()}).wait_for("a: online")


def test_ports_are_listed_while_another_is_being_unplugged(site):
    """libserialport 0.1.1 crashes if a port goes in the middle of `sp_list_ports`."""
    unshare = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*unshare, "true"], check=False).returncode != 0:
        pytest.skip("NOT TESTED: this machine does not allow a mount namespace")
    # A port's entry has the name of its node, and these nodes exist everywhere.
    entries, absent = site.folder / "tty", site.folder / "platform/serial8250/tty/full"
    entries.mkdir()
    absent.mkdir(parents=True)
    (absent / "type").write_text("0\n")
    (entries / "full").symlink_to(absent)
    (entries / "null").symlink_to("../../devices/platform/uart/tty/null")
    (entries / "random").symlink_to("../../devices/virtual/tty/random")
    (entries / "not-passed-to-the-container").symlink_to("../../devices/platform/uart/tty/x")
    script = 'mount --bind "$1" /sys/class/tty; for _ in $(seq 60); do "$0" ports; done'
    lister = site.tool(*unshare, "sh", "-ec", script, site.binary, entries)
    while lister.popen.poll() is None:
        (entries / "zero").symlink_to("../../devices/platform/usb1/tty/zero")
        (entries / "zero").unlink()

    assert lister.wait() == 0
    listed = [line.split()[0] for line in lister.stdout if line.startswith("/dev/")]
    assert [port for port in listed if port != "/dev/zero"] == ["/dev/null"] * 60
