"""Our Modbus against implementations that we did not write."""

from harness.process import wait_until
from harness.site import PO_55


def test_the_gateway_drives_a_libmodbus_server(site):
    server = site.tool(site.build_dir / "tests/libmodbus_server")
    client, _ = site.bring_up({"a": {"model": PO_55, "port": server.first_line(), "address": 7}})
    state = client.json("a/state")
    assert [state[key] for key in ["power", "volume", "source", "temperature"]] == [
        "ON",
        42,
        "displayport",
        -10,
    ]
    command = {"source": "hdmi", "red_gain": 1, "green_gain": 2, "blue_gain": 255}
    assert [result["status"] for result in client.command("a/set", command, 4)] == ["ok"] * 4
    server.wait_for("30=255")
    assert server.stdout[1:] == ["4=4", "28=1", "29=2", "30=255"]
    wait_until(lambda: client.json("bridge/health")["displays"]["a"]["refusals"], "an exception")
    assert client.json("bridge/health")["displays"]["a"]["bad_frames"] == 0
    assert client.json("a/state")["firmware"] is None


def test_mbpoll_drives_the_simulator(site):
    # mbpoll knows nothing of the PO-55's gaps.
    display = site.simulator(PO_55, "--address", "5", "temperature=41", checks_gaps=False)

    def mbpoll(*options, write=(), status=0):
        line = ["-m", "rtu", "-b", "4800", "-P", "none", "-a", "5", "-0", "-1", "-o", "10"]
        run = site.tool("mbpoll", *line, *options, display.port, *write)
        assert run.wait() == status
        return [int(row.split()[1]) for row in run.stdout if row.startswith("[")] or run.log

    assert mbpoll("-r", "1", "-c", "4") == [1, 30, 0, 4]
    assert mbpoll("-r", "15") == [41]
    mbpoll("-r", "2", write=["77"])
    mbpoll("-r", "28", write=["10", "20", "30"])
    assert mbpoll("-r", "28", "-c", "3") == [10, 20, 30]
    assert "Illegal data address" in mbpoll("-r", "44", status=1)
    assert "Illegal data value" in mbpoll("-r", "2", write=["101"], status=1)
    assert mbpoll("-r", "2") == [77]
    display.wait_for("5 blue_gain=30")
