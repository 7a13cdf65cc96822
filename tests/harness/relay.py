import contextlib
import select
import socket
import threading
import time
from collections import deque


class Relay:
    """A TCP hop on loopback that can cut, swallow or delay what passes through it."""

    def __init__(self, port, target_port):
        self.port = port
        self.delay_s = 0
        """In each direction."""
        self.is_proxy = False
        """Then each connection starts with an HTTP CONNECT request, which goes into `requests`."""
        self.requests = []
        self.connections = 0
        self._listener = socket.socket()
        self._target = ("127.0.0.1", target_port)
        self._peers = {}
        self._dead = []
        self._on_its_way = deque()
        self._lock = threading.Lock()
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def start(self):
        """Until this, connections are refused."""
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._listener.bind(("127.0.0.1", self.port))
        self._listener.listen()
        self._thread.start()
        return self

    def cut(self):
        with self._lock:
            for side in self._peers:
                side.shutdown(socket.SHUT_RDWR)

    def go_half_open(self):
        """The present connections stay open, and carry nothing from now on."""
        with self._lock:
            self._dead += self._peers
            self._peers.clear()

    def close(self):
        self._ended.set()
        if self._thread.is_alive():
            self._thread.join()
        for side in [*self._peers, *self._dead, self._listener]:
            side.close()

    def _serve(self):
        while not self._ended.is_set():
            due = self._on_its_way[0][0] - time.monotonic() if self._on_its_way else 0.05
            ready = select.select([self._listener, *list(self._peers)], [], [], max(due, 0))[0]
            with self._lock:
                for side in ready:
                    if side is self._listener:
                        self._accept()
                    elif side in self._peers:
                        self._receive(side)
                while self._on_its_way and self._on_its_way[0][0] <= time.monotonic():
                    self._deliver(*self._on_its_way.popleft()[1:])

    def _accept(self):
        near, far = self._listener.accept()[0], socket.create_connection(self._target)
        for side in [near, far]:
            side.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self.is_proxy:
            self.requests.append(near.recv(65536).decode())
            near.sendall(b"HTTP/1.1 200 Connection established\r\n\r\n")
        self._peers |= {near: far, far: near}
        self.connections += 1

    def _receive(self, side):
        data, other = b"", self._peers[side]
        with contextlib.suppress(OSError):
            data = side.recv(65536)
        self._on_its_way.append((time.monotonic() + self.delay_s, other, data))
        if not data:
            del self._peers[side], self._peers[other]
            self._dead.append(other)
            side.close()

    @staticmethod
    def _deliver(side, data):
        with contextlib.suppress(OSError):
            if data:
                side.sendall(data)
            else:
                side.close()
