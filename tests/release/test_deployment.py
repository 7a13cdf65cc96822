"""The package under systemd, and Compose under Docker, by the commands of docs/deployment.md."""

import json
import re

import pytest
from guest import Guest

from harness.docs import examples
from harness.process import wait_until
from harness.site import SAMSUNG

CLONE = "git clone -q /opt/origin.git ~/display2mqtt; cd ~/display2mqtt"
NEEDS_LOGIN = """
sudo sed -i '3s|.*|password_file /etc/mosquitto/passwords|' /etc/mosquitto/mosquitto.conf
sudo systemctl restart mosquitto"""


def documented(words):
    """The block of commands that has these words. Nothing can be built in the guest."""
    block = next(block for block in examples("docs/deployment.md", "sh") if words in block)
    return block.replace(
        "./run package", "mkdir -p build; cp /opt/display2mqtt_*.deb build"
    ).replace(" --build", "")


class Package:
    folder = "/etc/display2mqtt"
    state = "/var/lib/display2mqtt"
    reload = "sudo systemctl reload display2mqtt"
    stop = "sudo systemctl stop display2mqtt"
    log = "sudo journalctl --no-pager -n 60 -u 'display2mqtt*'"
    install = f"{CLONE}\n{documented('apt install')}"
    open_dashboard = documented("dashboard.env")
    set_alerts = documented("reload display2mqtt-dashboard")
    back_up = documented("tar -C /var/lib")
    enable_setup = documented("display2mqtt-enable-setup")


def load_image(archive, *services):
    tags = "; ".join(f"docker tag {archive} display2mqtt-{service}" for service in services)
    return f"docker load -q -i /opt/{archive}.tar; {tags}"


class Compose:
    deploy = "cd ~/display2mqtt/deploy"
    folder = "/home/pi/display2mqtt/deploy/config"
    state = "/var/lib/docker/volumes/display2mqtt_state/_data"
    reload = f"{deploy}; docker compose exec gateway reload"
    stop = f"{deploy}; docker compose stop gateway"
    log = f"{deploy}; docker compose logs --tail 60"
    images = load_image("display2mqtt", "gateway", "dashboard", "setup")
    install = f"{images}; {CLONE}\n{documented('setup scan')}"
    open_dashboard = f"{deploy}\n{documented('secrets/dashboard_password')}"
    set_alerts = f"{deploy}\n{documented('exec dashboard reload')}"
    enable_setup = f"{deploy}\n{documented('enable-setup.sh')}"
    back_up = f"{deploy}\n{documented('compose stop')}"


RELEASED_CONFIG = f"""[gateway]
id = 'lobby'
[displays.display_sim00000000000]
model = '{SAMSUNG}'
port = '/dev/ttyUSB0'
name = 'Shop window'
[presets.quiet]
mute = 'ON'
[schedules.hours]
displays = ['all']
default = 'quiet'
enforce = ['mute']"""
GATEWAY_PID = "pgrep -xf '(/usr/bin/)?display2mqtt run'"


@pytest.fixture
def display(site):
    return site.simulator(SAMSUNG, "--tcp", "0", checks_gaps=False)


@pytest.fixture
def guest(site):
    guest = Guest(site, site.simulator(SAMSUNG, "--tcp", "0", "temperature=21", checks_gaps=False))
    yield guest
    print(guest.attempt(Package.log)[1], guest.attempt(Compose.log)[1])


def obeys(guest, display, volume):
    guest.expect("bridge/availability", "online")
    guest.expect("display_sim00000000000/availability", "online")
    guest.publish("display_sim00000000000/volume/set", volume)
    display.wait_for(f" volume={volume}")


def stores(guest, way):
    guest.until(f"sudo test -s {way.state}/gateway.sqlite")
    assert '"state_error":null' in guest.retained("bridge/health")


def restarts(guest, script):
    instance = guest.info()["instance"]
    guest.run(script)
    wait_until(lambda: guest.info().get("instance", instance) != instance, "a new process", 180, 2)


