"""Any number of PN-55D3s, each at a loopback address of its own, in a process of their own.

It prints its port. For each line of input it prints, as JSON, and then forgets: when requests came,
and when power was set.
"""

import json
import select
import socket
import sys
import time
from collections import deque
from functools import cache, reduce
from operator import xor

TURNAROUND_S = 0.02
REPORTS = {
    0x19: "02", 0xAD: "0D000100", 0x2F: "26", 0x45: "1E", 0x43: "3232", 0x33: "32323232323200",
    0x35: "01", 0x37: "808080808080", 0x3B: "03", 0x23: "00000101", 0xA4: "02", 0x1B: "01",
    0x1D: "01", 0x0F: "04B0", 0xA1: "504E", 0xA2: "504E", 0x15: "3132333435363738",
}  # fmt: skip


@cache
def reply_to(code):
    body = bytes([code]) + bytes.fromhex(REPORTS[code]) if code in REPORTS else b"\0\0"
    frame = bytes([0x21, 1, 0, 0, len(body) + 2, 1]) + body
    return frame + bytes([reduce(xor, frame)])


def main():
    listener = socket.socket()
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")
    listener.bind(("", 0))  # Every address of the loopback interface, and of no other.
    listener.listen(4096)
    print(listener.getsockname()[1], flush=True)
    poller, connections, due, seen = select.epoll(), {}, deque(), {"requests": [], "power": []}
    for source in [listener, sys.stdin]:
        poller.register(source, select.EPOLLIN)
    while True:
        for descriptor, _ in poller.poll(max(0, due[0][0] - time.monotonic()) if due else -1):
            if descriptor == listener.fileno():
                connection = listener.accept()[0]
                connections[connection.fileno()] = connection
                poller.register(connection, select.EPOLLIN)
            elif descriptor == 0:
                sys.stdin.readline()
                print(json.dumps(seen), flush=True)
                seen = {"requests": [], "power": []}
            elif request := receive(connections[descriptor]):
                now = time.monotonic()
                seen["power" if request[7] == 0x18 else "requests"].append(now)
                due.append((now + TURNAROUND_S, connections[descriptor], reply_to(request[7])))
            else:
                connections.pop(descriptor).close()
        while due and due[0][0] <= time.monotonic():
            _, connection, reply = due.popleft()
            if connection.fileno() >= 0:
                connection.send(reply)


def receive(connection):
    try:
        return connection.recv(64)
    except ConnectionError:
        return b""


if __name__ == "__main__":
    main()
