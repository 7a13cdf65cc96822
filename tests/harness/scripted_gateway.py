"""A gateway as another program might play it, with only what the docs of the events promise."""

import json
import threading

from harness.client import new_paho_client
from harness.process import PATIENCE_S

SWITCH = {"power": {"kind": "switch", "access": "rw"}}
PROBLEMS = {"offline", "left_on", "dark", "wrong_source", "no_signal"}


def screen_status(status, power="ON", reason="It is not as it should be."):
    is_problem = status in PROBLEMS
    expected = {"power": power} if power else {}
    reason = reason if is_problem else None
    return {"status": status, "problem": is_problem, "expected": expected, "reason": reason}


class ScriptedGateway:
    def __init__(self, site, name, displays, zone="Europe/Berlin", events=()):
        """`displays` has each one's own members of `info`."""
        self.name = name
        self.events = list(events)
        self.journal = self.events[-1]["journal"] if self.events else "first"
        self.answers = True
        self.requests = []
        self._base = f"display2mqtt/{name}"
        self._paho = new_paho_client()
        subscribed = threading.Event()
        self._paho.on_subscribe = lambda *_: subscribed.set()
        self._paho.on_message = lambda _client, _data, message: self._answer(message.payload)
        self._paho.connect("127.0.0.1", site.broker.port)
        self._paho.subscribe(f"{self._base}/bridge/get")
        self._paho.loop_start()
        site.callback(self.close)
        assert subscribed.wait(PATIENCE_S)
        for key, info in displays.items():
            self.retain(f"{key}/info", {"name": key} | info | {"attributes": SWITCH})
            self.retain(f"{key}/state", {"power": "ON"})
            self.retain(f"{key}/availability", "online")
        self.retain("bridge/info", {"version": "0", "displays": list(displays), "timezone": zone})
        self.retain("bridge/health", {"uptime_s": 1000, "interval_s": 3600})
        self.retain("bridge/availability", "online")

    def publish(self, topic, payload, retain=False):
        text = payload if isinstance(payload, str) else json.dumps(payload)
        return self._paho.publish(f"{self._base}/{topic}", text, retain=retain)

    def retain(self, topic, payload):
        self.publish(topic, payload, retain=True).wait_for_publish(PATIENCE_S)

    def show(self, key, status, since="2027-03-30T09:14:02+02:00", **more):
        self.retain(f"{key}/screen-status", screen_status(status, **more) | {"since": since})

    def add(self, time, kind, is_published=True, **members):
        seq = self.events[-1]["seq"] + 1 if self.events else 1
        event = {"journal": self.journal, "seq": seq, "time": time, "type": kind} | members
        self.events.append(event)
        if is_published:
            self.publish("bridge/event", event)

    def _answer(self, request):
        after = json.loads(request)["events_after"]
        self.requests.append(after)
        wanted = [e for e in self.events if e["journal"] == self.journal and e["seq"] > after]
        if self.answers:
            answer = {"journal": self.journal, "events": wanted[:200], "more": len(wanted) > 200}
            self.publish("bridge/event-replay", answer)

    def close(self):
        self._paho.disconnect()
        self._paho.loop_stop()
