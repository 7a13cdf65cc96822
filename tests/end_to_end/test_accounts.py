"""Who may see and do what on the dashboard."""

import base64
import http.client
import json
import re
import signal
import tomllib
from contextlib import closing

import pytest

from harness.docs import ROOT
from harness.process import PATIENCE_S, wait_until
from harness.setup import password_hash, start_with_setup, write_accounts
from harness.site import SAMSUNG

ACCOUNTS = {
    "looker": ["viewer", "seattle"],
    "manager": ["operator", "seattle"],
    "fitter": ["admin", "seattle"],
    "owner": ["admin"],
}


def basic(name, password="correct horse"):
    return {"Authorization": "Basic " + base64.b64encode(f"{name}:{password}".encode()).decode()}


def post(dashboard, path, body, source="127.0.0.1", **headers):
    """The status, and the cookie as a request's header."""
    with closing(
        http.client.HTTPConnection("127.0.0.1", dashboard.port, PATIENCE_S, (source, 0))
    ) as connection:
        connection.request(
            "POST", path, json.dumps(body), {"Content-Type": "application/json"} | headers
        )
        response = connection.getresponse()
        cookie = response.getheader("Set-Cookie", "; HttpOnly; SameSite=Strict")
        assert "; HttpOnly; SameSite=Strict" in cookie
        return response.status, {"Cookie": cookie.split(";")[0]}


def sign_in(dashboard, name, password="correct horse", **options):
    return post(dashboard, "/sign-in", {"name": name, "password": password}, **options)


def status(dashboard, headers):
    return dashboard.request("/api/page/status", **headers)[0]


def edit(dashboard, patch, headers):
    return dashboard.request("/api/page/settings", {"patch": patch}, **headers)


def ask_setup(dashboard, headers, gateway, operation, **request):
    body = {"gateway": gateway, "operation": operation, "request": request}
    code, text = dashboard.request("/api/page/setup", body, **headers)
    if code != 200:
        return {"status": code, "error": text}
    path = f"/api/page/setup?transaction={json.loads(text)['transaction']}"

    def final():
        response = json.loads(dashboard.request(path, **headers)[1])
        return response["status"] != "progress" and response | {"path": path}

    return wait_until(final, operation)


@pytest.fixture
def shops(site):
    """Whatever belongs to the other shop has `tacoma` in its name."""
    site.broker.start()
    for name in ["seattle", "tacoma"]:
        display = site.simulator(SAMSUNG, "--tcp", "0").display(name=f"In {name}", area=name)
        more = f"""[groups.{name}-wall]\nlayout = [["a"]]\n[presets.on]\npower = "ON"
            [schedules.hours]\ndisplays = ["a"]\ndefault = "on"\n"""
        start_with_setup(site, {"a": display}, name, more)
    folder = write_accounts(site, ACCOUNTS)
    with (folder / "dashboard.toml").open("a") as file:
        file.write('[alerts.tacoma]\nurl = "http://127.0.0.1:9/"\ngateways = ["tacoma"]\n')
    dashboard = site.dashboard("--data-dir", folder)
    for name in ["seattle", "tacoma"]:
        path = f"/api/activity?gateway={name}&display=a"
        wait_until(lambda p=path: '"seq"' in dashboard.request(p, **basic("owner"))[1], "events")
    return dashboard


def routes(gateway, today):
    """Each with the least account that may use it, and the body of a POST."""
    which = f"gateway={gateway}&key=a&from={today}&to={today}"
    views = [
        "displays",
        "walls",
        "schedules",
        "gateways",
        "display",
        "alerts",
        "status",
        "facets",
        "matches",
        "report",
    ]
    others = [
        "events",
        "display",
        "displays.csv",
        "activity",
        "activity.csv",
        "report",
        "report.csv",
    ]
    targets = {"targets": [[gateway, "a"]]}
    return [
        *((f"/api/page/{name}?{which}", "looker", None) for name in views),
        *((f"/api/{name}?{which}", "looker", None) for name in others),
        ("/metrics", "looker", None),
        ("/api/page/offers", "looker", targets),
        ("/password", "looker", None),
        ("/api/command", "manager", targets | {"values": {"volume": 5}}),
        ("/api/page/retry", "manager", {"serial": 1}),
        ("/api/page/dismiss", "manager", {"serial": 99}),
        ("/api/page/sites", "manager", None),
        (f"/api/page/attributes?{which}", "manager", None),
        ("/api/page/setup?transaction=none", "manager", None),
        ("/api/page/setup", "manager", {"gateway": gateway, "operation": "config", "request": {}}),
        ("/api/page/setup", "fitter", {"gateway": gateway, "operation": "ports", "request": {}}),
        ("/api/page/dismiss-swap", "fitter", {"gateway": gateway, "key": "a"}),
        ("/api/page/test-channel", "owner", {"channel": "none"}),
        ("/api/page/settings", "owner", None),
        ("/api/page/settings", "owner", {"patch": {}}),
    ]


