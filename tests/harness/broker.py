import getpass
import json
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from harness.process import Process, wait_until

MOSQUITTO = shutil.which("mosquitto") or "/usr/sbin/mosquitto"
both_versions = pytest.mark.parametrize("version", ["3.1.1", "5"])


def reserve_port():
    """Keeps a free port from other tests, while a server can still bind it.

    The port has to be free on every address, as RabbitMQ checks that. The holder never listens.
    """
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("", 0))
    return holder


def is_listening(port):
    """Asks the kernel, since a connection would make a serial server open its serial port."""
    return f"0100007F:{port:04X} 00000000:0000 0A" in Path("/proc/net/tcp").read_text()


class Broker:
    """A Mosquitto that remembers nothing across a restart, unless it is `with_persistence`."""

    def __init__(self, folder):
        self._holders = []
        self.port = self.new_port()
        self._file = folder / f"mosquitto-{self.port}.conf"
        self.process = None

    def new_port(self):
        self._holders.append(reserve_port())
        return self._holders[-1].getsockname()[1]

    def start(self, settings="allow_anonymous true"):
        self._file.write_text(
            f"user {getpass.getuser()}\nset_tcp_nodelay true\n"
            f"listener {self.port} 127.0.0.1\n{settings}\n"
        )
        self.process = Process(MOSQUITTO, "-c", self._file)
        wait_until(lambda: " running" in self.process.log or self.process.popen.poll(), "Mosquitto")
        assert self.process.popen.poll() is None, self.process.log
        return self

    def with_persistence(self):
        """Settings for `start` that store each retained message at once."""
        return (
            f"allow_anonymous true\npersistence true\npersistence_location {self._file.parent}/\n"
            "autosave_on_changes true\nautosave_interval 1"
        )

    def with_logins(self, passwords, acl=None):
        """Settings for `start` that let only these users in."""
        logins, rules = self._file.with_suffix(".passwords"), self._file.with_suffix(".acl")
        logins.write_text("".join(f"{user}:{word}\n" for user, word in passwords.items()))
        logins.chmod(0o600)
        subprocess.run(["mosquitto_passwd", "-U", logins], check=True)
        rules.write_text(acl or "pattern readwrite #\n")
        return f"password_file {logins}\nacl_file {rules}"

    def denying_subscriptions(self, denied):
        """Settings for `start` with the plugin that can refuse a subscription, as an ACL cannot."""
        rules = self._file.with_suffix(".json")
        kinds = ["publishClientSend", "publishClientReceive", "subscribe", "unsubscribe"]
        acl = {"acltype": "subscribeLiteral", "topic": denied, "allow": False}
        security = {
            "defaultACLAccess": dict.fromkeys(kinds, True),
            "clients": [],
            "roles": [{"rolename": "anyone", "acls": [acl]}],
            "groups": [{"groupname": "anyone", "roles": [{"rolename": "anyone"}]}],
            "anonymousGroup": "anyone",
        }
        rules.write_text(json.dumps(security))
        plugin = next(Path("/usr/lib").glob("*/mosquitto_dynamic_security.so"))
        return f"allow_anonymous true\nplugin {plugin}\nplugin_opt_config_file {rules}"

    def kill(self):
        if self.process:
            self.process.stop(signal.SIGKILL)

    def close(self):
        self.kill()
        for holder in self._holders:
            holder.close()
