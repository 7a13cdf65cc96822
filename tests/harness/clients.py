"""Compares the gateway with a client that somebody else wrote, on two simulated displays."""

import re
from pathlib import Path

import pytest


def compare(site, model, options, opening, writes, reads, unordered=None):
    """`writes` maps our assignment to the client's call. `reads` maps our attribute to the client's
    call and the value that it must get from a fresh simulator. `unordered` is an action that the
    two send at different moments."""
    python = site.build_dir / "clients/bin/python"
    if not python.exists():
        pytest.skip("SKIPPED: these clients need micromamba, for a newer Python")
    theirs, ours = (
        site.simulator(model, "--log-level", "trace", *options, checks_gaps=False) for _ in range(2)
    )
    where = {"port": theirs.port, "number": theirs.port.rpartition(":")[2]}
    calls = [call for call, _ in reads.values()] + list(writes.values())
    script = Path(__file__).with_name("clients_host.py")
    client = site.tool(python, script, *(line.format(**where) for line in opening), *calls)
    assert client.wait(120) == 0, client.log
    assert client.stdout[len(opening) :][: len(reads)] == [value for _, value in reads.values()]

    target = ["--port", ours.port, "--model", model, *options[2:]]
    site.finish("get", *target, *reads)
    for assignment in writes:
        site.finish("set", *target, assignment)
    theirs.stop()
    ours.stop()

    def changes(simulator):
        return sorted(simulator.changes(), key=lambda change: f"{unordered}=" in change)

    assert changes(ours) == changes(theirs) != []

    def requests(simulator):
        return set(re.findall(r"trace +(.*?)  answered by", simulator.log))

    assert len(requests(ours)) >= len(writes)
    assert requests(ours) - requests(theirs) == set()


def named(attribute, call, pairs):
    """Each pair is our value, and the client's name for it if that differs."""
    values = [(pair.split("=")[0], pair.split("=")[-1].upper()) for pair in pairs.split()]
    return {f"{attribute}={ours}": call.format(theirs) for ours, theirs in values}
