"""Samsung's secured protocol, against a display made of Python's TLS."""

import contextlib
import signal
import socket
import ssl
import subprocess
import threading
import warnings

import pytest

from harness.process import wait_until
from harness.site import SAMSUNG


class SecuredSamsung:
    """It answers the status, and refuses all else. `pins` has each PIN that it was sent."""

    def __init__(self, site, newest=ssl.TLSVersion.MAXIMUM_SUPPORTED):
        key, certificate = site.folder / "key.pem", site.folder / "certificate.pem"
        command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=display -days 1"
        subprocess.run(
            [*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
        )
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.set_ciphers("DEFAULT:@SECLEVEL=0")
        with warnings.catch_warnings(category=DeprecationWarning, action="ignore"):
            self.tls.minimum_version = ssl.TLSVersion.MINIMUM_SUPPORTED
            self.tls.maximum_version = newest
        self.tls.load_cert_chain(certificate, key)
        self.pin = b"0042"
        self.refusal = b"MDCAUTH<<FAIL:0x01>>"
        self.pins = []
        self.server = site.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.port = f"tcp://127.0.0.1:{self.server.getsockname()[1]}"
        threading.Thread(target=self.listen, daemon=True).start()

    def listen(self):
        with contextlib.suppress(OSError):
            while True:
                connection = self.server.accept()[0]
                threading.Thread(target=self.serve, args=[connection], daemon=True).start()

    def serve(self, plain):
        with plain, contextlib.suppress(OSError):
            plain.sendall(b"MDCSTART<<TLS>>")
            with self.tls.wrap_socket(plain, server_side=True) as secured:
                self.pins.append(secured.recv(100))
                if self.pins[-1] != self.pin:
                    secured.sendall(self.refusal)
                    return
                secured.sendall(b"MDCAUTH<<PASS>>")
                while request := secured.recv(100):
                    data = b"A\0\1\x17\0\x21\x10\0\0" if request[1] == 0 else b"N%c\1" % request[1]
                    body = bytes([0xFF, request[2], len(data)]) + data
                    secured.sendall(b"\xaa" + body + bytes([sum(body) % 256]))


def pin_file(site, pin):
    (site.folder / "pin").write_text(pin + "\n")
    return ["--password-file", site.folder / "pin"]


@pytest.mark.parametrize("newest", ["TLSv1", "TLSv1_2", "TLSv1_3"])
def test_it_logs_in_with_old_and_new_tls(site, newest):
    display = SecuredSamsung(site, ssl.TLSVersion[newest])
    target = ["--port", display.port, "--model", SAMSUNG, *pin_file(site, "0042")]
    read = site.finish("get", *target, "volume", "--log-level", "trace")
    assert read.output.split() == ["volume", "23", "%"]
    assert display.pins == [b"0042"]
    assert "0042" not in read.log.replace(display.port, "")


@pytest.mark.parametrize(
    ("refusal", "words", "tries"),
    [
        (b"MDCAUTH<<FAIL:0x01>>", "the PIN is wrong", 1),
        (b"MDCAUTH<<FAIL:0x02>>", "is blocked", 1),
        (b"", "does not answer the PIN, which may be wrong", 2),
    ],
)
def test_a_wrong_pin_is_named_and_waits_for_a_reload(site, refusal, words, tries):
    display = SecuredSamsung(site)
    display.refusal = refusal
    site.broker.start()
    client = site.client()
    gateway = site.gateway({"a": {"model": SAMSUNG, "port": display.port, "password": "9137"}})
    wait_until(lambda: words in client.latest.get("a/offline-reason", ""), "the reason")
    client.publish("a/power/set", "ON")
    assert client.results("a", 1)[0]["status"] == "timeout"
    assert display.pins == [b"9137"] * tries

    display.pin = b"9137"
    gateway.popen.send_signal(signal.SIGHUP)
    client.expect("a/volume", "23")
    assert display.pins == [b"9137"] * (tries + 1)


def test_scan_recognises_it_and_sends_no_guess(site):
    display = SecuredSamsung(site)
    for more in [["--quick"], ["--address", "0"], ["--quick", *pin_file(site, "1234")]]:
        scan = site.finish("scan", "--port", display.port, *more, status=1)
        assert "Samsung's secured protocol" in scan.log
    assert display.pins == []

    named = ["--port", display.port, "--model", SAMSUNG, *pin_file(site, "0042")]
    assert "password_file" in site.finish("scan", "--quick", *named).output
    assert display.pins == [b"0042"]
