"""Full scans, quick scans, network scans, and adding what they find to a configuration."""

import os
import re
import resource
import signal
import socket
import stat
import tomllib

import pytest

from harness.site import LCD8205, PN_55D3, PO_55, SAMSUNG


def subnet():
    """A /24 on loopback that no other test uses at the same time."""
    return f"127.{1 + os.getpid() % 250}.{os.getpid() // 250 % 250}"


def displays_in(text):
    return [(one["model"], one["port"]) for one in tomllib.loads(text)["displays"].values()]


@pytest.mark.parametrize(
    ("model", "options", "scan_options", "addresses"),
    [
        (PO_55, ["--address", "1,3"], ["--address", "1-3"], [1, 3]),
        ("agneovo-po-55-basic", [], ["--address", "1"], [1]),
        (PN_55D3, ["--address", "2", "--tcp", "0"], ["--address", "2"], [2]),
        (PN_55D3, ["--address", "1-12"], ["--model", PN_55D3], list(range(1, 13))),
        (PN_55D3, ["--baud", "19200"], ["--address", "1", "--baud", "19200"], [1]),
        (LCD8205, [], ["--address", "1"], [1]),
        ("philips-sicp", ["--tcp", "0"], ["--address", "1"], [1]),
        ("philips-sicp-no-group", [], ["--address", "1", "--model", "philips-sicp-no-group"], [1]),
        ("iiyama-prolite", [], ["--address", "1"], [1]),
        ("philips-bdm4065uc", [], ["--address", "1"], [1]),
        ("nec-multisync", ["--address", "100"], ["--address", "100"], [100]),
        (SAMSUNG, ["--address", "0-1"], ["--address", "0-1"], [0, 1]),
        (SAMSUNG, ["--tcp", "0"], ["--model", SAMSUNG], [0]),
        ("nec-lcd8205-basic", ["--address", "1-2"], ["--address", "1-2"], [1, 2]),
    ],
)
def test_scan_prints_what_check_accepts(site, model, options, scan_options, addresses):
    display = site.simulator(model, *options)
    scan = site.finish("scan", "--port", display.port, *scan_options)
    found = tomllib.loads(scan.output)["displays"].values()
    assert [(one["model"], one["port"], one["address"]) for one in found] == [
        (model, display.port, address) for address in addresses
    ]
    assert {one.get("baud") for one in found} == {19200 if "--baud" in options else None}
    (site.folder / "found.toml").write_text(scan.output)
    site.finish("check", "-c", site.folder / "found.toml")
    assert display.stop() == 0
    assert display.changes() == []


def test_scan_shows_the_time_left_and_survives_ctrl_c(site):
    display = site.simulator(PO_55)
    scan = site.start("scan", "--port", display.port, "--address", "1-100")
    scan.wait_for("Found monitor ID 1")
    scan.wait_for("min left")
    assert scan.stop(signal.SIGINT) == 0
    assert [each["address"] for each in tomllib.loads(scan.output)["displays"].values()] == [1]


@pytest.mark.parametrize("model", [SAMSUNG, "lg-signage", "sharp-pn", "sharp-pn-l", PO_55])
def test_a_quick_scan_of_a_serial_port(site, model):
    display = site.simulator(model)
    scan = site.finish("scan", "--quick", "--port", display.port)
    assert displays_in(scan.output) == [(model, display.port)]
    assert "did not try other monitor IDs" in scan.log
    assert display.changes() == []


def test_a_quick_scan_starts_with_the_models_of_the_port_number(site):
    display = site.simulator("lg-signage", "--tcp", f"{subnet()}.1:9761", "--log-level", "trace")
    scan = site.finish("scan", "--quick", "--port", display.port, "--log-level", "trace")
    assert displays_in(scan.output) == [("lg-signage", display.port)]
    assert "-> ka 01 ff" in scan.stderr[0]
    without_number = site.finish("scan", "--quick", "--port", f"tcp://{subnet()}.1")
    assert displays_in(without_number.output) == [("lg-signage", display.port)]


def listener(site, host, port):
    server = site.enter_context(socket.create_server((host, port)))
    server.setblocking(False)
    return server


