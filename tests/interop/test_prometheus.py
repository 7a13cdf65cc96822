import json
import re
import shutil
import subprocess
from pathlib import Path

from harness import supervisor
from harness.docs import ROOT
from harness.month import DISPLAYS, Month
from harness.process import wait_until
from harness.scripted_gateway import PROBLEMS
from harness.site import PN_55D3, SAMSUNG

AVAILABILITY = "deploy/prometheus/availability.yml"
GRAFANA = "deploy/prometheus/grafana.json"


def promtool(site, *arguments, text=None):
    program = site.build_dir / "promtool/usr/bin/promtool"
    done = subprocess.run([program, *arguments], input=text, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_metrics_pass_promtool_and_are_those_of_the_rules_and_docs(site):
    others = {"b": site.simulator(SAMSUNG).display(), "c": site.simulator("pjlink").display()}
    plan = "[presets.on]\npower = 'ON'\n[schedules.shop]\ndisplays = ['a']\ndefault = 'on'"
    site.bring_up({"a": site.simulator(PN_55D3).display(name='A "b" \\ \n é')} | others, more=plan)
    hours = 'display_operating_seconds_total{gateway="site",display="a"} 4320000'
    dashboard = site.dashboard("--data-dir", site.folder)
    dashboard.expect_metric('gateway_dropped_results_total{gateway="site"} 0')
    dashboard.expect_metric('display_signal_present{gateway="site",display="b"} 1')
    dashboard.expect_metric('display_lamp_seconds_total{gateway="site",display="c"} 2880000')
    dashboard.expect_metric('schedule_paused{gateway="site",schedule="shop"} 0')
    dashboard.expect_metric('display_screen_status{gateway="site",display="a",status="showing"} 1')
    metrics = dashboard.expect_metric(hours)
    promtool(site, "check", "metrics", text=metrics)
    for page in ["deploy/prometheus/alerts.yml", AVAILABILITY, GRAFANA, "docs/dashboard.md"]:
        names = re.findall(r"(?<!name: )(?<!:)display2mqtt_\w+", (ROOT / page).read_text("utf-8"))
        assert len(names) >= 3
        assert [name for name in names if f"# TYPE {name} " not in metrics] == []


def test_the_alert_rules(site):
    promtool(site, "test", "rules", Path(__file__).with_name("alerts_test.yml"))


def test_the_queries_of_the_grafana_dashboard(site):
    panels = json.loads((ROOT / GRAFANA).read_text())["panels"]
    rules = [
        {"record": f"panel{panel['id']}", "expr": target["expr"].replace("$gateway", ".*")}
        for panel in panels
        for target in panel["targets"]
    ]
    file = site.folder / "rules.yml"
    file.write_text(json.dumps({"groups": [{"name": "grafana", "rules": rules}]}))
    assert "SUCCESS: 12 rules found" in promtool(site, "check", "rules", file)


def test_prometheus_scrapes_by_name_as_documented_and_notices_a_dead_dashboard(site):
    site.broker.start()
    dashboard = site.dashboard(env={"DISPLAY2MQTT_DASHBOARD_PASSWORD": "sesame"})
    folder = shutil.copytree(ROOT / "deploy/prometheus", site.folder / "prometheus")
    (folder / "dashboard_password").write_text("sesame\n")
    config = folder / "prometheus.yml"
    # The proxy stands in for DNS, and passes the name on as the request's Host.
    proxy_port = supervisor.proxy(site, dashboard.port, "http://signage.example.org:8080")
    text = config.read_text() + f"    proxy_url: http://127.0.0.1:{proxy_port}\n"
    config.write_text(text.replace("15s", "1s"))
    address = f"127.0.0.1:{site.broker.new_port()}"
    options = [
        f"--config.file={config}",
        f"--web.listen-address={address}",
        f"--storage.tsdb.path={folder}/data",
    ]
    site.tool(site.build_dir / "promtool/usr/bin/prometheus", *options).wait_for("Server is ready")

    def has(query):
        return promtool(site, "query", "instant", f"http://{address}", query).strip()

    wait_until(lambda: has("display2mqtt_broker_up == 1"), "a scrape", pause_s=0.5)
    dashboard.stop()
    wait_until(
        lambda: has('ALERTS{alertname="DisplayDashboardDown", instance!=""}'),
        "the alert",
        pause_s=0.5,
    )


def test_the_recording_rules_give_the_availability_of_the_reports(site):
    """For the first five days of the month that tests/end_to_end checks the reports against."""
    month, series, wanted = Month("Europe/Berlin"), [], []
    for key in DISPLAYS:
        minutes = [each for time, each in month.minutes[key] if "03-01" <= time < "03-06"]
        labels = f'gateway="g",display="{key}"'
        values = {
            f"problem{{{labels}}}": [int(status in PROBLEMS) for _, status in minutes],
            f"planned_on{{{labels}}}": [int(plan == "ON") for plan, _ in minutes],
        }
        for name in {status for _, status in minutes}:
            samples = [1 if status == name else "stale" for _, status in minutes]
            values[f'screen_status{{{labels},status="{name}"}}'] = samples
        series += [
            {
                "series": f"display2mqtt_display_{name}",
                "values": " ".join(map(str, [*each, "stale"])),
            }
            for name, each in values.items()
        ]
        wanted.append(month.figures(key, "03-01", "03-05"))
    showing, problem = (sum(each[name] for each in wanted) for name in ["showing_s", "problem_s"])
    checks = {
        f'display:display2mqtt_availability:ratio30d{{display="{key}"}}': each["availability"]
        for key, each in zip(DISPLAYS, wanted, strict=True)
    }
    for level in ["gateway", "fleet"]:
        checks[f"{level}:display2mqtt_availability:ratio30d"] = showing / (showing + problem)
    assert len(set(checks.values())) == 4
    tests = [
        {
            "expr": f"sum(abs({name} - {value})) < bool 1e-9",
            "eval_time": "121h",
            "exp_samples": [{"value": 1}],
        }
        for name, value in checks.items()
    ]
    group = {"interval": "1m", "input_series": series, "promql_expr_test": tests}
    file = site.folder / "test.yml"
    file.write_text(json.dumps({"rule_files": [str(ROOT / AVAILABILITY)], "tests": [group]}))
    promtool(site, "test", "rules", file)
