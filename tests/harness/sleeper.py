import socket

from harness.process import PATIENCE_S


class Sleeper:
    """A display in standby that has left the network, and whose card hears Wake-on-LAN."""

    MAGIC_PACKET = b"\xff" * 6 + bytes.fromhex("02abcd000001") * 16

    def __init__(self, site, model, *options):
        self.simulator = site.simulator(model, "--tcp", "0", "power=OFF", *options)
        self._lan_port = site.relay(self.simulator.tcp_port)
        self._card = site.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self._card.bind(("127.0.0.1", 0))
        self._card.settimeout(PATIENCE_S)

    def display(self, host="127.0.0.1"):
        return self.simulator.display(
            port=f"tcp://127.0.0.1:{self._lan_port.port}",
            mac="02:AB:cd:00:00:01",
            wake_address=f"{host}:{self._card.getsockname()[1]}",
        )

    def wake_after(self, packets):
        for _ in range(packets):
            assert self._card.recv(999) == self.MAGIC_PACKET
        self._lan_port.start()
