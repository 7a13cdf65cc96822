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
    hot, offline, failed, _ = examples("docs/node-red.md", "text")[0].splitlines()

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


def test_the_flow_holds_a_schedule_and_reports_a_problem(site):
    display = site.simulator("samsung-mdc", checks_gaps=False)
    site.broker.start()
    lobby, alerts = site.client("display2mqtt/lobby"), site.client("alerts")
    hours = """
        [presets]
        open = { power = "ON", volume = 44 }
        closed = { power = "ON", volume = 0 }
        [schedules.hours]
        displays = ["all"]
        default = "closed"
        periods = [{ from = "03:00", to = "03:01", preset = "open", days = "sun" }]
    """
    site.gateway(
        {"entrance": display.display(poll_interval="500ms")}, gateway={"id": "lobby"}, more=hours
    )
    lobby.expect("entrance/availability", "online")
    node_red, request = start_node_red(site)
    request("inject/stay-open", b"")
    lobby.expect("entrance/volume", "44")
    assert json.loads(lobby.latest["hours/status"])["hold"]["by"] == "Node-RED"
    wait_until(lambda: '"showing"' in lobby.latest["entrance/screen-status"], "the screen")
    display.do("signal_present=OFF")
    problem = examples("docs/node-red.md", "text")[0].splitlines()[-1]
    wait_until(lambda: "displays" in alerts.latest, "the alert", 120)
    assert alerts.history("displays") == [problem]
    assert "[error]" not in node_red.output