def test_the_table_has_every_route():
    source = "".join(each.read_text() for each in (ROOT / "gateway/dashboard/web").glob("*.cpp"))
    served = {
        each.replace("\\", "")
        for each in re.findall(r'"\(?(/(?:api|metrics|pass)[\w/\\.-]*)\)?"', source)
    }
    served |= {f"/api/page/{name}" for name in re.findall(r'add_view\(\s*router, "(\w+)"', source)}
    assert served == {path.split("?")[0] for path, _, _ in routes("", "")}


def first_answer(dashboard, path, body, headers):
    if not path.startswith("/api/events"):
        return dashboard.request(path, body, **headers)
    with dashboard.connect() as connection:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response.status, response.readline().decode()


def test_every_route_for_every_role(shops):
    ranks = list(ACCOUNTS)
    today = json.loads(shops.request("/api/activity", **basic("owner"))[1])["events"][0]["time"][
        :10
    ]
    failing = {"steps": [{"targets": [["tacoma", "a"]], "values": {"volume": 999}}]}
    assert shops.request("/api/command", failing, **basic("owner"))[0] == 202
    cookies = {name: sign_in(shops, name)[1] for name in ranks}
    told_to_owner = 0
    for path, least, body in routes("", today) + routes("seattle", today):
        if path == "/password":
            continue
        assert first_answer(shops, path, body, {})[0] == 401, path
        for name in ranks:
            for headers in [cookies[name], basic(name)]:
                code, text = first_answer(shops, path, body, headers)
                assert (code == 403) == (ranks.index(name) < ranks.index(least)), (path, name, text)
                assert code in (200, 202, 403, 404), (path, name, text)
                assert name == "owner" or "tacoma" not in text, (path, name)
                told_to_owner += "tacoma" in text
    assert told_to_owner > 40

    def without_times(answer):
        return re.sub(r"\d+|\"(status|commands)\":.*,\"view\"", "", str(answer))

    for (path, _, body), (absent, _, no_body) in zip(
        routes("tacoma", today), routes("nowhere", today), strict=True
    ):
        if "events" not in path and "metrics" not in path and "sites" not in path:
            hidden = without_times(first_answer(shops, path, body, cookies["fitter"]))
            unknown = without_times(first_answer(shops, absent, no_body, cookies["fitter"]))
            assert hidden.replace("tacoma", "nowhere") == unknown, path


def test_the_stream_has_only_the_own_shop_and_ends_with_the_sign_in(site, shops):
    cookie = sign_in(shops, "manager")[1]
    with shops.connect() as connection:
        connection.request("GET", "/api/events", headers=cookie)
        stream = connection.getresponse()
        seen = stream.readline().decode()
        for name in ["tacoma", "seattle"]:
            site.client(f"display2mqtt/{name}").command("a/set", {"volume": 9, "id": f"for-{name}"})
        while "for-seattle" not in seen:
            seen += stream.readline().decode()
        assert post(shops, "/sign-out", {}, **cookie)[0] == 202
        assert "tacoma" not in seen + stream.read().decode()
    assert status(shops, cookie) == 401


def test_the_name_goes_into_by_and_an_operator_changes_only_plans(site, shops):
    client, manager, fitter = site.client("display2mqtt/seattle"), basic("manager"), basic("fitter")
    for target, topic, values in [
        ("a", "a/set", {"volume": 4, "by": "owner"}),
        ("hours", "hours/hold/set", {"hold": {"preset": "on", "for": "1h", "by": "owner"}}),
    ]:
        shops.request(
            "/api/command", {"targets": [["seattle", target]], "values": values}, **manager
        )
        assert client.json(topic)["by"] == "manager"
    rename, quiet = {"displays": {"a": {"name": "New"}}}, {"presets": {"quiet": {"volume": 0}}}
    assert ask_setup(shops, manager, "seattle", "edit", patch=rename)["status"] == 403
    done = ask_setup(shops, manager, "seattle", "edit", patch=quiet, by="owner")
    assert done["status"] == "ok"
    assert shops.request(done["path"], **fitter)[0] == 404
    assert ask_setup(shops, fitter, "seattle", "edit", patch=rename)["status"] == "ok"
    assert ask_setup(shops, manager, "seattle", "undo", tables=["displays"])["status"] == "error"
    revisions = ask_setup(shops, manager, "seattle", "revisions")["data"]["revisions"]
    assert [each["by"] for each in revisions] == ["fitter", "manager", None]


@pytest.fixture
def dashboard(site):
    site.broker.start()
    return site.dashboard("--data-dir", write_accounts(site, ACCOUNTS))


def test_guessing_is_limited_and_locks_nobody_else_out(dashboard):
    cookie = sign_in(dashboard, "owner")[1]
    assert [sign_in(dashboard, "owner", f"guess {n}")[0] for n in range(7)] == [401] * 5 + [429] * 2
    assert status(dashboard, basic("owner")) == 429
    assert status(dashboard, cookie) == 200
    assert sign_in(dashboard, "manager")[0] == 202
    assert sign_in(dashboard, "owner", source="127.0.0.2")[0] == 202
    assert sign_in(dashboard, "hunter2", "x")[0] == 401
    assert "guess" not in dashboard.log
    assert "hunter2" not in dashboard.log


