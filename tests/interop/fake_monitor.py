"""A monitor on an I²C bus, and the parts of /sys and /dev that lead to it. It shares no code with
the gateway. Run it under umockdev-wrapper.

It prints the folder that clients need as UMOCKDEV_DIR, and then a line for each thing that happens.
Each line of its input is a JSON object, with settings to change.
"""

import ctypes
import errno
import functools
import json
import operator
import os
import struct
import sys
import time
from pathlib import Path

import gi

gi.require_version("UMockdev", "1.0")
from gi.repository import UMockdev  # noqa: E402

I2C_SLAVE, I2C_FUNCS, I2C_SLAVE_FORCE, I2C_RDWR = 0x703, 0x705, 0x706, 0x707
CARD = "/devices/pci0000:00/0000:00:02.0"
MESSAGE = struct.Struct("HHHP")


def say(*words):
    print(*words, flush=True)


def xor(data, start):
    return functools.reduce(operator.xor, data, start)


def make_edid():
    block = bytearray.fromhex("00ffffffffffff00 10ac b540 39300000 0c1e 0103").ljust(128, b"\0")
    block[72:90] = b"\0\0\0\xff\0" + b"7MT0167B\n".ljust(13)
    block[90:108] = b"\0\0\0\xfc\0" + b"DELL U2412M\n".ljust(13)
    block[127] = -sum(block) % 256
    return bytes(block)


class Monitor:
    def __init__(self):
        # By code, the value and the maximum.
        self.features = {"10": [40, 50], "12": [75, 100], "60": [0x0F0F, 0x12], "62": [10, 255]}
        self.features |= {"8D": [2, 2], "C0": [1234, 0xFFFF], "D6": [1, 5], "DF": [0x0201, 0xFFFF]}
        self.power_states = "01 02 04 05"
        self.has_ddc = self.is_plugged = True
        self.hangs = self.doubles_start = False
        self.spoils = 0
        self._reply = b""
        self._ready_at = self._free_at = 0

    def answer(self, data):
        if data[0] == 0x01:
            value, maximum = self.features.get(f"{data[1]:02X}", [0, 0])
            is_lacking = f"{data[1]:02X}" not in self.features
            return struct.pack(">BBBBHH", 2, is_lacking, data[1], 0, maximum, value)
        if data[0] == 0xF3:
            text = "(prot(monitor)type(LCD)cmds(01 02 03 E3 F3)vcp(10 12 60(01 0F 11) 62 8D C0 "
            text += f"D6({self.power_states}) DF)mccs_ver(2.1))"
            return b"\xe3" + data[1:3] + text.encode()[int.from_bytes(data[1:3], "big") :][:32]
        if data[0] == 0x03:
            value = int.from_bytes(data[2:4], "big")
            say(f"set {data[1]:02X}={value}")
            self.features[f"{data[1]:02X}"][0] = value
        return b""

    def write(self, address, frame):
        if not self.is_plugged or address not in (0x50, 0x37 if self.has_ddc else 0x50):
            return False
        if address == 0x37 and len(frame) > 3:
            if time.monotonic() < self._free_at:
                say("too early")
            is_valid = frame[:2] == bytes([0x51, 0x7D + len(frame)]) and xor(frame, 0x6E) == 0
            data = self.answer(frame[2:-1]) if is_valid else b""
            self._reply = bytes([0x6E, 0x80 + len(data)]) + data
            self._reply += bytes([xor(self._reply, 0x50) ^ (self.spoils > 0)])
            self.spoils -= 1
            self._ready_at, self._free_at = time.monotonic() + 0.04, time.monotonic() + 0.045
        return True

    def read(self, address, count):
        if address == 0x50 and self.is_plugged:
            return (make_edid() * 2)[:count]
        if address != 0x37 or not (self.is_plugged and self.has_ddc):
            return None
        reply = self._reply if time.monotonic() >= self._ready_at else b"\x6e\x80\xbe"
        self._free_at = time.monotonic() + 0.045
        return (b"\x6e" * self.doubles_start + reply).ljust(count, b"\0")[:count]


