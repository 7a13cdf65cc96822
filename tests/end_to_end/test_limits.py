"""Input at and past the limits, under a cap on memory and time."""

import resource
import subprocess

import pytest

from harness.process import wait_until
from harness.site import BASE, PN_55D3, PO_55

MIB = 1024 * 1024
HEAD = 'gateway.id = "site"\n'


def displays(count):
    table = '[displays.d{0}]\nmodel = "agneovo-pn-55d3"\nport = "tcp://127.0.0.1:{0}"\n'
    return "".join(table.format(number) for number in range(1, count + 1))


def check_under_cap(site, text, status):
    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (100, 100) if site.is_sanitized else (10, 10))
        if not site.is_sanitized:  # A sanitizer reserves terabytes.
            resource.setrlimit(resource.RLIMIT_AS, (256 * MIB, 256 * MIB))

    (site.folder / "big.toml").write_text(text)
    return site.finish("check", "-c", site.folder / "big.toml", status=status, preexec_fn=cap)


HOSTILE_FILES = {
    "8 MiB": lambda: HEAD + "#" * (8 * MIB),
    "the limit is 10,000": lambda: HEAD + displays(10_001),
    "too many parts": lambda: HEAD + "a." * MIB + "a = 1",
    "this key has too many parts": lambda: HEAD + "[" + '\'=\'."\\"".' * 100_000 + "a]",
    "not valid TOML": lambda: HEAD + "a = " + "[" * 100_000,
    "400,000 keys and values": lambda: HEAD + "a = [" + "1," * (3 * MIB) + "]",
    "more": lambda: HEAD + "".join(f"key{number} = 1\n" for number in range(200_000)),
    "unknown key": lambda: HEAD + "k" * (7 * MIB) + " = 1",
    "unknown model": lambda: HEAD + displays(10_000).replace("pn-55d3", "x"),
    "there is no display": lambda: (
        HEAD + displays(10_000) + "".join(f"[groups.g{n}]\ndisplays=['x']\n" for n in range(9999))
    ),
}


@pytest.mark.parametrize("words", HOSTILE_FILES)
def test_a_hostile_file_gets_a_short_clear_refusal(site, words):
    refusal = check_under_cap(site, HOSTILE_FILES[words](), status=2)
    assert words in refusal.log
    assert len(refusal.log) < 100_000


def test_ten_thousand_displays_are_accepted(site):
    assert " is valid." in check_under_cap(site, HEAD + displays(10_000), status=0).output


def test_hostile_payloads_get_one_result_each(site):
    client, _ = site.bring_up({"a": site.simulator(PN_55D3).display()})
    nested = "[" * 8000 + "]" * 8000
    for topic, payload, words in [
        ("a/set", '{"volume":1' + " " * 16384 + "}", "16 KiB"),
        ("a/volume/set", "1" * (4 * MIB), "16 KiB"),
        ("a/set", nested, "not a JSON object"),
        ("a/set", f'{{"volume":{nested}}}', "a list or an object"),
        ("a/set", '{"volume":1e999}', "not a JSON object"),
        ("a/volume/set", "nan", "0 to 100"),
    ]:
        [result] = client.command(topic, payload)
        assert (result["status"], words in result["error"]) == ("invalid", True), result
    assert client.command("a/set", '{"volume":1'.ljust(16383) + "}")[0]["status"] == "ok"


def test_a_flood_of_100_000_commands_leaves_memory_flat_and_telemetry_alive(site):
    display = site.simulator(PO_55)
    site.broker.start("allow_anonymous true\nmax_queued_messages 0")
    gateway = site.gateway({"a": display.display(poll_interval="1s")})
    client = site.client(topics="+/temperature")
    client.expect("a/temperature", "38")
    site.client(topics="a/availability").expect("a/availability", "online")
    values = site.client(topics="a/brightness")

    def flood(count, last):
        lines = "".join(f"{number % 50}\n" for number in range(count - 1)) + f"{last}\n"
        publish = ["mosquitto_pub", "-p", str(site.broker.port), "-t", f"{BASE}/a/brightness/set"]
        subprocess.run([*publish, "-l"], input=lines, text=True, check=True)

    def settle(last):
        wait_until(lambda: values.latest.get("a/brightness") == str(last), "the last value", 300)
        return gateway.status("VmHWM")

    listen = ["-p", site.broker.port, "-t", f"{BASE}/a/result", "-t", f"{BASE}/a/availability"]
    results = site.tool("mosquitto_sub", *listen)
    results.wait_for("online")
    flood(100, 98)
    before_kib = settle(98)
    display.do("temperature=55")
    flood(100_000, 99)
    client.expect("a/temperature", "55")
    growth_kib = settle(99) - before_kib
    wait_until(lambda: len(results.stdout) == 1 + 100_100, "every result", 300)
    print(f"the peak grew by {growth_kib} KiB")
    # Results may wait in 4 MiB. A sanitizer keeps what has been freed.
    assert site.is_sanitized or growth_kib < 8 * 1024