def check_dashboard(guest, way):
    status = "curl -s -o /dev/null -w '%{http_code}' "
    guest.until("curl -sf localhost:8080/metrics | grep 'display_up.* 1'")
    assert guest.attempt(status + "127.0.0.2:8080")[1] == "000"
    guest.run(way.open_dashboard.replace("a password", "sesame"))
    guest.until(f"[[ $({status} 127.0.0.2:8080) == 401 ]]")
    assert guest.run(status + "-u any:sesame 127.0.0.2:8080") == "200"

    get = "curl -sf -u any:sesame localhost:8080"
    guest.until(f"{get}/api/activity | grep started")
    heartbeat = "[heartbeat]\nurl = 'http://localhost:8080/'"
    guest.run(f'echo "{heartbeat}" | tee ~/display2mqtt/{{,deploy/}}dashboard.toml')
    guest.run(f"cd ~/display2mqtt\n{way.set_alerts}")
    guest.until(f"{get}/api/page/alerts | grep 'status 401'")
    guest.run(f"{way.back_up}\nsudo tar -tf history.tar | grep history.sqlite")
    guest.until(f"{get}/metrics | grep 'history_recording 1'")


def check_sandbox(guest, way):
    """By a reload: a host name, TLS and a login, the Pi's UART, a time zone and Wake-on-LAN."""
    process = guest.run(GATEWAY_PID)
    assert guest.run(f"grep -c '^CapEff:.0*$' /proc/{process}/status") == "1"
    guest.run(f"sudo cp /etc/mosquitto/cert.pem {way.folder}")
    guest.write(
        f"{way.folder}/display2mqtt.toml",
        guest.run(f"cat {way.folder}/display2mqtt.toml").replace(
            'url = "mqtt://localhost:1883"',
            """url = 'mqtts://broker.test'
            ca_file = 'cert.pem'
            username = 'shop'
            password = 'own-password'""",
        )
        + f"""
        [displays.uart]
        model = '{SAMSUNG}'
        port = '/dev/ttyS0'
        [displays.asleep]
        model = '{SAMSUNG}'
        port = 'tcp://127.0.0.9'
        mac = '02:00:00:00:00:01'
        wake_address = '127.255.255.255:9009'
        [presets.quiet]
        mute = 'ON'
        [schedules.evening]
        displays = ['display_sim00000000000']
        periods = [{{ dates = ['2099-01-01'], preset = 'quiet' }}]""",
    )
    guest.run(way.reload)
    guest.expect("uart/temperature", "21")
    guest.until(f"{way.log} | grep 'connected to mqtts://broker.test'")
    guest.until(f"{way.log} | grep 'schedules follow.*+05:45'")
    guest.publish("asleep/power/set", "ON")
    assert guest.run("timeout 60 socat -u UDP-RECVFROM:9009 - | wc -c") == "102"
    assert guest.run(GATEWAY_PID) == process


def check_life_without_broker(guest, way, display):
    process = guest.run(GATEWAY_PID)
    guest.run(f"""sudo systemctl stop mosquitto
        period="from = $(date -d '80 sec' +%T), to = $(date -d '1 hour' +%T)"
        sudo sed -i "s/dates = .*01'\\]/$period/" {way.folder}/display2mqtt.toml
        {way.reload}""")
    wait_until(lambda: "0 mute=ON" in display.changes(), "the schedule's change", 180)
    assert guest.run(GATEWAY_PID) == process
    guest.run("sudo systemctl start mosquitto")


@pytest.mark.parametrize("way", [Package, Compose], ids=lambda way: way.__name__)
def test_a_first_installation_and_all_that_can_happen_to_it(guest, display, way):
    guest.write("/etc/udev/rules.d/99-ftdi.rules", 'KERNEL=="ttyUSB*", GROUP="plugdev"')
    guest.run("sudo udevadm control --reload; touch /dev/shm/of-the-host")
    guest.plug(display)
    assert guest.run("stat -c %G /dev/ttyUSB0") == "plugdev"
    guest.run(way.install)
    guest.expect("display_sim00000000000/temperature", "38")
    obeys(guest, display, 1)
    assert "/dev/serial/by-id/" in guest.run(f"grep ^port {way.folder}/display2mqtt.toml")
    if way is Compose:
        assert guest.run(f"stat -c %U {way.folder}/display2mqtt.toml") == "pi"
        assert guest.run("docker exec display2mqtt-gateway-1 ls /dev/shm") == ""
        guest.until("docker ps | grep '(healthy).*gateway'")
    stores(guest, way)
    check_dashboard(guest, way)
    check_sandbox(guest, way)

    guest.unplug()
    guest.expect("display_sim00000000000/availability", "offline")
    guest.plug(display)
    obeys(guest, display, 2)
    restarts(guest, f"sudo kill -KILL $({GATEWAY_PID})")
    obeys(guest, display, 3)
    # Each attempt to connect reads this file, and a pipe that nobody writes to blocks the loop.
    restarts(
        guest,
        f"""cd {way.folder}; sudo mv cert.pem kept; sudo mkfifo cert.pem
        process=$({GATEWAY_PID}); sudo systemctl restart mosquitto
        until sudo grep -q 'wait_for_partner\\|fifo_open' /proc/$process/wchan; do sleep 1; done
        sudo mv kept cert.pem""",
    )
    obeys(guest, display, 4)
    check_life_without_broker(guest, way, display)

    guest.unplug()
    guest.reboot()
    guest.expect("bridge/availability", "online")
    guest.plug(display)
    obeys(guest, display, 5)
    guest.run(way.stop)
    guest.expect("bridge/availability", "offline")
    assert "stopped" in guest.run(way.log)


