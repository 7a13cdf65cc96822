import itertools
import json

from harness.process import wait_until

SETUP = '[setup]\nenabled = true\nnetworks = ["127.0.0.0/30"]\ndevices = ["/dev/pts/*"]\n'


class SetupClient:
    """Sends requests to a gateway's setup topics."""

    def __init__(self, site, gateway="site", **options):
        self.client = site.client(f"display2mqtt-setup/{gateway}", **options)
        self._numbers = itertools.count()

    def send(self, operation, **body):
        transaction = f"{id(self)}-{next(self._numbers)}"
        self.client.publish(f"request/{operation}", {"transaction": transaction} | body)
        return transaction

    def responses(self, transaction):
        return [
            json.loads(message.payload)
            for message in list(self.client.messages)
            if message.topic.startswith("response/") and f'"{transaction}"' in message.payload
        ]

    def final(self, transaction):
        def finals():
            return [each for each in self.responses(transaction) if each["status"] != "progress"]

        (response,) = wait_until(finals, f"the response to {transaction}", 100)
        return response

    def ok(self, operation, **body):
        response = self.final(self.send(operation, **body))
        assert response["status"] == "ok", response
        return response["data"]

    def error(self, operation, **body):
        """The whole response, as text."""
        response = self.final(self.send(operation, **body))
        assert response["status"] == "error", response
        return json.dumps(response)


def start_with_setup(site, displays, name="site", more="", gateway=None, **options):
    """Returns the gateway and its file, once it and its displays are online."""
    file = site.config(
        displays, gateway={"id": name} | (gateway or {}), more=SETUP + more, name=f"{name}.toml"
    )
    process = site.start("run", "-c", file, **options)
    client = site.client(f"display2mqtt/{name}")
    for key in ["bridge", *displays]:
        client.expect(f"{key}/availability", "online")
    return process, file


def password_hash(site, password):
    process = site.start("password")
    process.type(password)
    assert process.wait() == 0
    return process.output


def write_accounts(site, accounts):
    """Each has its role and its gateways, and the password `correct horse`. Returns the folder."""
    hashed = password_hash(site, "correct horse")
    folder = site.folder / "data"
    folder.mkdir(exist_ok=True)
    tables = [
        f'[users.{name}]\npassword_hash = "{hashed}"\nrole = "{role}"\n'
        + (f"gateways = {json.dumps(gateways)}\n" if gateways else "")
        for name, (role, *gateways) in accounts.items()
    ]
    (folder / "dashboard.toml").write_text("# Who may get in.\n" + "\n".join(tables))
    return folder
