"""The completion scripts, in the real shells on a pseudo-terminal."""

import os
import select
import subprocess

import pytest

from harness.docs import ROOT
from harness.process import wait_until

SCRIPTS = ROOT / "deploy/completion"
SHELLS = {
    "bash": (["bash", "--norc"], f"source {SCRIPTS}/display2mqtt.bash"),
    "zsh": (["zsh", "-f"], f"fpath=({SCRIPTS} $fpath); autoload compinit; compinit -u -D"),
}
TYPED = {
    "veri\t--rec\t": "verify --record",
    "get --model sams\tserial_n\t": "get --model samsung-mdc serial_number",
    "set --model=lg-t\tsou\thdmi4\t": "set --model=lg-tv source=hdmi4",
    "set -m lg-tv source=analog_c\t": "set -m lg-tv source=analog_cable",
    "models --model-dir own mi\t": "models --model-dir own mine",
    "scan --parity e\t": "scan --parity even",
    "check -c sit\t": "check -c site.toml",
}


@pytest.mark.parametrize("shell", SHELLS)
def test_tab_completes_subcommands_flags_models_attributes_and_files(site, shell):
    command, loading = SHELLS[shell]
    (site.folder / "own").mkdir()
    (site.folder / "own/mine.toml").write_text("extends = 'lg-tv'")
    (site.folder / "site.toml").touch()
    ours, theirs = os.openpty()
    site.callback(os.close, ours)
    environment = {
        "PATH": f"{site.build_dir}:{os.environ['PATH']}",
        "TERM": "xterm",
        "HOME": str(site.folder),
    }
    process = subprocess.Popen(
        ["setsid", "--ctty", *command],
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        cwd=site.folder,
        env=environment,
    )
    site.callback(process.wait)
    site.callback(process.kill)
    os.close(theirs)
    os.write(ours, f"bindkey -e; {loading}\n".encode())
    for typed in TYPED:
        # Ctrl-A and Ctrl-E turn the completed line into one that writes itself to a file.
        os.write(ours, f"display2mqtt {typed}\x01echo \x05 >> lines\n".encode())
    lines = site.folder / "lines"
    lines.touch()

    def has_all_lines():
        if select.select([ours], [], [], 0)[0]:
            os.read(ours, 65536)
        return len(lines.read_text().splitlines()) == len(TYPED)

    wait_until(has_all_lines, "the completed lines")
    assert lines.read_text().splitlines() == [f"display2mqtt {line}" for line in TYPED.values()]
