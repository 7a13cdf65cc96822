"""Any number of PN-55D3s, each at a loopback address of its own, in a process of their own.

It prints its port. Each line of input names a record, which it prints as JSON and then forgets:
"power" and "volume" are the times of those writes, and "reads" has each time, host and frame.
"""

import contextlib
import gc
import json
import select
import socket
import sys
import time
from collections import defaultdict, deque
from functools import cache, reduce
from operator import xor

TURNAROUND_S = 0.02
REPORTS = {
    0xAD: "0D000100", 0x2F: "26", 0x45: "1E", 0x43: "3232", 0x33: "32323232323200",
    0x35: "01", 0x37: "808080808080", 0x3B: "03", 0x23: "00000101", 0xA4: "02", 0x1B: "01",
    0x1D: "01", 0x0F: "04B0", 0xA1: "504E", 0xA2: "504E", 0x15: "3132333435363738",
}  # fmt: skip


SET_POWER, GET_POWER, SET_VOLUME = 0x18, 0x19, 0x44


@cache
def reply_to(code, power):
    report = f"{power:02X}" if code == GET_POWER else REPORTS.get(code)
    body = bytes([code]) + bytes.fromhex(report) if report else b"\0\0"
    frame = bytes([0x21, 1, 0, 0, len(body) + 2, 1]) + body
    return frame + bytes([reduce(xor, frame)])


class Display:
    def __init__(self, connection):
        self.connection, self.host, self.power = connection, connection.getsockname()[0], 2

    def answer(self, request, now, records):
        code = request[7]
        if code == SET_POWER:
            self.power = request[8]
            records["power"].append(now)
        elif code == SET_VOLUME:
            records["volume"].append(now)
        else:
            records["reads"].append((now, self.host, request.hex()))
        return reply_to(code, self.power)


def main():
    gc.disable()  # Its pauses would count as the gateway's.
    listener = socket.socket()
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")
    listener.bind(("", 0))  # Every address of the loopback interface, and of no other.
    listener.listen(4096)
    print(listener.getsockname()[1], flush=True)
    poller, displays, due, records = select.epoll(), {}, deque(), defaultdict(list)
    for source in [listener, sys.stdin]:
        poller.register(source, select.EPOLLIN)
    while True:
        for descriptor, _ in poller.poll(max(0, due[0][0] - time.monotonic()) if due else -1):
            if descriptor == listener.fileno():
                connection = listener.accept()[0]
                displays[connection.fileno()] = Display(connection)
                poller.register(connection, select.EPOLLIN)
            elif descriptor == 0:
                print(json.dumps(records.pop(sys.stdin.readline().strip(), [])), flush=True)
            elif request := receive((display := displays[descriptor]).connection):
                now = time.monotonic()
                reply = display.answer(request, now, records)
                due.append((now + TURNAROUND_S, display.connection, reply))
            else:
                displays.pop(descriptor).connection.close()
        while due and due[0][0] <= time.monotonic():
            _, connection, reply = due.popleft()
            with contextlib.suppress(OSError):
                connection.send(reply)


def receive(connection):
    try:
        return connection.recv(64)
    except ConnectionError:
        return b""


if __name__ == "__main__":
    main()
