"""The flow in deploy/, in the real Node-RED."""

import json
import urllib.request

from harness.docs import ROOT, examples
from harness.process import wait_until
from harness.site import PN_55D3


def start_node_red(site):
    """With the flow as it is, but for the broker's port and the minute's wait."""
    flow = json.loads((ROOT / "deploy/node-red-flow.json").read_text("utf-8"))
    nodes = {node["id"]: node for node in flow}
    nodes["the-broker"] |= {"broker": "127.0.0.1", "port": site.broker.port}
    nodes["still-offline"]["duration"] = "1"
    for clock in ["morning", "evening"]:  # Else the test would fail at 20:00.
        nodes[clock]["crontab"] = nodes[clock]["crontab"].replace("* * *", "29 2 *")
    (site.folder / "flow.json").write_text(json.dumps(flow))
    port = site.broker.new_port()
    settings = {"uiHost": "127.0.0.1", "uiPort": port, "telemetry": {"enabled": False}}
    (site.folder / "settings.js").write_text(f"module.exports = {json.dumps(settings)}")
    program = ROOT / "tests/interop/node_modules/node-red/red.js"
    process = site.tool("node", program, "--userDir", site.folder, "flow.json")
    wait_until(lambda: "Connected to broker" in process.output, "Node-RED", 180)

    def request(path, data=None):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://127.0.0.1:{port}/{path}", data) as response:
            return response.read().decode()

    return process, request


def test_the_flow_reads_switches_and_alerts(site):
    display = site.simulator(PN_55D3)
    site.broker.start()
    lobby, alerts = site.client("display2mqtt/lobby"), site.client("alerts")
    site.gateway(
        {"entrance": display.display(poll_interval="500ms", warm_up="0s")}, gateway={"id": "lobby"}
    )
    lobby.expect("bridge/availability", "online")
    lobby.expect("entrance/availability", "online")
    node_red, request = start_node_red(site)
    hot, offline, failed = examples("docs/node-red.md", "text")[0].splitlines()

    for temperature in [71, 72]:
        display.do(f"temperature={temperature}")
        lobby.expect("entrance/temperature", str(temperature))
        alerts.expect("displays", hot)
    wait_until(lambda: '"temperature\\":72' in request("context/flow/displays/fleet"), "the fleet")
    lobby.command("entrance/volume/set", "130")
    alerts.expect("displays", failed)
    for clock, power in [("evening", "OFF"), ("morning", "ON")]:
        request(f"inject/{clock}", b"")
        display.wait_for(f"1 power={power}")
    lobby.results("entrance", 3)
    display.do("unplug")
    wait_until(lambda: alerts.latest["displays"] == offline, "the alert", 120)
    assert alerts.history("displays") == [hot, failed, offline]
    assert "[error]" not in node_red.output
