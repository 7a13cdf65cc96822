"""Alerts, from the real dashboard to real servers. tests/unit has their timing."""

import shutil
import signal
from pathlib import Path

import pytest

from harness.certificates import Authority
from harness.process import wait_until
from harness.receivers import MailServer, Webhook
from harness.scripted_gateway import ScriptedGateway
from harness.site import PN_55D3, toml_table

OPEN = "[presets.open]\npower = 'ON'\n[schedules.shop]\ndisplays = ['all']\ndefault = 'open'"
QUICK = {"after": "0s", "gather": "0s"}
NASTY = "<!channel> @here *Café* [x](http://x) & {{DATE(x)}}\r\nBcc: thief@example.org\n.\n"


def configure(site, top="", **channels):
    folder = site.folder / "data"
    folder.mkdir(exist_ok=True)
    tables = [toml_table(f"alerts.{name}", QUICK | keys) for name, keys in channels.items()]
    (folder / "dashboard.toml").write_text("\n".join([top, *tables]))
    return folder


def start(site):
    return site.dashboard("--data-dir", site.folder / "data")


def scripted(site, **info):
    site.broker.start()
    gateway = ScriptedGateway(site, "g", {"a": info, "b": {}})
    gateway.show("a", "dark")
    gateway.show("b", "showing")
    return gateway


def channel(dashboard, condition):
    def found():
        return [each for each in dashboard.view("alerts")["channels"] if condition(each)]

    return wait_until(found, "the channel", pause_s=0.05)[0]


def test_a_real_problem_is_told_once_across_restarts_and_so_is_its_end(site):
    hook = Webhook(site)
    configure(
        site, 'public_url = "https://screens.example/x"', shops={"url": hook.url, "after": "1s"}
    )
    displays = {"a": site.simulator(PN_55D3).display(name="Entrance", area="Lobby")}
    (site.folder / "state").mkdir()
    config = {"more": OPEN, "gateway": {"state_dir": "state", "timezone": "Asia/Kolkata"}}
    client, gateway = site.bring_up(displays, **config)
    dashboard = start(site)
    client.command("a/set", {"power": "OFF", "by": "reception"})
    message, status = hook.message(1), client.json("a/screen-status")
    entry = {"gateway": "site", "display": "a", "name": "Entrance", "area": "Lobby"}
    assert message["problems"] == [
        entry | {key: status[key] for key in ["status", "reason", "since"]}
    ]
    assert message["title"] == "Entrance (Lobby, site) is dark"
    for part in [
        f"since {status['since'][11:16]}",
        "by reception",
        "Check",
        "https://screens.example/x/#/display/site/a",
    ]:
        assert part in message["message"]
    assert dashboard.request("/", Host="screens.example")[0] == 200

    channel(dashboard, lambda each: each["open"] == 1)
    dashboard.stop(signal.SIGKILL)
    dashboard = start(site)
    gateway.stop()
    hook.expect("+a dark", "+site gateway_down")
    site.gateway(displays, **config)
    hook.expect("+a dark", "+site gateway_down", "-site gateway_down")
    dashboard.stop()
    client.expect("a/availability", "online")
    client.command("a/set", {"power": "ON"})
    start(site)
    hook.expect("+a dark", "+site gateway_down", "-site gateway_down", "-a dark")


def test_a_dead_port_and_a_dead_broker_are_one_problem_each(site):
    hook = Webhook(site)
    configure(site, shops={"url": hook.url, "after": "2s"})
    chain = site.simulator(PN_55D3, "--tcp", str(site.broker.new_port()), "--address", "1,2,3")
    displays = {f"d{n}": chain.display(address=n, poll_interval="1s") for n in [1, 2, 3]}
    client, _ = site.bring_up(displays)
    start(site)
    for key in displays:
        wait_until(lambda key=key: client.json(f"{key}/screen-status")["status"] == "showing", key)
    chain.stop()
    (entry,) = hook.message(1)["problems"]
    assert (entry["display"], entry["port"], entry["status"]) == (None, chain.port, "offline")
    assert "d1, d2, d3" in entry["reason"]
    site.broker.kill()
    hook.message(2)
    site.broker.start()
    hook.expect(f"+{chain.port} offline", "+MQTT broker broker_down", "-MQTT broker broker_down")


