"""The Home Assistant app's script, against a stand-in for the Supervisor.

The release check sets APP to the command that runs the app's image, and APP_FOLDER to the folder
that the image sees as /config and /data.
"""

import http.client
import json
import os
import shlex
import signal
from pathlib import Path

import pytest

from harness import supervisor
from harness.broker import is_listening
from harness.docs import ROOT
from harness.process import wait_until
from harness.site import SAMSUNG

PASSWORD = 'p@ss "w/ord" $HOME'


@pytest.fixture
def folder(site):
    folder = Path(os.environ.get("APP_FOLDER", site.folder))
    (folder / "display2mqtt.toml").unlink(missing_ok=True)
    (folder / "options.json").write_text("{}")
    return folder


def start_app(site, folder, mqtt):
    """Returns the app, its dashboard's port, and a function that stops it as Docker would."""
    port = site.broker.new_port()
    variables = supervisor.app_environment(site, mqtt, port)
    script = "/start.sh"
    if "APP" not in os.environ:
        script = ROOT / "deploy/home-assistant/start.sh"
        variables |= {"CONFIG_FOLDER": folder, "OPTIONS_FILE": folder / "options.json"}
        variables["PATH"] = f"{site.build_dir}:{os.environ['PATH']}"
    app = site.tool(
        *shlex.split(os.environ.get("APP", "")),
        *["env", *(f"{name}={value}" for name, value in variables.items())],
        *["bash", "-c", 'echo $$; exec bash "$0"', script],
    )
    script_id = int(app.first_line())

    # The signal goes to the script itself, since buildah would turn it into SIGKILL.
    def stop():
        if app.popen.poll() is None:
            os.kill(script_id, signal.SIGTERM)
        return app.wait()

    site.callback(stop)
    return app, port, stop


def status_of(port, source, path="/"):
    wait_until(lambda: is_listening(port), "the dashboard")
    connection = http.client.HTTPConnection("127.0.0.1", port, source_address=(source, 0))
    connection.request(
        "GET", path, headers={"Host": "ha.example", "X-Forwarded-For": supervisor.ADDRESS}
    )
    return connection.getresponse().status


def test_it_logs_in_finds_a_display_and_serves_only_the_supervisor(site, folder):
    site.broker.start(site.broker.with_logins({"addons": PASSWORD}))
    display = site.simulator(SAMSUNG, "--tcp", "0")
    (folder / "options.json").write_text(json.dumps({"scan_port": display.port}))
    mqtt = {
        "host": "127.0.0.1",
        "port": site.broker.port,
        "ssl": False,
        "username": "addons",
        "password": PASSWORD,
    }
    app, port, stop = start_app(site, folder, mqtt)
    client = site.client("display2mqtt/home", login=("addons", PASSWORD))
    client.expect("display_sim00000000000/temperature", "38")
    assert client.json("bridge/info")["timezone"] == "Asia/Kathmandu"
    assert status_of(port, supervisor.ADDRESS) == 200
    assert [status_of(port, "127.0.0.1", path) for path in ["/", "/metrics"]] == [403, 403]
    assert stop() == 0
    client.expect("bridge/availability", "offline")
    assert (folder / "gateway.sqlite").stat().st_size > 0
    assert (folder / "history/history.sqlite").stat().st_size > 0
    assert "w/ord" not in app.log + app.output + (folder / "display2mqtt.toml").read_text()


def test_with_no_display_and_no_broker_it_starts_and_says_what_to_do(site, folder):
    own_broker = f"[gateway]\nid = 'a'\n[mqtt]\nurl = 'mqtt://127.0.0.1:{site.broker.port}'"
    (folder / "display2mqtt.toml").write_text(own_broker)
    app, port, _ = start_app(site, folder, None)
    app.wait_for("Install the Mosquitto app")
    app.wait_for("No display is configured yet")
    assert status_of(port, supervisor.ADDRESS) == 200


def test_a_mistake_in_the_configuration_ends_it_with_the_line(site, folder):
    (folder / "display2mqtt.toml").write_text("[gateway]\nid = 'a b'")
    app, _, _ = start_app(site, folder, None)
    assert app.wait() == 2
    assert "display2mqtt.toml:2" in app.log


def test_the_manifest_has_the_programs_version(site):
    version = site.finish("--version").output.split()[-1]
    assert f'version: "{version}"' in (ROOT / "deploy/home-assistant/config.yaml").read_text()


def test_the_manifest_asks_for_its_folder_by_both_names():
    """A Supervisor skips an unknown name in a text, but rejects the app for one in a table."""
    manifest = (ROOT / "deploy/home-assistant/config.yaml").read_text()
    [entries] = [json.loads(line[4:]) for line in manifest.splitlines() if line.startswith("map:")]
    assert entries == ["app_config:rw", "addon_config:rw"]