def ask_setup(guest, operation, request):
    """By way of the dashboard, as its page does."""
    body = json.dumps({"gateway": "lobby", "operation": operation, "request": request})
    route = "localhost:8080/api/page/setup"
    sent = guest.run(f"curl -s -H 'Content-Type: application/json' -d '{body}' {route}")
    assert "transaction" in sent, sent
    look = f"curl -s {route}?transaction={json.loads(sent)['transaction']}"
    guest.until(f'{look} | grep -v \'"status":"progress\'')
    return json.loads(guest.run(look))


@pytest.mark.parametrize("way", [Package, Compose], ids=lambda way: way.__name__)
def test_one_step_lets_the_browser_set_it_up(guest, display, way):
    file = f"{way.folder}/display2mqtt.toml"
    guest.plug(display)
    guest.run(re.sub(".* scan .*", "", way.install))
    guest.until("curl -sf localhost:8080/api/page/sites | grep '\"has_setup\":false'")
    as_gateway = f"sudo nsenter -t $({GATEWAY_PID}) -m touch /etc/display2mqtt/new"
    assert guest.attempt(as_gateway)[0] != 0

    guest.run(f"{way.enable_setup}\n{way.enable_setup}")
    guest.until("curl -sf localhost:8080/api/page/sites | grep '\"has_setup\":true.*online.:true'")
    guest.run(as_gateway)
    if way is Package:
        assert guest.attempt(as_gateway.replace("touch", "rm").replace("new", "dashboard.env"))[0]
    port = next(each for each in ask_setup(guest, "ports", {})["data"] if each["stable_name"])
    scan = {"port": port["stable_name"], "model": SAMSUNG, "quick": True}
    (found,) = ask_setup(guest, "scan", scan)["data"]["displays"]
    owner = guest.run(f"stat -c '%u %g %a' {file}")
    saved = ask_setup(guest, "edit", {"patch": {"displays": {found["key"]: found["settings"]}}})
    assert saved["status"] == "ok", saved
    obeys(guest, display, 1)
    assert guest.run(f"stat -c '%u %g %a' {file}") == owner
    assert guest.run(f"grep -c '^.setup.' {file}") == "1"
    guest.run(f"echo '# By hand' | {'' if way is Compose else 'sudo'} tee -a {file}")
    assert ask_setup(guest, "edit", {"patch": {"presets": {"a": {"volume": 1}}}})["status"] == "ok"

    heartbeat = "[heartbeat]\nurl = 'http://localhost:8080/'"
    guest.run(f'echo "{heartbeat}" | tee ~/display2mqtt/{{,deploy/}}dashboard.toml')
    guest.run(f"cd ~/display2mqtt\n{way.set_alerts}")
    first = json.dumps({"patch": {"users": {"me": {"password": "sesame-1", "role": "admin"}}}})
    settings = "localhost:8080/api/page/settings"
    assert (
        guest.run(f"curl -s -H 'Content-Type: application/json' -d '{first}' {settings}")
        == "Saved."
    )
    guest.run(f"curl -sf -u me:sesame-1 {settings}")


