"""libserialport and the kernel's FTDI driver: the gateway in QEMU, with a replugged adapter."""

import re
import shutil
import socket
import subprocess
from pathlib import Path

from harness.process import wait_until
from harness.site import PN_55D3, toml_table

MODULES = ["usb-common", "usbcore", "uhci-hcd", "usbserial", "ftdi_sio", "e1000"]
STABLE_NAME = "/dev/serial/by-id/adapter"
BOOT_PATIENCE_S = 300

# The loop does what udev does. Holding the first node open makes the second get another number.
INIT = f"""#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev; mount -t sysfs sys /sys; mount -t proc proc /proc
for module in {" ".join(MODULES)}; do insmod /$module.ko; done
ip address add 10.0.2.15/24 dev eth0; ip link set eth0 up; ip link set lo up
mkdir -p /dev/serial/by-id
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


def make_initrd(site, kernel):
    root = site.folder / "root"
    for folder in ["bin", "dev", "proc", "sys"]:
        (root / folder).mkdir(parents=True)
    shutil.copy(site.binary, root / "bin")
    shutil.copy("/bin/busybox", root / "bin")
    listing = subprocess.run(["ldd", site.binary], check=True, capture_output=True, text=True)
    for library in map(Path, re.findall(r"(/\S+) \(0x", listing.stdout)):
        (root / library.parent.relative_to("/")).mkdir(parents=True, exist_ok=True)
        shutil.copy(library, root / library.relative_to("/"))
    for module in MODULES:
        packed = next(kernel.rglob(f"{module}.ko*"))
        with (root / f"{module}.ko").open("wb") as file:
            subprocess.run(
                ["xz", "--decompress", "--force", "--stdout", packed], stdout=file, check=True
            )
    (root / "site.toml").write_text(
        toml_table("gateway", {"id": "site"})
        + toml_table("mqtt", {"url": f"mqtt://10.0.2.2:{site.broker.port}"})  # The host's loopback
        + toml_table("displays.a", {"model": PN_55D3, "port": STABLE_NAME, "reply_timeout": "3s"})
    )
    (root / "init").write_text(INIT)
    (root / "init").chmod(0o755)
    subprocess.run("find . | cpio --quiet -o -H newc >../initrd", shell=True, cwd=root, check=True)
    return site.folder / "initrd"


def test_an_ftdi_adapter_is_listed_used_locked_and_found_again_after_a_replug(site):
    kernel = site.build_dir / "kernel"
    display = site.simulator(PN_55D3, "--tcp", "0")
    site.broker.start()
    client = site.client()
    monitor_path = site.folder / "monitor"
    guest = site.tool(
        *["qemu-system-x86_64", "-m", "256", "-nodefaults", "-display", "none", "-no-reboot"],
        *["-kernel", next(kernel.glob("boot/vmlinuz-*")), "-initrd", make_initrd(site, kernel)],
        *["-append", "console=ttyS0 quiet panic=-1", "-serial", "stdio"],
        *["-nic", "user,model=e1000,ipv6=off", "-usb"],
        *["-monitor", f"unix:{monitor_path},server=on,wait=off"],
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
