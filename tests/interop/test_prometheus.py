import re
import subprocess
from pathlib import Path

from harness.docs import ROOT
from harness.site import PN_55D3


def promtool(site, *arguments, text=None):
    program = site.build_dir / "promtool/usr/bin/promtool"
    done = subprocess.run([program, *arguments], input=text, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_metrics_pass_promtool_and_are_those_of_the_rules_and_docs(site):
    site.bring_up({"a": site.simulator(PN_55D3).display(name='A "b" \\ \n é')})
    hours = 'display_operating_seconds_total{gateway="site",display="a"} 4320000'
    dashboard = site.dashboard()
    dashboard.expect_metric('gateway_dropped_results_total{gateway="site"} 0')
    metrics = dashboard.expect_metric(hours)
    promtool(site, "check", "metrics", text=metrics)
    for page in ["deploy/prometheus/alerts.yml", "docs/dashboard.md"]:
        names = re.findall(r"display2mqtt_\w+", (ROOT / page).read_text("utf-8"))
        assert len(names) >= 4
        assert [name for name in names if f"# TYPE {name} " not in metrics] == []


def test_the_alert_rules(site):
    promtool(site, "test", "rules", Path(__file__).with_name("alerts_test.yml"))
