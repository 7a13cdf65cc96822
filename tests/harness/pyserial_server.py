"""pySerial's RFC 2217 server, as a program. Its argument is the TCP port of a display."""

import select
import socket
import sys
from types import SimpleNamespace

import serial.rfc2217


def serve(display_port):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        print(listener.getsockname()[1], flush=True)
        client = listener.accept()[0]
    line = serial.serial_for_url(f"socket://127.0.0.1:{display_port}", timeout=0)
    manager = serial.rfc2217.PortManager(line, SimpleNamespace(write=client.sendall))
    while True:
        if line in select.select([client, line], [], [])[0]:
            client.sendall(b"".join(manager.escape(line.read(256))))
        elif not (received := client.recv(256)):
            return
        elif request := b"".join(manager.filter(received)):
            print(f"{line.baudrate} {line.bytesize}{line.parity}{line.stopbits}", flush=True)
            line.write(request)


if __name__ == "__main__":
    serve(sys.argv[1])