@pytest.mark.parametrize("way", [Package, Compose], ids=lambda way: way.__name__)
def test_a_video_cable_is_reached_from_within_the_sandbox(guest, way):
    """It starts without any such device. i2c-stub has no monitor on it, but it must open."""
    guest.run(re.sub(".* scan .*", "", way.install))
    config = """[gateway]
        id = 'lobby'
        [displays]
        tv = { model = 'hdmi-cec', port = 'hdmi:vivid-000-vid-out0' }
        monitor = { model = 'ddc-ci', port = '/dev/i2c-1' }"""
    guest.write(f"{way.folder}/display2mqtt.toml", config)
    guest.run(way.reload)

    def expect_reason(display, words):
        topic = f"{display}/offline-reason"
        wait_until(
            lambda: words in (guest.retained(topic) or ""),
            words,
            180,
            2,
            lambda: guest.retained(topic),
        )

    expect_reason("tv", "no video connector")
    expect_reason("monitor", "no such I²C bus" if way is Package else "modprobe i2c-dev")
    television = "-D vivid -a vivid-000-vid-cap0"
    guest.run(f"""sudo modprobe vivid node_types=0x101; sudo modprobe -a i2c-dev i2c-piix4
        sudo modprobe i2c-stub chip_addr=0x50; sudo udevadm settle; sudo cec-ctl {television} --tv
        sudo systemd-run cec-follower {television}""")
    if way is Compose:
        expect_reason("tv", "CEC_DEVICE=")
        expect_reason("monitor", "only root may use")
        guest.run("sudo chgrp 77 /dev/i2c-1; sudo chmod 660 /dev/i2c-1")
        guest.run(f"{way.deploy}\n{documented('CEC_DEVICE').replace('cec0', 'cec1')}")
    guest.expect("tv/power", "ON")
    guest.publish("tv/power/set", "OFF")
    guest.expect("tv/power_mode", "standby")
    expect_reason("monitor", "No monitor is on this cable")


def retained_topics(guest):
    return set(guest.run("mosquitto_sub -p 1885 -W 3 -F %t -t '#' 2>/dev/null || true").split())


def check_upgrade(guest, way, display, script):
    """The released gateway and dashboard are running, and `script` is all that anybody does."""
    get = "curl -sf -u any:sesame 127.0.0.2:8080"
    obeys(guest, display, 1)
    guest.until(f"{get}/metrics | grep 'display_up.* 1'")
    guest.expect("display_sim00000000000/mute", "ON")
    files = f"sudo sh -c 'cd {way.folder}; sha256sum *; stat -c \"%n %u %g %a\" *'"
    version, topics, config = guest.info()["version"], retained_topics(guest), guest.run(files)
    changes = display.changes()

    guest.run(script)
    wait_until(lambda: guest.info().get("version", version) != version, "the new version", 180, 2)
    guest.until(f"{get}/metrics | grep 'display_screen_status.*showing'")
    assert display.changes() == changes
    assert guest.run(files) == config
    assert topics - retained_topics(guest) == set()
    assert guest.attempt(get.replace("sesame", "wrong"))[0] != 0
    stores(guest, way)
    guest.until(f"{get}/api/activity | grep started")
    obeys(guest, display, 2)
    display.do("0 mute=OFF")
    wait_until(lambda: display.changes().count("0 mute=ON") == 2, "the schedule's correction", 180)


def test_an_upgrade_and_a_removal_of_the_package(guest, display):
    guest.plug(display)
    guest.run(f"{NEEDS_LOGIN}\nsudo apt-get install /opt/released.deb")
    config = RELEASED_CONFIG + "\n[mqtt]\nusername = 'shop'\npassword_file = 'mqtt_password'"
    guest.write("/etc/display2mqtt/display2mqtt.toml", config)
    guest.write("/etc/display2mqtt/mqtt_password", "own-password")
    guest.run(Package.open_dashboard.replace("a password", "sesame"))
    guest.run("sudo systemctl enable --now display2mqtt display2mqtt-dashboard")
    check_upgrade(guest, Package, display, f"{CLONE}\n{documented('force-confold')}")
    guest.run("systemctl is-enabled display2mqtt; systemctl is-enabled display2mqtt-dashboard")

    guest.run("sudo apt-get remove display2mqtt")
    assert guest.retained("bridge/availability") == "offline"
    assert guest.attempt("pgrep display2mqtt")[0] == 1


def test_an_upgrade_of_the_compose_folder(guest, display):
    guest.plug(display)
    guest.run(f"""{NEEDS_LOGIN}
        {load_image("released", "gateway", "dashboard")}; {CLONE}; git reset -q --hard released
        cd deploy
        echo released-password > secrets/mqtt_password; echo sesame > secrets/dashboard_password""")
    guest.write(f"{Compose.folder}/display2mqtt.toml", RELEASED_CONFIG)
    guest.run(f"{Compose.deploy}; docker compose up -d")
    upgrade = f"{Compose.images}; {Compose.deploy}\n{documented('git pull && docker')}"
    check_upgrade(guest, Compose, display, upgrade)

    own_broker = documented("compose.mosquitto.yaml").replace("the password", "released-password")
    guest.run(f"sudo systemctl stop mosquitto; {load_image('broker', 'mosquitto')}")
    guest.run(f"{Compose.deploy}\n{own_broker}")
    login = "-u display2mqtt -P released-password"
    guest.until(
        f"mosquitto_sub {login} -C 1 -W 5 -t display2mqtt/lobby/display_sim00000000000/temperature"
    )
