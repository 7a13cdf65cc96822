"""The virtual machine that `./run release-check guest` has made. Its disk is never changed."""

import base64
import json
import os
import socket
from pathlib import Path

from harness.process import wait_until

PATIENCE_S = 600
"""Without KVM, everything takes many times longer."""


class Guest:
    def __init__(self, site, uart):
        """`uart` is the simulator behind its /dev/ttyS0."""
        artefacts, monitor = Path(os.environ["ARTEFACTS"]), site.folder / "monitor"
        self._qemu = site.tool(
            *["qemu-system-x86_64", "-cpu", "max", "-m", "2048"],
            *["-nodefaults", "-display", "none", "-nic", "none"],
            *["-kernel", artefacts / "kernel", "-initrd", artefacts / "initrd"],
            *["-append", "root=/dev/vda rw console=tty0 quiet mitigations=off"],
            *["-drive", f"file={artefacts}/disk,format=raw,if=virtio,snapshot=on,cache=unsafe"],
            *["-serial", f"tcp:127.0.0.1:{uart.tcp_port},nodelay=on", "-serial", "stdio", "-usb"],
            *["-monitor", f"unix:{monitor},server=on,wait=off"],
        )
        self._monitor = site.enter_context(socket.socket(socket.AF_UNIX))
        wait_until(lambda: self._monitor.connect_ex(str(monitor)) == 0, "QEMU's monitor")
        self._plugs = 0
        self._next("ready", 0)

    def _next(self, word, since):
        def lines():
            assert self._qemu.popen.poll() is None, self._qemu.log
            return [line for line in self._qemu.stdout[since:] if word in line[:8]]

        return wait_until(lines, f"the guest to say {word}", PATIENCE_S, 0.1)[0]

    def attempt(self, script):
        """Runs a script as the user pi, and returns its status and its output."""
        since = len(self._qemu.stdout)
        self._qemu.type(base64.b64encode(script.encode()).decode())
        _, status, output = self._next("done", since).split(" ")
        return int(status), base64.b64decode(output).decode(errors="replace").strip()

    def run(self, script):
        status, output = self.attempt(script)
        print(f"$ {script}\n{output[-1500:]}", flush=True)
        assert status == 0, output
        return output

    def write(self, path, text):
        self.run(f"sudo tee {path} >/dev/null <<'END'\n{text}\nEND")

    def reboot(self):
        since = len(self._qemu.stdout)
        self.run("sudo systemd-run --on-active=1 --timer-property=AccuracySec=1 systemctl reboot")
        self._next("ready", since)

    def plug(self, display):
        self._plugs += 1
        name = f"ftdi{self._plugs}"
        line = f"socket,id={name},host=127.0.0.1,port={display.tcp_port},nodelay=on"
        device = f"usb-serial,id={name},chardev={name},port=1,serial=A1"
        self._monitor.sendall(f"chardev-add {line}\ndevice_add {device}\n".encode())
        self.until("ls /dev/serial/by-id/*")

    def unplug(self):
        self._monitor.sendall(f"device_del ftdi{self._plugs}\n".encode())
        self.until("! ls /dev/ttyUSB*")

    def until(self, script):
        wait_until(lambda: self.attempt(script)[0] == 0, script, 180, 1)

    def retained(self, topic):
        status, payload = self.attempt(
            f"mosquitto_sub -p 1885 -C 1 -W 2 -t 'display2mqtt/lobby/{topic}'"
        )
        return payload if status == 0 else None

    def expect(self, topic, payload):
        wait_until(lambda: self.retained(topic) == payload, f"{payload} on {topic}", 180, 1)

    def publish(self, topic, payload):
        self.run(f"mosquitto_pub -p 1885 -q 1 -t 'display2mqtt/lobby/{topic}' -m '{payload}'")

    def info(self):
        return json.loads(self.retained("bridge/info") or "{}")
