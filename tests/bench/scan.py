import os
import socket
import subprocess
import time

from bench.report import Figure
from harness.site import SAMSUNG

PORTS = [1024, 1515, 3629, 4352, 5000, 7142, 8000, 9761, 10008, 20060, 20554, 53484]
PORTS += [23] if os.geteuid() == 0 else []


def quick_scans(build_dir):
    """The rows of a table, in virtual time."""
    lines = subprocess.check_output([build_dir / "tests/scan_times"], text=True).splitlines()
    cells = (line.split() for line in lines)
    return [
        [f"`{model}`", *(f"{s} s" if s[0].isdigit() else s.strip("-") for s in times)]
        for model, *times in cells
    ]


def network_scan(site):
    """A /24 on loopback, in which every address without a display drops connection attempts."""
    for host in range(1, 255, 16):
        site.simulator(SAMSUNG, "--tcp", f"127.77.0.{host}:1515")
    for host in set(range(256)) - set(range(1, 255, 16)):
        for port in PORTS:
            # With its queue full, a listener is as silent as a host that is switched off.
            server = site.enter_context(socket.create_server((f"127.77.0.{host}", port), backlog=0))
            site.enter_context(socket.create_connection(server.getsockname()))
    start = time.monotonic()
    scan = site.finish("scan", "--network", "127.77.0.0/24")
    seconds = time.monotonic() - start
    assert scan.output.count(SAMSUNG) == 16
    return [Figure("`scan --network` of a /24 with 16 displays", "s", seconds, target=20)]
