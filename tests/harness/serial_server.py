"""Serial servers that others wrote. Run as a program, it is pySerial's."""

import select
import shutil
import socket
import sys
from pathlib import Path
from types import SimpleNamespace

SER2NET = shutil.which("ser2net") or "/usr/sbin/ser2net"


def is_listening(port):
    """Asks the kernel, since a connection would make the server open its serial port."""
    return f"0100007F:{port:04X} 00000000:0000 0A" in Path("/proc/net/tcp").read_text()


def ser2net(site, device, accepter, speed):
    """Starts ser2net in front of a device, and returns its TCP port."""
    from harness.process import wait_until

    port = site.broker.new_port()
    config = site.folder / f"ser2net-{port}.yaml"
    config.write_text(
        f"connection: &line\n  accepter: {accepter},127.0.0.1,{port}\n"
        f"  connector: serialdev(nouucplock),{device},{speed},local\n"
    )
    site.tool(SER2NET, "-n", "-d", "-c", config)
    wait_until(lambda: is_listening(port), "ser2net")
    return port


def pyserial_server(site, display_port):
    """An RFC 2217 server for a display on TCP. It prints the line's format with each request."""
    server = site.tool(sys.executable, "-B", __file__, display_port)
    return server, int(server.first_line())


def serve(display_port):
    import serial.rfc2217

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
