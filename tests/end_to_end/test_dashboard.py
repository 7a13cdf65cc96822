"""The dashboard's server. tests/interop has its page, in a browser."""

import base64
import contextlib
import json
import signal
import socket

import pytest

from harness.certificates import Authority
from harness.dashboard import publish_fleet
from harness.process import PATIENCE_S, wait_until
from harness.site import PN_55D3, SAMSUNG

A = '{gateway="site",display="a"}'
SWITCH_OFF = {"targets": [["site", "a"]], "values": {"power": "OFF"}}


def basic(password):
    return "Basic " + base64.b64encode(f"anyone:{password}".encode()).decode()


def bring_up(site, *options):
    display = site.simulator(PN_55D3)
    client, gateway = site.bring_up({"a": display.display(name='A "b"\\\n')})
    dashboard = site.dashboard(*options)
    dashboard.expect_metric(f"display_up{A} 1")
    return display, client, gateway, dashboard


def test_metrics_follow_the_displays_and_their_gateway(site):
    _, _, gateway, dashboard = bring_up(site)
    dashboard.expect_metric(f"display_temperature_celsius{A} 38")
    dashboard.expect_metric(f"display_operating_seconds_total{A} 4320000")
    dashboard.expect_metric(f"display_timeouts_total{A} 0")
    assert dashboard.request("/api/command", SWITCH_OFF)[0] == 202
    dashboard.expect_metric(f"display_power_on{A} 0")

    gateway.stop(signal.SIGKILL)
    assert "temperature" not in dashboard.expect_metric(f"display_up{A} 0")
    assert dashboard.request("/api/command", SWITCH_OFF) == (503, "The gateway site is offline.\n")
    site.finish("purge", "-c", site.folder / "site.toml")
    wait_until(lambda: "site" not in dashboard.request("/metrics")[1], "the gateway to go")
    site.broker.kill()
    dashboard.expect_metric("broker_up 0")
    assert dashboard.stop() == 0


def test_a_command_goes_out_whole_or_is_refused_while_the_broker_stalls(site):
    site.broker.start("allow_anonymous true\nmax_queued_messages 0")
    anyone = site.client("display2mqtt", topics="big/+/set")
    publish_fleet(anyone, "big", 400)
    dashboard = site.dashboard()
    dashboard.expect_metric('display_up{gateway="big",display="d399"} 1')
    dashboard.expect_metric('gateway_up{gateway="big"} 1')
    six_megabytes = {
        "targets": [["big", f"d{number}"] for number in range(400)],
        "values": {"text": "x" * 15_000},
    }

    site.broker.process.popen.send_signal(signal.SIGSTOP)
    answers = [dashboard.request("/api/command", six_megabytes) for _ in range(6)]
    site.broker.process.popen.send_signal(signal.SIGCONT)
    assert answers[-1] == (503, "Too many commands are waiting for the broker. Try again later.\n")
    accepted = answers.count((202, "Sent.\n"))
    assert accepted >= 2
    wait_until(lambda: len(anyone.messages) == 400 * accepted, "all that was accepted")
    assert dashboard.request("/api/command", six_megabytes)[0] == 202


