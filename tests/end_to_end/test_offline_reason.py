"""Why a display does not answer, on its topic and in each subcommand."""

import pytest

from harness.process import wait_until
from harness.site import PN_55D3, PO_55


def test_the_reason_is_retained_while_offline_and_cleared_by_a_later_run(site):
    display = site.simulator(PN_55D3)
    client, gateway = site.bring_up({"a": display.display(poll_interval="1s")})
    display.do("unplug")
    reason = wait_until(lambda: client.latest.get("a/offline-reason"), "the reason")
    assert site.retained()["a/offline-reason"] == reason
    assert client.command("a/volume/set", "1")[0]["error"] == reason
    gateway.stop()
    assert gateway.log.count(reason) == 1

    display.do("plug")
    site.gateway({"a": display.display()})
    client.expect("a/availability", "online")
    assert "a/offline-reason" not in site.retained()


@pytest.mark.parametrize(
    "command",
    [["get"], ["set", "power=OFF"], ["raw", "06 0001 0000"], ["scan"], ["set-address", "2"]],
    ids=lambda command: command[0],
)
@pytest.mark.parametrize("is_alive", [True, False], ids=["alive", "dead"])
def test_every_subcommand_sees_through_an_echo(site, command, is_alive):
    display = site.simulator(PO_55, "--echo")
    if not is_alive:
        display.do("unplug")
    target = [*display.target(), "--address", "1"]
    ended = site.finish(command[0], *target, *command[1:], status=0 if is_alive else 1)
    assert ("The adapter echoes each request" in ended.log) != is_alive


@pytest.mark.parametrize("command", [["get"], ["set", "source=vga"], ["scan"]], ids=lambda c: c[0])
def test_each_subcommand_names_late_replies(site, command):
    # The gateway gives up before these replies come, which the simulator counts as a broken gap.
    display = site.simulator(PN_55D3, "--turnaround", "3700ms", checks_gaps=False)
    target = [*display.target(), "--address", "1"]
    assert 'reply_timeout = "6s"' in site.finish(command[0], *target, *command[1:], status=1).log
