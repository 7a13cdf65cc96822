"""Alerts by way of the real ntfy server."""

import json
import subprocess
import urllib.request

import pytest

from harness.broker import is_listening
from harness.process import wait_until
from harness.scripted_gateway import ScriptedGateway


def test_ntfy_takes_the_token_and_the_longest_message(site):
    program = site.build_dir / "ntfy/bin/ntfy"
    if not program.exists():
        pytest.skip("SKIPPED: ntfy comes from conda-forge, which needs micromamba")
    port, token = site.broker.new_port(), "tk_" + "a" * 29
    password_hash = subprocess.run(
        [program, "user", "hash"], input="word\nword\n", text=True, capture_output=True, check=True
    ).stdout.strip()
    settings = {
        "listen-http": f"127.0.0.1:{port}",
        "auth-file": str(site.folder / "users.db"),
        "auth-default-access": "read-only",
        "auth-users": [f"screens:{password_hash}:admin"],
        "auth-tokens": [f"screens:{token}"],
    }
    (site.folder / "ntfy.yml").write_text(json.dumps(settings))
    site.tool(program, "serve", "--config", site.folder / "ntfy.yml")
    wait_until(lambda: is_listening(port), "ntfy")

    site.broker.start()
    name = '"Café" \\ 東' * 100
    gateway = ScriptedGateway(site, "g", {f"d{n}": {"name": name, "area": name} for n in range(5)})
    for number in range(5):
        gateway.show(f"d{number}", "dark", reason='"' * 1000)
    channel = f'url = "http://127.0.0.1:{port}/shops"\nformat = "ntfy"\nafter = "0s"\ngather = "0s"'
    (site.folder / "ntfy.token").write_text(token)
    file, head = site.folder / "dashboard.toml", 'public_url = "https://screens.example"'
    # One after the other, since ntfy can give a request the rights of another that comes from the
    # same address at the same moment.
    file.write_text(f"{head}\n[alerts.stranger]\n{channel}")
    dashboard = site.dashboard("--data-dir", site.folder)
    dashboard.wait_for("the alert to stranger cannot be delivered")
    dashboard.stop()
    file.write_text(f'{head}\n[alerts.shops]\n{channel}\ntoken_file = "ntfy.token"')
    site.dashboard("--data-dir", site.folder)

    def messages():
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://127.0.0.1:{port}/shops/json?poll=1") as answer:
            return [json.loads(line) for line in answer]

    (message,) = wait_until(messages, "the message", pause_s=1)
    assert (message["title"], message["priority"], message["tags"]) == (
        "5 new problems",
        4,
        ["warning"],
    )
    assert message["message"].startswith('"Café" \\ 東')
    assert message["click"] == "https://screens.example/#/?show=attention"