def test_other_sites_and_bad_requests_are_refused(site):
    display, client, _, dashboard = bring_up(site, "--allow-host", "signage.example")
    for headers in [
        {"Host": "evil.example"},
        {"Host": "127.0.0.1.evil.example"},
        {"Origin": "http://evil.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
    ]:
        for path, body in [("/api/events", None), ("/metrics", None), ("/api/command", SWITCH_OFF)]:
            assert dashboard.request(path, body, **headers)[0] == 403, (headers, path)
    for status, body, headers in [
        (415, SWITCH_OFF, {"Content_Type": "text/plain"}),
        (415, SWITCH_OFF, {"Content_Encoding": "gzip"}),
        (413, " " * 1_100_000, {}),
        (413, SWITCH_OFF | {"values": {"power": "x" * 17000}}, {}),
        (400, "[" * 100_000, {}),
        (404, SWITCH_OFF | {"targets": [["site", "a"], ["site", "#"]]}, {}),
    ]:
        assert dashboard.request("/api/command", body, **headers)[0] == status
    assert dashboard.request("/../../etc/passwd")[0] == 404

    via_proxy = {"Origin": "https://signage.example"}
    assert (
        dashboard.request("/api/command", SWITCH_OFF | {"values": {"bass": 1}}, **via_proxy)[0]
        == 202
    )
    assert client.results("a", 1)[0]["attribute"] == "bass"
    assert display.stop() == 0
    assert display.changes() == ["1 bass=1"]


def test_read_only(site):
    dashboard = bring_up(site, "--read-only")[3]
    assert dashboard.request("/api/command", SWITCH_OFF) == (403, "This dashboard is read-only.\n")


@pytest.mark.parametrize("way", ["file", "environment"])
def test_a_password(site, way):
    (site.folder / "secret").write_text("open: sesame\r\n")
    if way == "file":
        dashboard = site.dashboard("--password-file", site.folder / "secret")
    else:
        dashboard = site.dashboard(env={"DISPLAY2MQTT_DASHBOARD_PASSWORD": "open: sesame"})
    for path in ["/", "/metrics", "/api/events"]:
        assert dashboard.request(path)[0] == 401
    for wrong in [basic("open: sesam"), basic(""), "Basic !", "Basic", "Bearer x"]:
        assert dashboard.request("/", Authorization=wrong)[0] == 401
    assert dashboard.request("/", Authorization=basic("open: sesame"))[0] == 200


def test_listening_elsewhere_needs_a_password_and_a_taken_port_is_explained(site):
    broker = ["--mqtt", f"mqtt://127.0.0.1:{site.broker.port}"]
    assert (
        "--no-password" in site.finish("dashboard", *broker, "--listen", "0.0.0.0:0", status=2).log
    )
    taken = str(site.dashboard().port)
    assert "it is in use" in site.finish("dashboard", *broker, "--listen", taken, status=1).log


def test_it_takes_the_gateways_login_and_tls_options(site):
    authority, port = Authority(site.folder, "trusted"), site.broker.new_port()
    tls = "certfile {}\nkeyfile {}".format(*authority.issue("localhost"))
    site.broker.start(
        f"{site.broker.with_logins({'me': 'word'})}\nlistener {port} 127.0.0.1\n{tls}"
    )
    options = [
        "--mqtt",
        f"mqtts://localhost:{port}",
        "--mqtt-ca-file",
        authority.file,
        "--listen",
        "0",
    ]
    login = {"DISPLAY2MQTT_MQTT_USERNAME": "me", "DISPLAY2MQTT_MQTT_PASSWORD": "word"}
    site.start("dashboard", *options, env=login).wait_for("connected to mqtts://localhost")


def test_streams_and_request_heads_are_limited(site):
    dashboard = site.dashboard()
    with contextlib.ExitStack() as streams:
        statuses = []
        for _ in range(40):
            connection = streams.enter_context(dashboard.connect())
            connection.request("GET", "/api/events")
            statuses.append(streams.enter_context(connection.getresponse()).status)
        assert statuses == [200] * 32 + [503] * 8
        assert dashboard.request("/")[0] == 200

    def stream_status():
        with dashboard.connect() as connection:
            connection.request("GET", "/api/events")
            with connection.getresponse() as response:
                return response.status, response.getheader("Content-Security-Policy")

    assert "default-src 'none'" in wait_until(
        lambda: (s := stream_status())[0] == 200 and s[1], "room"
    )
    for head in [b"GET / HTTP/1.1\r\n" + b"X: y\r\n" * 10_000, b"GET / HT"]:
        with socket.create_connection(("127.0.0.1", dashboard.port), PATIENCE_S) as raw:
            raw.sendall(head)
            assert raw.recv(99)[:12] in [b"HTTP/1.1 400", b""]


def test_malformed_messages_on_the_broker_are_ignored(site):
    _, client, _, dashboard = bring_up(site)
    client.close()
    anyone = site.client("display2mqtt", topics="sync")
    odd = ["[", "null", "7", '"x"', "[" * 50_000 + "]" * 50_000, b"\xff\xfe"]
    for payload in odd:
        for topic in [
            "a/info",
            "a/state",
            "a/availability",
            "a/result",
            "bridge/info",
            "bridge/health",
        ]:
            anyone.publish(f"site/{topic}", payload)
    for value in [None, 7, "x", [None], {"a": [7]}]:
        keys = ["attributes", "name", "displays", "groups", "ports", "temperature", "status"]
        keys += ["layouts", "presets", "schedules", "changes", "fan_fault", "reload_error"]
        for topic in ["b/info", "b/state", "b/result", "a/week", "bridge/info", "bridge/health"]:
            anyone.publish(f"odd/{topic}", dict.fromkeys(keys, value))
    publish_fleet(anyone, "last", 1)
    assert f"display_temperature_celsius{A} 38" in dashboard.expect_metric(
        'gateway_up{gateway="last"} 1'
    )
    with dashboard.connect() as connection:
        connection.request("GET", "/api/events")
        with connection.getresponse() as response:
            event = json.loads(response.readline().removeprefix(b"data: "))
    assert {"a": "online"}.items() <= {d["key"]: d["status"] for d in event["displays"]}.items()


def test_a_fleet_is_learnt_whole_from_a_broker_that_drops_retained_messages(site):
    site.broker.start("allow_anonymous true\nmax_queued_messages 200")
    publish_fleet(site.client("display2mqtt", topics="sync"), "big", 3000)
    dashboard = site.dashboard()

    def has_all():
        return dashboard.request("/metrics")[1].count("temperature_celsius{") == 3000

    wait_until(has_all, "every display", patience_s=300, pause_s=2)


def test_a_display_that_is_removed_while_the_broker_forgets_goes(site):
    kept, removed = site.simulator(PN_55D3).display(), site.simulator(PN_55D3).display()
    _, gateway = site.bring_up({"a": kept, "b": removed})
    dashboard = site.dashboard()
    dashboard.expect_metric('display_up{gateway="site",display="b"} 1')
    site.broker.kill()
    dashboard.expect_metric("broker_up 0")
    gateway.stop()
    site.bring_up({"a": kept})
    dashboard.expect_metric(f"display_up{A} 1")
    wait_until(lambda: 'display="b"' not in dashboard.request("/metrics")[1], "b to go")
    assert [row["display"] for row in dashboard.csv()] == ["a"]


def test_the_csv_keeps_text_as_text(site):
    name, area = 'Café "Süd", 1;2\n東', "=1+1"
    live = site.simulator(PN_55D3).display(name=name, area=area)
    dead = {"model": PN_55D3, "port": f"tcp://127.0.0.1:{site.broker.new_port()}", "name": " @x"}
    site.broker.start()
    site.gateway({"a": live, "b": dead})
    dashboard = site.dashboard()
    dashboard.expect_metric(f"display_operating_seconds_total{A} 4320000")

    def rows():
        found = dashboard.csv()
        return len(found) == 2 and found[0]["serial_number"] and found[1]["offline_since"] and found

    a, b = wait_until(rows, "both displays")
    assert dashboard.request("/api/displays.csv")[1].startswith("\ufeffgateway,display,")
    assert a.items() >= {"name": name, "area": "'=1+1", "model": PN_55D3, "power": "ON"}.items()
    assert (a["temperature"], a["operating_hours"], a["reason"]) == ("38", "1200", "")
    assert (b["name"], b["availability"], b["power"]) == ("' @x", "offline", "")
    assert "cannot connect" in b["reason"]


def test_metrics_have_faults_signal_lamp_hours_and_a_rejected_reload(site):
    samsung = site.simulator(SAMSUNG, "fan_fault=ON", "signal_present=OFF")
    displays = {"a": samsung.display(), "b": site.simulator("pjlink").display()}
    _, gateway = site.bring_up(displays)
    dashboard = site.dashboard()
    dashboard.expect_metric('display_fault{gateway="site",display="a",fault="fan"} 1')
    dashboard.expect_metric('display_fault{gateway="site",display="a",fault="lamp"} 0')
    dashboard.expect_metric(f"display_signal_present{A} 0")
    dashboard.expect_metric('display_lamp_seconds_total{gateway="site",display="b"} 2880000')
    site.config(displays, more="nonsense")
    gateway.popen.send_signal(signal.SIGHUP)
    dashboard.expect_metric('gateway_reload_rejected{gateway="site"} 1')


def test_the_csv_follows_the_filters_and_the_order(site):
    site.broker.start()
    anyone = site.client("display2mqtt", topics="sync")
    for gateway in ["north", "south"]:
        publish_fleet(anyone, gateway, 12)
    anyone.publish("south/d10/state", {"power": "ON", "temperature": 70}, retain=True)
    dashboard = site.dashboard()
    wait_until(lambda: dashboard.view("displays")["counts"]["on"] == 24, "the fleet")

    def keys(query):
        return [f"{row['gateway']}/{row['display']}" for row in dashboard.csv(query)]

    assert len(keys("")) == 24
    assert keys("show=hot") == keys("show=attention") == ["south/d10"]
    assert keys("gateway=north&search=d1&sort=-name") == ["north/d11", "north/d10", "north/d1"]
    assert keys("sort=-temperature")[:3] == ["south/d10", "north/d0", "north/d1"]


def test_pages_are_served_while_scrapes_and_exports_hang(site):
    site.broker.start("allow_anonymous true\nmax_queued_messages 0")
    anyone = site.client("display2mqtt", topics="sync")
    publish_fleet(anyone, "big", 1)
    # Long texts make the answers larger than any socket's buffers.
    about = json.dumps(
        {"name": "n" * 1000, "area": "a" * 1000, "model": "m" * 1000, "attributes": {}}
    )
    for number in range(1, 4000):
        anyone.publish_quickly(f"display2mqtt/big/e{number}/info", about, retain=True)
    anyone.sync()
    dashboard = site.dashboard()
    wait_until(lambda: dashboard.view("displays")["counts"]["all"] == 4000, "the fleet")
    with contextlib.ExitStack() as hanging:
        statuses = []
        for route in ["/metrics", "/api/displays.csv"] * 9:
            connection = hanging.enter_context(dashboard.connect())
            connection.request("GET", route)
            statuses.append(hanging.enter_context(connection.getresponse()).status)
        assert statuses[:16] == [200] * 16
        anyone.publish("big/d0/state", {"power": "OFF"})
        wait_until(lambda: dashboard.view("displays")["counts"]["off"] == 1, "the change")


def test_the_event_stream_has_changes_results_and_removals(site):
    _, client, _, dashboard = bring_up(site)
    with dashboard.connect() as connection:
        connection.request("GET", "/api/events")
        with connection.getresponse() as response:
            lines = (line for line in response if line.strip())
            events = (json.loads(line.removeprefix(b"data: ")) for line in lines)
            first = next(events)
            assert (first["whole"], first["gateways"][0]["id"]) == (True, "site")
            client.command("a/set", {"volume": 7, "id": "x"})
            changed = []
            while not (event := next(events))["results"]:
                changed += event["displays"]
            assert event["results"][0]["result"]["id"] == "x"
            assert [*changed, *event["displays"]][-1]["volume"] == 7
            client.publish("a/info", "")
            assert next(event for event in events if event["whole"])["displays"] == []
