import select
import socket
import threading


class Relay:
    """A TCP hop on loopback that can cut, swallow or slow down what passes through it."""

    def __init__(self, listener, target_port):
        self.port = listener.getsockname()[1]
        self.delay_s = 0
        self.connections = 0
        self._listener = listener
        self._target = ("127.0.0.1", target_port)
        self._peers = {}
        self._dead = []
        self._lock = threading.Lock()
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def start(self):
        """Until this, connections are refused."""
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
        while not self._ended.wait(self.delay_s):
            ready = select.select([self._listener, *list(self._peers)], [], [], 0.05)[0]
            with self._lock:
                for side in ready:
                    if side is self._listener:
                        near, far = side.accept()[0], socket.create_connection(self._target)
                        self._peers |= {near: far, far: near}
                        self.connections += 1
                    elif side in self._peers:
                        self._forward(side)

    def _forward(self, side):
        try:
            if data := side.recv(65536):
                self._peers[side].sendall(data)
                return
        except OSError:
            pass
        self._peers.pop(self._peers[side]).close()
        self._peers.pop(side).close()