def test_a_thousand_problems_are_one_short_message(site):
    hook = Webhook(site)
    configure(
        site,
        all={"url": f"{hook.url}/all", "gather": "1s"},
        phone={"url": f"{hook.url}/topic", "format": "ntfy", "gather": "1s"},
    )
    site.broker.start()
    gateway = ScriptedGateway(site, "g", {f"d{n}": {"name": "Ü" * 500} for n in range(1000)})
    for number in range(1000):
        gateway.show(f"d{number}", "dark", reason="é" * 500)
    start(site)
    assert len(hook.message(1, "/all")["problems"]) == 1000
    hook.message(2)
    (short,) = [request.body for request in hook.taken() if request.path == "/"]
    assert short["message"].startswith("1000 problems on g: 1000 dark.")
    assert len(short["message"].encode()) < 3000


def test_each_service_gets_its_format_and_names_stay_text(site):
    hook = Webhook(site)
    folder = configure(
        site,
        'public_url = "https://screens.example"',
        ntfy={"url": f"{hook.url}/ntfy/shops?x=1", "format": "ntfy", "token_file": "token"},
        slack={"url": f"{hook.url}/slack", "format": "slack"},
        teams={"url": f"{hook.url}/teams/a@b", "format": "teams"},
        other={"url": f"{hook.url}/other", "gateways": ["elsewhere"]},
    )
    (folder / "token").write_bytes(b"\xef\xbb\xbftk_secret\r\n")
    scripted(site, name=NASTY)
    start(site)
    ntfy = hook.message(1, "/ntfy/?x=1")
    assert (ntfy["topic"], ntfy["priority"], ntfy["click"]) == (
        "shops",
        4,
        "https://screens.example/#/display/g/a",
    )
    assert ntfy["title"].startswith("<!channel> @here *Café*")
    assert hook.taken("/ntfy")[0].headers["Authorization"] == "Bearer tk_secret"
    slack = hook.message(1, "/slack")["text"]
    assert slack.startswith("&lt;!channel&gt; @\u2060here *Café* [x](http://x) &amp;")
    (attachment,) = hook.message(1, "/teams/a@b")["attachments"]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    for block in attachment["content"]["body"]:
        assert block["text"].startswith(
            r"\<!channel\> @here \*Café\* \[x\](http://x) \& {" + "\u2060{"
        )
    assert hook.taken("/other") == []


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_mail_goes_over_tls_and_a_name_cannot_add_a_header(site, scheme):
    authority = Authority(site.folder, "ours")
    server = MailServer(site, authority.issue("localhost"), is_tls_from_start=scheme == "smtps")
    keys = {"url": f"{scheme}://localhost:{server.port}", "from": "Écrans <screens@example.org>"}
    keys |= {
        "to": ["ops@example.org", "night@example.org"],
        "username": "screens",
        "password_file": "word",
    }
    folder = configure(site, mail=keys | {"ca_file": str(authority.file)}, doubter=keys)
    (folder / "word").write_text("sesame\n")
    scripted(site, name=NASTY)
    dashboard = start(site)
    ((envelope, mail),) = wait_until(lambda: server.mails, "a mail")
    assert (envelope.mail_from, envelope.rcpt_tos) == ("screens@example.org", keys["to"])
    assert envelope.content.isascii()
    assert max(len(line) for line in envelope.content.splitlines()) <= 78
    assert (mail["Bcc"], mail["From"], mail.defects) == (None, keys["from"], [])
    title = NASTY.replace("\r", " ").replace("\n", " ").strip() + " (g) is dark"
    assert mail["Subject"] == title
    assert mail.get_content().startswith(f"{title}, since 09:14 on 2027-03-30.")
    assert "certificate" in channel(dashboard, lambda each: each["is_failing"])["last"]["error"]
    assert server.logins == [("screens", "sesame")]


