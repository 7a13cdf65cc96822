"""Serial servers that others wrote."""

import shutil
import sys
from pathlib import Path

from harness.broker import is_listening
from harness.process import wait_until

SER2NET = shutil.which("ser2net") or "/usr/sbin/ser2net"


def ser2net(site, device, accepter, speed):
    """Starts ser2net in front of a device, and returns its TCP port."""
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
    server = site.tool(
        sys.executable, "-B", Path(__file__).with_name("pyserial_server.py"), display_port
    )
    return server, int(server.first_line())