class Bus(UMockdev.IoctlBase):
    """Without a monitor, it stands for a bus that must be left alone."""

    def __init__(self, monitor):
        super().__init__()
        self.monitor = monitor
        self.address = None
        self.stuck = []

    def read_into(self, address, buffer):
        data = self.monitor.read(address, len(buffer.retrieve()))
        if data is not None:
            buffer.update(0, data)
        return data

    def transfer(self, argument):
        request = argument.resolve(0, 16)
        count = struct.unpack("PI", request.retrieve()[:12])[1]
        messages = request.resolve(0, count * MESSAGE.size)
        for index in range(count):
            address, flags, size, _ = MESSAGE.unpack_from(messages.retrieve(), index * MESSAGE.size)
            buffer = messages.resolve(index * MESSAGE.size + 8, size)
            if not (
                self.read_into(address, buffer)
                if flags & 1
                else self.monitor.write(address, buffer.retrieve())
            ):
                return -1
        return count

    def do_handle_ioctl(self, client):
        request, argument, result = client.get_request(), client.get_arg(), 0
        if self.monitor is None:
            say("a foreign bus was touched")
            result = -1
        elif request in (I2C_SLAVE, I2C_SLAVE_FORCE):
            self.address = argument.retrieve()[0]
        elif request == I2C_FUNCS:
            argument.resolve(0, ctypes.sizeof(ctypes.c_ulong)).update(0, struct.pack("L", 1))
        elif request == I2C_RDWR:
            result = self.transfer(argument)
        client.complete(result, errno.EREMOTEIO if result < 0 else 0)
        return True

    def do_handle_write(self, client):
        frame = client.get_arg().retrieve()
        if self.monitor.hangs:
            self.stuck.append(client)
        elif self.monitor.write(self.address, frame):
            client.complete(len(frame), 0)
        else:
            client.complete(-1, errno.EREMOTEIO)
        return True

    def do_handle_read(self, client):
        data = self.read_into(self.address, client.get_arg())
        client.complete(len(data) if data else -1, 0 if data else errno.EREMOTEIO)
        return True


class Machine:
    def __init__(self, monitor):
        self.testbed = UMockdev.Testbed.new()
        self.root = Path(self.testbed.get_root_dir())
        self.testbed.add_from_string(f"P: {CARD}\nE: SUBSYSTEM=pci\nA: class=0x030000\\n\n")
        self.connector = self.root / f"sys{CARD}/drm/card0/card0-HDMI-A-1"
        self.testbed.add_from_string(
            f"P: {CARD}/drm/card0/card0-HDMI-A-1\nE: SUBSYSTEM=drm\nA: status=connected\\n\n"
        )
        self.buses = {}
        self.add_bus(1, None)
        self.move(20, monitor)

    def add_bus(self, number, monitor):
        name = f"i2c-{number}"
        self.testbed.add_from_string(
            f"P: {CARD}/{name}\nE: SUBSYSTEM=i2c\nA: name=gmbus\\n\n\n"
            f"P: {CARD}/{name}/i2c-dev/{name}\nN: {name}=00\nE: SUBSYSTEM=i2c-dev\n"
            f"E: DEVNAME=/dev/{name}\nA: dev=89:{number}\\n\nA: name=gmbus\\n\n"
        )
        self.buses[number] = Bus(monitor)
        self.testbed.attach_ioctl(f"/dev/{name}", self.buses[number])

    def move(self, number, monitor):
        """The connector's bus gets this number."""
        self.add_bus(number, monitor)
        os.symlink(f"../../../i2c-{number}", self.connector / "new")
        os.rename(self.connector / "new", self.connector / "ddc")


def main():
    monitor = Monitor()
    machine = Machine(monitor)
    say(machine.root)
    for line in sys.stdin:
        for name, value in json.loads(line).items():
            if name == "bus":
                machine.move(value, monitor)
            elif name == "features":
                monitor.features |= value
            else:
                setattr(monitor, name, value)
        for bus in machine.buses.values():
            while bus.stuck and not monitor.hangs:
                bus.stuck.pop().complete(-1, errno.ETIMEDOUT)
        say("done", line.strip())


main()
