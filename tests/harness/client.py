import json
import socket
import threading
import time
import uuid
from collections import namedtuple

import paho.mqtt.client as paho

from harness.process import PATIENCE_S, wait_until

Message = namedtuple("Message", "topic payload retained qos time")


def new_paho_client():
    # Debian 12 has version 1 of the library, and Debian 13 version 2.
    if hasattr(paho, "CallbackAPIVersion"):
        return paho.Client(paho.CallbackAPIVersion.VERSION2)
    return paho.Client()


class Client:
    """Records all that is published under a base topic, and names topics relative to it."""

    def __init__(self, port, base, login=None, topics="#", qos=1):
        self.base = base
        self.messages = []
        self.latest = {}
        self._results = {}
        self._paho = new_paho_client()
        if login:
            self._paho.username_pw_set(*login)
        subscribed = threading.Event()
        self._paho.on_subscribe = lambda *_: subscribed.set()
        self._paho.on_message = self._record
        self._paho.connect("127.0.0.1", port)
        self._paho.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._paho.subscribe(f"{base}/{topics}", qos=qos)
        self._paho.loop_start()
        assert subscribed.wait(PATIENCE_S), "the broker did not confirm the subscription"

    def _record(self, _client, _data, message):
        now = time.monotonic()
        topic = message.topic.removeprefix(self.base + "/")
        payload = message.payload.decode(errors="backslashreplace")
        if topic.endswith("/result"):
            self._results.setdefault(topic.removesuffix("/result"), []).append(json.loads(payload))
        self.messages.append(Message(topic, payload, bool(message.retain), message.qos, now))
        self.latest[topic] = payload

    def publish(self, topic, payload, retain=False):
        if isinstance(payload, dict):
            payload = json.dumps(payload)
        sent = self._paho.publish(f"{self.base}/{topic}", payload, qos=1, retain=retain)
        sent.wait_for_publish(PATIENCE_S)

    def publish_quickly(self, whole_topic, payload, retain=False):
        """At QoS 0, and without waiting."""
        self._paho.publish(whole_topic, payload, retain=retain)

    def sync(self):
        """Waits until all that the broker had for this client has arrived."""
        marker = uuid.uuid4().hex
        self.publish("sync", marker)
        self.expect("sync", marker)

    def expect(self, topic, payload):
        wait_until(lambda: self.latest.get(topic) == payload, f"{payload!r} on {topic}")

    def json(self, topic):
        return json.loads(wait_until(lambda: self.latest.get(topic), topic))

    def history(self, topic):
        return [message.payload for message in self.messages if message.topic == topic]

    def results(self, display, at_least=0):
        results = self._results.setdefault(display, [])
        wait_until(lambda: len(results) >= at_least, f"{at_least} results of {display}")
        return list(results)

    def command(self, topic, payload, results=1):
        """Publishes, and returns the results that follow."""
        display = topic.split("/")[0]
        before = len(self.results(display))
        self.publish(topic, payload)
        return self.results(display, before + results)[before:]

    def close(self):
        self._paho.disconnect()
        self._paho.loop_stop()
