"""libserialport and the kernel's FTDI driver: the gateway in QEMU, with a replugged adapter."""

import socket

from harness.process import wait_until
from harness.site import PN_55D3, toml_table
from harness.small_guest import BOOT_PATIENCE_S, HOST, start_guest

STABLE_NAME = "/dev/serial/by-id/adapter"

# The loop does what udev does. Holding the first node open makes the second get another number.
INIT = f"""mkdir -p /dev/serial/by-id
while true; do
    for node in /dev/ttyUSB*; do [ -e $node ] && ln -sf $node {STABLE_NAME}; done
    sleep 1
done &
until [ -e {STABLE_NAME} ]; do sleep 1; done
exec 3</dev/ttyUSB0
display2mqtt ports
display2mqtt run -c /site.toml &
read -r go
stty -F {STABLE_NAME} speed
display2mqtt get --port {STABLE_NAME} --model {PN_55D3} power
display2mqtt ports
wait
"""


def test_an_ftdi_adapter_is_listed_used_locked_and_found_again_after_a_replug(site):
    display = site.simulator(PN_55D3, "--tcp", "0")
    site.broker.start()
    client = site.client()
    monitor_path = site.folder / "monitor"
    config = (
        toml_table("gateway", {"id": "site"})
        + toml_table("mqtt", {"url": f"mqtt://{HOST}:{site.broker.port}"})
        + toml_table("displays.a", {"model": PN_55D3, "port": STABLE_NAME, "reply_timeout": "3s"})
    )
    options = ["-usb", "-monitor", f"unix:{monitor_path},server=on,wait=off"]
    guest = start_guest(
        site, INIT, ["uhci-hcd", "ftdi_sio"], {"site.toml": config}, options=options
    )
    wait_until(monitor_path.exists, "QEMU's monitor")
    monitor = site.enter_context(socket.socket(socket.AF_UNIX))
    wait_until(lambda: monitor.connect_ex(str(monitor_path)) == 0, "QEMU's monitor")

    def plug(name):
        line = f"socket,id={name},host=127.0.0.1,port={display.tcp_port},nodelay=on"
        monitor.sendall(f"chardev-add {line}\n".encode())
        monitor.sendall(f"device_add usb-serial,id={name},chardev={name},port=1\n".encode())

    plug("first")
    wait_until(lambda: client.latest.get("a/temperature") == "38", "a reading", BOOT_PATIENCE_S)
    assert STABLE_NAME in guest.wait_for("/dev/ttyUSB0  0403:6001")
    assert client.command("a/source/set", "vga")[0]["status"] == "ok"

    monitor.sendall(b"device_del first\n")
    client.expect("a/availability", "offline")
    plug("second")
    client.expect("a/availability", "online")
    assert client.command("a/source/set", "ops")[0]["status"] == "ok"
    guest.type("go")
    guest.wait_for("the port is in use")
    assert STABLE_NAME in guest.wait_for("/dev/ttyUSB1  0403:6001")
    assert "9600" in guest.stdout
    assert display.changes() == ["1 source=vga", "1 source=ops"]