def test_a_login_is_never_sent_in_the_clear(site):
    server = MailServer(site)
    keys = {
        "url": f"smtp://127.0.0.1:{server.port}",
        "from": "a@example.org",
        "to": ["b@example.org"],
    }
    in_url = {"url": f"smtp://me:sesame@127.0.0.1:{server.port}"}
    configure(
        site, relay=keys, login=keys | {"username": "me", "password": "sesame"}, url=keys | in_url
    )
    scripted(site)
    dashboard = start(site)
    dashboard.expect_metric("alert_channels_failing 2")
    assert "STARTTLS" in channel(dashboard, lambda each: each["id"] == "login")["last"]["error"]
    wait_until(lambda: server.mails, "the mail that needs no login")
    assert (len(server.mails), server.logins) == (1, [])


def test_a_failure_is_retried_shows_no_secret_and_holds_up_nothing(site):
    hook, stuck = Webhook(site), Webhook(site)
    stuck.answers = [None]
    hook.answers = [(302, {"Location": f"{stuck.url}/lured"}), (429, {"Retry-After": "6"})]
    configure(site, stuck={"url": stuck.url}, shops={"url": f"{hook.url}/s3cret", "token": "t0ken"})
    gateway, dashboard = scripted(site), start(site)
    assert "302" in channel(dashboard, lambda each: each["is_failing"])["last"]["error"]
    wait_until(lambda: "429" in str(dashboard.view("alerts")), "the second failure")
    shown = dashboard.request("/api/page/alerts")[1] + dashboard.request("/metrics")[1]
    gateway.show("a", "showing")
    gateway.show("b", "no_signal")
    channel(dashboard, lambda each: each["waiting"] == 2)
    assert dashboard.stop() == 0
    start(site)
    hook.expect("+a dark", "+b no_signal", "-a dark")
    assert hook.requests[2].time - hook.requests[1].time >= 6
    assert [request.path for request in stuck.requests] == ["/", "/"]
    for secret in ["s3cret", "t0ken", hook.url[7:]]:
        assert secret not in shown + dashboard.log


def test_sighup_reloads_and_a_mistake_names_its_line(site):
    hook, gateway = Webhook(site), scripted(site)
    file = configure(site) / "dashboard.toml"
    dashboard = start(site)
    configure(site, shops={"url": hook.url})
    dashboard.popen.send_signal(signal.SIGHUP)
    hook.expect("+a dark")
    file.write_text(
        '[alerts.shops]\nurl = "ftp://s3cret"\nformat = "slak"\naftr = "1s"\n[heartbeat]\n'
    )
    dashboard.popen.send_signal(signal.SIGHUP)
    dashboard.wait_for("the settings stay as they were")
    error = dashboard.view("alerts")["settings_error"]
    assert [line.split(":")[1] for line in error.strip().splitlines()] == ["2", "3", "4", "5"]
    assert "s3cret" not in error + dashboard.log
    gateway.show("a", "showing")
    hook.expect("+a dark", "-a dark")

    assert dashboard.request("/api/page/test-channel", {"channel": "shops"})[0] == 202
    assert "test" in hook.message(3)["title"]
    assert dashboard.request("/api/page/test-channel", {"channel": "other"})[0] == 404
    refused = site.finish("dashboard", "--mqtt", "mqtt://127.0.0.1:1", "--settings", file, status=2)
    assert "dashboard.toml:3:" in refused.log


def test_the_heartbeat_needs_the_broker(site):
    hook, alerts = Webhook(site), Webhook(site)
    configure(
        site,
        toml_table("heartbeat", {"url": f"{hook.url}/push/abc", "every": "1s"}),
        a={"url": alerts.url, "after": "2s"},
    )
    start(site)
    alerts.expect("+MQTT broker broker_down")
    assert hook.requests == []
    site.broker.start()
    hook.message(2)
    assert {(request.method, request.path) for request in hook.requests} == {("GET", "/push/abc")}


def test_what_was_told_in_a_file_of_format_1_is_not_told_again(site):
    hook, gateway = Webhook(site), scripted(site)
    gateway.show("a", "showing")
    folder = configure(site, shops={"url": hook.url})
    shutil.copy(Path(__file__).with_name("released") / "history-format-1/alerts.sqlite", folder)
    start(site)
    hook.expect("-a dark")