def test_a_network_scan_names_displays_and_locked_devices_and_stays_in_its_range(site):
    net = subnet()
    (site.folder / "password").write_text("sesame")
    where = {
        SAMSUNG: "3:1515",
        "philips-sicp": "10:5000",
        "viewsonic-lfd": "11:5000",
        "nec-multisync": "20:7142",
        "epson-projector": "99:3629",
        "sharp-pn": "100:10008",
    }
    simulators = {
        model: site.simulator(model, "--tcp", f"{net}.{end}", f"serial_number=SN{end[:1]}77")
        for model, end in where.items()
    }
    locked = site.simulator(
        "pjlink", "--tcp", f"{net}.50:4352", "--password-file", site.folder / "password"
    )
    listener(site, f"{net}.60", 8000)
    outside = listener(site, f"{net}.128", 1515)

    def few_descriptors():
        resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))

    scan = site.finish("scan", "--network", f"{net}.77/25", preexec_fn=few_descriptors)
    assert displays_in(scan.output) == [(model, each.port) for model, each in simulators.items()]
    for model, simulator in simulators.items():
        line = scan.wait_for(f"{simulator.port}: {model}")
        assert f"serial number SN{where[model][0]}77" in line
        assert simulator.changes() == []
    assert "wants a password" in scan.wait_for(locked.port)
    assert "no display answered" in scan.wait_for(f"{net}.60:8000")
    with pytest.raises(BlockingIOError):
        outside.accept()

    file = site.folder / "site.toml"
    login = ["--password-file", site.folder / "password"]
    site.finish("scan", "--network", f"{net}.50/32", *login, "--output", file)
    assert displays_in(file.read_text()) == [("pjlink", locked.port)]
    assert "sesame" not in file.read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--network", "127.0.0.0/19"], "4096"),
        (["--network", "127.0.0/24"], "192.0.2.0/24"),
        (["--network", "127.0.0.0/33"], "not an IPv4 range"),
        (["--network", ""], "not an IPv4 range"),
        (["--network", "127.0.0.1", "--model", PO_55], "no LAN port"),
        ([], "--port or --network"),
    ],
)
def test_a_network_scan_needs_a_range_that_makes_sense(site, arguments, words):
    assert words in site.finish("scan", *arguments, status=2).log


OLD = "# Café\n[gateway]\nid = 'a' # mine\n\n[displays.display_7]\nmodel = 'lg-tv'\nport = '/dev/x'"


def scan_into(site, file, display, status=0, **options):
    return site.finish(
        "scan", "--quick", "--port", display.port, "--output", file, status=status, **options
    )


