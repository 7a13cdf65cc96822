"""A chain of PO-55s on a pseudo-terminal, that records when each exchange began and ended."""

import os
import select
import struct
import threading
import time
import tty
from collections import defaultdict
from dataclasses import dataclass

BYTE_S = 10 / 4800
TURNAROUND_S = 0.02
TIMEOUT_S = 0.5
GAP_S = 0.5
WRITE_S = 16 * BYTE_S + TURNAROUND_S


def with_crc(frame):
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
    return frame + struct.pack("<H", crc)


@dataclass
class Exchange:
    start: float
    end: float
    address: int
    value: int | None
    """What was written; nothing for a read."""


class Chain:
    def __init__(self, alive):
        self.exchanges = []
        self._alive = alive
        self._registers = defaultdict(int, {(address, 1): 1 for address in alive})
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        self.port = os.ttyname(self._theirs)
        self._ended = False
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def close(self):
        self._ended = True
        self._thread.join()
        os.close(self._ours)
        os.close(self._theirs)

    def writes(self):
        return [exchange for exchange in self.exchanges if exchange.value is not None]

    def broken_gaps(self):
        def least(before, after):
            return 2 * GAP_S if before.value is None and after.value is None else GAP_S

        pairs = zip(self.exchanges, self.exchanges[1:], strict=False)
        return sum(after.start - before.end < least(before, after) for before, after in pairs)

    def _serve(self):
        while not self._ended:
            if select.select([self._ours], [], [], 0.5)[0]:
                self._answer(time.monotonic(), os.read(self._ours, 256))

    def _answer(self, start, request):
        address, function, register, number = struct.unpack(">BBHH", request[:6])
        if function == 3:
            values = [self._registers[address, register + offset] for offset in range(number)]
            value, reply = None, struct.pack(f">BBB{number}H", address, 3, 2 * number, *values)
        else:
            value, reply = int.from_bytes(request[-4:-2]), request[:6]
            for each in [address] if address else self._alive:
                self._registers[each, register] = value
        reply, end = with_crc(reply), start + len(request) * BYTE_S
        if address in self._alive:
            time.sleep(max(0, end + TURNAROUND_S + len(reply) * BYTE_S - time.monotonic()))
            end = time.monotonic()
        elif address:
            end += TIMEOUT_S + len(reply) * BYTE_S
        self.exchanges.append(Exchange(start, end, address, value))
        if address in self._alive:
            os.write(self._ours, reply)
