import getpass
import shutil
import signal
import socket

from harness.process import Process, wait_until

MOSQUITTO = shutil.which("mosquitto") or "/usr/sbin/mosquitto"


def reserve_port():
    """A socket that keeps a free loopback port from other tests, while Mosquitto can still bind it."""
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    return holder


class Broker:
    """A Mosquitto that remembers nothing across a restart."""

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

    def kill(self):
        if self.process:
            self.process.stop(signal.SIGKILL)

    def close(self):
        self.kill()
        for holder in self._holders:
            holder.close()
