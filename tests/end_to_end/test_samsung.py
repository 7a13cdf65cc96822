"""Samsung's MDC, whose ID 0 is a real display and whose broadcast address is FE."""

from harness.site import SAMSUNG


def test_a_chain_from_id_0_becomes_a_wall_by_broadcast(site):
    chain = site.simulator(SAMSUNG, "--address", "0-1", "--lag", "1s", "--log-level", "trace")
    displays = {"left": chain.display(), "right": chain.display(address=1)}
    group = "[groups.wall]\ndisplays = ['left', 'right']\nbroadcast = true"
    client, gateway = site.bring_up(displays, more=group)
    client.publish("wall/set", {"wall_rows": 1, "wall_columns": 2, "wall_enabled": "ON"})
    for name in displays:
        assert [result["status"] for result in client.results(name, 3)] == ["ok"] * 3
    chain.wait_for("1 wall_columns=2")
    assert chain.log.count("AA 84 FE 01 01 84") == 1
    assert "warning" not in gateway.log


def test_raw_reaches_id_0_by_default_and_everyone_at_fe(site):
    display = site.simulator(SAMSUNG, "--tcp", "0")
    target = display.target()
    assert "AA FF 00 03 41 12 1E 73" in site.finish("raw", *target, "12").output
    assert "AA 12 FE 01 07 18" in site.finish("raw", *target, "--address", "254", "12 07").output
    assert site.finish("get", *target, "volume").output.split() == ["volume", "7", "%"]
    assert "use 0 to 253" in site.finish("get", *target, "--address", "254", status=2).log