@pytest.mark.parametrize(
    ("encoding", "ending"),
    [
        ("utf-8", "\n"),
        ("utf-8-sig", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-16-be", "\n"),
        ("cp1252", "\r\n"),
    ],
)
def test_output_keeps_every_byte_and_adds_a_display_once(site, encoding, ending):
    display = site.simulator(SAMSUNG, "--link", site.folder / "Büro 🖥", "serial_number=7")
    real, link = site.folder / "real.toml", site.folder / "link.toml"
    old = OLD.replace("\n", ending).encode(encoding)
    real.write_bytes(old)
    link.symlink_to(real)
    real.chmod(0o640)
    owner = (1234, 4321) if os.geteuid() == 0 else (os.getuid(), os.getgid())
    os.chown(real, *owner)

    assert "Added display_7_2" in scan_into(site, link, display).output
    new = real.read_bytes()
    assert new.startswith(old)
    assert displays_in(new.decode(encoding)) == [("lg-tv", "/dev/x"), (SAMSUNG, display.port)]
    assert new.decode(encoding).count("\n") == new.decode(encoding).count(ending)
    status = real.stat()
    assert (stat.S_IMODE(status.st_mode), status.st_uid, status.st_gid) == (0o640, *owner)
    assert link.is_symlink()

    display.port = os.readlink(display.port)
    assert "already has display_7_2" in scan_into(site, link, display).output
    assert real.read_bytes() == new


def test_a_new_file_has_the_hosts_name_and_zone_and_the_serial_numbers(site):
    file = site.folder / "new.toml"
    chain = site.simulator(SAMSUNG, "--address", "0-1")
    options = ["--port", chain.port, "--model", SAMSUNG, "--address", "0-1", "--output", file]
    site.finish("scan", *options, env={"TZ": "Asia/Kathmandu"})
    site.finish("check", "-c", file)
    saved = tomllib.loads(file.read_text())
    host = re.sub("[^a-z0-9-]+", "_", socket.gethostname().split(".")[0].lower())[:48]
    assert saved["gateway"] == {"id": host, "timezone": "Asia/Kathmandu"}
    assert list(saved["displays"]) == ["display_sim00000000000", "display_sim00000000001"]


@pytest.mark.parametrize("value", ["source = 'hdmi4'", "picture_mode = 'expert'"])
def test_a_display_that_a_schedule_does_not_suit_gets_the_line_to_add(site, value):
    file = site.folder / "site.toml"
    old = f"{OLD}\n[presets.p]\n{value}\n[schedules.s]\ndisplays = ['all']\ndefault = 'p'\n"
    file.write_text(old)
    display = site.simulator("panasonic-display", "serial_number=8")
    options = ["--port", display.port, "--model", display.model]
    scan = site.finish("scan", *options, "--output", file, status=1)
    [line] = re.findall(r"((?:sources|disable) = .*?) to \[displays.display_8]", scan.log)
    file.write_text(old + scan.output[scan.output.index("[displays.") :] + "\n" + line)
    site.finish("check", "-c", file)


def test_output_is_untouched_by_any_failure(site):
    folder = site.folder / "etc"
    folder.mkdir()
    file = folder / "site.toml"
    display = site.simulator(SAMSUNG)

    def leaves(text, status, **options):
        file.write_text(text)
        scan = scan_into(site, file, display, status, **options)
        assert (file.read_text(), list(folder.iterdir())) == (text, [file])
        return scan

    def full_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (120, 120))

    assert "site.toml:8" in leaves(OLD + "\n[oops", 2).log
    assert displays_in(leaves("displays = {}\n[gateway]\nid = 'a'\n", 1).output)
    assert "cannot write" in leaves(OLD, 1, preexec_fn=full_disk).log
    display.port = str(site.folder / "unplugged")
    assert "no such port" in leaves(OLD, 1).log
    assert "create its folder" in scan_into(site, folder / "a/b.toml", display, 2).log

    scan = site.start("scan", "--port", site.simulator(PO_55).port, "--output", file)
    scan.wait_for("Found monitor ID 1")
    assert scan.stop(signal.SIGINT) == 1
    assert file.read_text() == OLD


@pytest.mark.parametrize("command", ["scan --quick", "verify", "backup", "restore {}"])
def test_a_running_gateway_is_named_with_the_way_to_stop_it(site, command):
    display = site.simulator(PN_55D3)
    (site.folder / "preset.toml").write_text("volume = 3")
    site.gateway({"a": display.display()}).wait_for("a: online")
    words = command.format(site.folder / "preset.toml").split()
    failed = site.finish(*words, *display.target(), status=1)
    assert "running display2mqtt" in failed.log
    assert "systemctl stop display2mqtt" in failed.log


@pytest.mark.parametrize(("mode", "status"), [(0o600, 0), (0o640, 1)])
def test_a_file_whose_group_cannot_be_kept_is_saved_only_if_that_changes_no_rights(
    site, mode, status
):
    if os.geteuid() != 0:
        pytest.skip("only root can give a file to another group")
    file = site.folder / "site.toml"
    file.write_text("[gateway]\nid = 'site'\n")
    os.chown(file, 0, 12345)
    file.chmod(mode)
    command = ["scan", "--quick", *site.simulator(SAMSUNG).target(), "--output", file]
    scan = site.tool("setpriv", "--bounding-set=-chown", site.binary, *command)
    assert scan.wait() == status
    assert (SAMSUNG in file.read_text()) == (status == 0)
    assert file.stat().st_mode & 0o777 == mode
