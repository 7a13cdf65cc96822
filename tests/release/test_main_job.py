"""A packaged or cross-built gateway does the main job. check.sh says which, in variables:

GATEWAY is the command that stands for `display2mqtt`, and CONFIG_FOLDER the folder that it sees as
/etc/display2mqtt. With SERIAL set, it can see this machine's pseudo-terminals.
"""

import os
import shlex
import subprocess
from pathlib import Path

from harness.docs import ROOT
from harness.site import LCD8205, PN_55D3, PO_55


def test_the_main_job(site):
    gateway = shlex.split(os.environ["GATEWAY"])
    link = [] if os.environ.get("SERIAL") else ["--tcp", "0"]
    displays = {
        "a": site.simulator(PO_55, *link, "temperature=-10"),
        "b": site.simulator(PN_55D3, "--tcp", "0", "temperature=36"),
        "c": site.simulator(LCD8205, *link, "temperature=41.5"),
    }
    for display in displays.values():
        if display.port.startswith("/dev/pts/"):  # As udev does for a real port.
            subprocess.run(["chgrp", "dialout", display.port], check=True)
            Path(display.port).chmod(0o660)
    config = site.config({key: display.display() for key, display in displays.items()})
    Path(os.environ["CONFIG_FOLDER"], "display2mqtt.toml").write_text(config.read_text())
    site.broker.start()
    client = site.client()
    running = site.tool(*gateway, "run", cwd=ROOT)

    for key, temperature in {"a": "-10", "b": "36", "c": "41.5"}.items():
        client.expect(f"{key}/temperature", temperature)
        assert client.command(f"{key}/source/set", "vga")[0]["status"] == "ok"
        displays[key].wait_for("1 source=vga")
    version = site.tool(*gateway, "--version", cwd=ROOT).first_line()
    assert version == f"display2mqtt {client.json('bridge/info')['version']}"
    assert version == site.finish("--version").output
    assert site.tool(*gateway, "health", cwd=ROOT).wait() == 0
    running.stop()
    client.expect("bridge/availability", "offline")
