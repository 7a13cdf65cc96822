import csv
import http.client
import io
import json
from contextlib import closing
from urllib.parse import urlsplit

from harness.process import PATIENCE_S, Process, wait_until


class Dashboard(Process):
    """`display2mqtt dashboard`, and plain requests to it."""

    def __init__(self, *command, **options):
        super().__init__(*command, **options)
        self.url = self.first_line()
        self.port = urlsplit(self.url).port

    def connect(self):
        return closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S))

    def request(self, path, body=None, **headers):
        """The status and the text of the answer. A body makes it a POST."""
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if body is not None:
            headers = {"Content-Type": "application/json"} | headers
            body = body if isinstance(body, str) else json.dumps(body)
        with self.connect() as connection:
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def json(self, path):
        status, text = self.request(path)
        assert status == 200, text
        return json.loads(text)

    def activity(self, query=""):
        """The events of all pages."""
        events, cursor = [], ""
        while cursor is not None:
            page = self.json(f"/api/activity?{query}&next={cursor}")
            events, cursor = events + page["events"], page["next"]
        return events

    def view(self, route):
        """What the page is told."""
        return json.loads(self.request(f"/api/page/{route}")[1])["view"]

    def csv(self, query=""):
        text = self.request(f"/api/displays.csv?{query}")[1].removeprefix("\ufeff")
        return list(csv.DictReader(io.StringIO(text, newline="")))

    def expect_metric(self, line, **headers):
        def text():
            metrics = self.request("/metrics", **headers)[1]
            return f"display2mqtt_{line}" in metrics.splitlines() and metrics

        return wait_until(text, line)


def publish_fleet(client, gateway, count):
    """The topics of a gateway with this many displays, as another program might write them."""
    keys = [f"d{number}" for number in range(count)]
    attributes = {"power": {"kind": "switch", "access": "rw"}}
    attributes |= {f"setting{number}": {"kind": "number", "access": "r"} for number in range(100)}
    for key in keys:
        client.publish(
            f"{gateway}/{key}/info", {"name": key, "attributes": attributes}, retain=True
        )
        client.publish(f"{gateway}/{key}/state", {"power": "ON", "temperature": 40}, retain=True)
        client.publish(f"{gateway}/{key}/availability", "online", retain=True)
    client.publish(f"{gateway}/bridge/info", {"version": "0", "displays": keys}, retain=True)
    client.publish(f"{gateway}/bridge/availability", "online", retain=True)
