"""A broker of a few lines, for what Mosquitto cannot be made to do."""

import base64
import hashlib
import queue
import socket
import threading

from harness.process import PATIENCE_S

CONNECT, PUBLISH, SUBSCRIBE, UNSUBSCRIBE, PINGREQ = 1, 3, 8, 10, 12


def packet(first, body=b""):
    length, encoded = len(body), b""
    while length > 127:
        length, encoded = length >> 7, encoded + bytes([length & 127 | 128])
    return bytes([first]) + encoded + bytes([length]) + body


def text(words):
    return len(words.encode()).to_bytes(2, "big") + words.encode()


class Peer:
    """One connection. It acknowledges whatever it reads, and routes nothing."""

    def __init__(self, connection):
        self.socket = connection
        self._input = connection.makefile("rb")
        self._unframed = b""
        self._is_websocket = False
        self._no_properties = b""
        self.published = []

    def http_request(self):
        return b"".join(iter(self._input.readline, b"\r\n")).decode()

    def upgrade(self):
        """Answers the WebSocket handshake, and returns the request."""
        request = self.http_request()
        key = request.partition("Sec-WebSocket-Key: ")[2].split()[0]
        digest = hashlib.sha1(f"{key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11".encode()).digest()
        self.send(b"HTTP/1.1 101 OK\r\nSec-WebSocket-Accept: %s\r\n\r\n" % base64.b64encode(digest))
        self._is_websocket = True
        return request

    def _read(self, count):
        if not self._is_websocket:
            return self._input.read(count)
        while len(self._unframed) < count:
            size = self._input.read(2)[1] & 127
            size = int.from_bytes(self._input.read(2), "big") if size == 126 else size
            mask = self._input.read(4)
            self._unframed += bytes(b ^ mask[i % 4] for i, b in enumerate(self._input.read(size)))
        data, self._unframed = self._unframed[:count], self._unframed[count:]
        return data

    def send(self, data):
        """On a WebSocket, all of it goes into one frame."""
        if self._is_websocket:
            size = bytes([len(data)]) if len(data) < 126 else b"~" + len(data).to_bytes(2, "big")
            data = b"\x82" + size + data
        self.socket.sendall(data)

    def read(self):
        """The next packet's first byte and body."""
        [first], size, shift = self._read(1), 0, 0
        while True:
            [byte] = self._read(1)
            size, shift = size | (byte & 127) << shift, shift + 7
            if byte < 128:
                return first, self._read(size)

    def read_to_end(self):
        return self._input.read()

    def accept(self, properties=b"", code=0):
        first, body = self.read()
        assert first >> 4 == CONNECT
        self._no_properties = b"\0" if body[6] == 5 else b""
        more = bytes([len(properties)]) + properties if self._no_properties else b""
        self.send(packet(0x20, bytes([0, code]) + more))
        return self

    def message(self, topic, payload):
        return packet(0x30, text(topic) + self._no_properties + payload.encode())

    def serve_one(self):
        """Returns the packet's type."""
        first, body = self.read()
        kind = first >> 4
        if kind == PUBLISH:
            end = 2 + int.from_bytes(body[:2], "big")
            number = body[end : end + 2] if first & 6 else b""
            payload = body[end + len(number) + len(self._no_properties) :]
            self.published.append((body[2:end].decode(), payload.decode()))
            if number:
                self.send(packet(0x40, number))
        elif kind in (SUBSCRIBE, UNSUBSCRIBE):
            code = b"\0" if kind == SUBSCRIBE or self._no_properties else b""
            self.send(packet(kind + 1 << 4, body[:2] + self._no_properties + code))
        elif kind == PINGREQ:
            self.send(packet(0xD0))
        return kind

    def serve_until(self, topic_end, payload=None, count=1):
        """Returns the payloads on topics with this end, once there are so many."""
        while True:
            found = [p for t, p in self.published if t.endswith(topic_end) and payload in (None, p)]
            if len(found) >= count:
                return found
            self.serve_one()

    def close(self):
        self._input.close()
        self.socket.close()


class ScriptedBroker:
    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._waiting = queue.Queue()
        self._peers = []
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        try:
            while True:
                connection = self._listener.accept()[0]
                connection.settimeout(PATIENCE_S)
                self._peers.append(Peer(connection))
                self._waiting.put(self._peers[-1])
        except OSError:
            pass  # It has been closed.

    def next_peer(self):
        return self._waiting.get(timeout=PATIENCE_S)

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        for peer in self._peers:
            peer.close()