def test_a_sign_in_ends_on_a_new_password_on_removal_and_in_time(site, dashboard):
    owner, file = basic("owner"), site.folder / "data/dashboard.toml"
    first, second, looker = (
        sign_in(dashboard, name)[1] for name in ["manager", "manager", "looker"]
    )
    assert (
        post(dashboard, "/password", {"old": "wrong", "new": "battery staple"}, **first)[0] == 403
    )
    code, renewed = post(
        dashboard, "/password", {"old": "correct horse", "new": "battery staple"}, **first
    )
    assert code == 202
    answers = [status(dashboard, each) for each in [renewed, first, second, basic("manager")]]
    assert answers == [200, 401, 401, 401]

    kept = tomllib.loads(file.read_text())["users"]["looker"]
    for entry in [None, kept]:
        assert edit(dashboard, {"users": {"looker": entry}}, owner)[0] == 202
    assert (status(dashboard, looker), status(dashboard, basic("looker"))) == (401, 200)

    file.write_text('sign_in_for = "1s"\n' + file.read_text())
    dashboard.popen.send_signal(signal.SIGHUP)
    wait_until(lambda: status(dashboard, renewed) == 401, "the sign-in to expire")
    file.write_text("")
    dashboard.popen.send_signal(signal.SIGHUP)
    dashboard.wait_for("all accounts are gone")
    assert status(dashboard, {}) == 401


def test_an_admin_edits_accounts_and_alerts_and_gets_no_secret_back(site, dashboard):
    owner, file = basic("owner"), site.folder / "data/dashboard.toml"
    channel = {"url": "http://127.0.0.1:9/secret-path", "token": "secret-token"}
    user = {"password": "secret-word", "role": "viewer"}
    stale = json.loads(dashboard.request("/api/page/settings", **owner)[1])["revision"]
    assert (
        edit(dashboard, {"alerts": {"phone": channel}, "users": {"Zoë B": user}}, owner)[0] == 202
    )
    assert status(dashboard, basic("Zoë B", "secret-word")) == 200
    before = file.read_text()
    assert before.startswith("# Who may get in.\n")
    assert "secret-word" not in before
    for patch, words in [
        ({"users": {"owner": None}}, "admin of all"),
        ({"users": {"owner": {"gateways": ["seattle"]}}}, "admin of all"),
        ({"users": {"a:b": user}}, "colon"),
        ({"users": {"new": user | {"password": "short"}}}, "8 characters"),
        ({"users": {"new": user | {"role": "boss"}}}, "operator"),
        ({"alerts": {"phone": {"url": "http://127.0.0.1:7/"}}}, "token"),
        ({"alerts": {"other": {"url": channel["url"], "token_file": "/etc/passwd"}}}, "token_file"),
        ({"keep": "1h"}, "only"),
    ]:
        code, text = edit(dashboard, patch, owner)
        assert (code, words in text) == (400, True), text
    body = {"patch": {"alerts": {"phone": None}}, "revision": stale}
    assert dashboard.request("/api/page/settings", body, **owner)[0] == 409
    assert file.read_text() == before
    shown = dashboard.request("/api/page/settings", **owner)[1]
    assert "phone" in shown
    assert not re.search("secret|scrypt", shown + dashboard.log)


@pytest.mark.parametrize(
    ("options", "listen", "role"),
    [
        ([], "127.0.0.1:0", "admin"),
        (["--no-password"], "0.0.0.0:0", "operator"),
        (["--read-only"], "127.0.0.1:0", "viewer"),
        (["--ingress", "127.0.0.1"], "127.0.0.1:0", "admin"),
    ],
)
def test_without_accounts_only_a_trusted_way_in_can_make_the_first(site, options, listen, role):
    site.broker.start()
    dashboard = site.dashboard("--data-dir", site.folder / "data", *options, listen=listen)
    assert dashboard.json("/api/page/status")["status"]["user"]["role"] == role
    first = {"password_hash": password_hash(site, "correct horse"), "role": "admin"}
    assert edit(dashboard, {"users": {"me": first}}, {})[0] == (202 if role == "admin" else 403)
    assert status(dashboard, {}) == (401 if role == "admin" else 200)
    if role == "admin":
        assert (site.folder / "data/dashboard.toml").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("options", "by"), [(["--ingress", "127.0.0.1"], "Ann B"), ([], "dashboard")]
)
def test_only_behind_the_ingress_does_a_header_name_the_user(site, options, by):
    client, _ = site.bring_up({"a": site.simulator(SAMSUNG, "--tcp", "0").display()})
    dashboard = site.dashboard(*options)
    dashboard.expect_metric('gateway_up{gateway="site"} 1')
    command = {"targets": [["site", "a"]], "values": {"volume": 4}}
    names = {"X_Remote_User_Name": "ann", "X_Remote_User_Display_Name": "Ann B"}
    wait_until(lambda: dashboard.request("/api/command", command, **names)[0] == 202, "the display")
    assert client.json("a/set")["by"] == by
