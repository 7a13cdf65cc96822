"""A shop's month, minute by minute. It gives a gateway's events, and apart from them the truth."""

from collections import Counter, defaultdict
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from harness.scripted_gateway import PROBLEMS, screen_status

MINUTE = timedelta(minutes=1)
WATTS = {"on": 140, "standby": 0.5}
DISPLAYS = {"door": {"watts": WATTS}, "menu": {"watts": {"on": 75, "standby": 0}}, "hall": {}}
LIT = {"showing", "left_on", "wrong_source", "no_signal"}


class Month:
    """March 2025, in which both Berlin and Seattle change to summer time, on different days."""

    def __init__(self, zone):
        self.zone = ZoneInfo(zone)
        self.events = []
        self.minutes = defaultdict(list)
        self._truth = defaultdict(Counter)
        self._seq, self._lag = 0, timedelta(0)
        self._told, self._last = {}, {}
        now = self._at("02-26 00:00").astimezone(UTC)
        while now < self._at("04-03 00:00"):
            self._live(now)
            now += MINUTE

    def _at(self, text):
        return datetime.fromisoformat(f"2025-{text}").replace(tzinfo=self.zone)

    def _iso(self, now):
        return (now - self._lag).astimezone(self.zone).isoformat()

    def _add(self, now, kind, **members):
        self._seq += 1
        head = {"journal": "a", "seq": self._seq, "time": self._iso(now), "type": kind}
        self.events.append(head | members)

    @staticmethod
    def _plan(key, local):
        if key == "hall":
            return "ON"
        if "03-14 20:00" <= local < "03-15 01:30":
            return "ON"  # A hold keeps it open.
        if "03-20 12:00" <= local < "03-20 15:00":
            return "OFF"  # And one closes it.
        return "ON" if "08:00" <= local[6:] < "20:00" else "OFF"

    @staticmethod
    def _status(key, local, plan):
        mishaps = [
            ("door", "03-04 09:14", "03-04 11:00", "dark"),
            ("door", "03-04 11:00", "03-04 11:30", "wrong_source"),
            ("door", "03-06 22:00", "03-06 23:00", "left_on"),
            ("menu", "03-10 19:00", "03-11 10:00", "offline"),
            ("hall", "02-28 23:00", "03-01 01:00", "no_signal"),
            ("hall", "03-09 01:00", "03-09 04:00", "no_signal"),
            ("hall", "03-30 01:00", "03-30 04:00", "dark"),
            ("hall", "03-31 23:30", "04-01 02:00", "offline"),
        ]
        if key != "hall" and local[6:] == "08:00":
            return "changing"
        for whose, start, end, status in mishaps:
            if whose == key and start <= local < end:
                return status
        return "showing" if plan == "ON" else "resting"

    def _run_gateway(self, now, local):
        """Returns whether what it reports in this minute can be placed in time."""
        if local == "03-12 19:00":
            self._alive = self._iso(now)
        elif local == "03-13 09:30":  # After a power cut, with a clock that has stood still
            self._lag = timedelta(hours=14, minutes=30)
            self._seq += 100_000
            self._add(now, "started", last_alive=self._alive)
            self._lag, self._told = timedelta(0), {}
            self._add(now, "clock", **{"from": self._alive})
        elif local == "03-18 13:00":
            self._add(now, "stopped")
        elif local == "03-18 13:20":
            self._add(now, "started", last_alive=self._iso(now - 20 * MINUTE))
            self._told = {}
        elif local in ("03-14 20:00", "03-20 12:00"):
            self._add(now, "hold", schedule="shop", preset="other", until=None, by="reception")
        elif local == "03-25 12:00":
            self._add(now, "configuration", added=[], changed=[], removed=["displays.menu"])
        return not (
            "03-12 19:00" <= local < "03-13 09:30" or "03-18 13:00" <= local < "03-18 13:20"
        )

    def _live(self, now):
        local = now.astimezone(self.zone).strftime("%m-%d %H:%M")
        is_running = self._run_gateway(now, local)
        for key in DISPLAYS:
            if key == "menu" and local >= "03-25 12:00":
                continue
            day = self._truth[key, local[:5]]
            if not is_running:
                day["unknown_s"] += 60 * (self._last[key][0] == "ON")
                continue
            plan = self._plan(key, local)
            status = self._status(key, local, plan)
            if self._told.get(key) != (plan, status):
                self._add(now, "screen-status", display=key, **screen_status(status, plan))
                if status == "changing":
                    change = {"attribute": "power", "from": "OFF", "to": "ON", "cause": "schedule"}
                    self._add(now, "changed", display=key, by="shop", **change)
            self.minutes[key].append((local, (plan, status)))
            if plan == "ON":
                day["problem_s" if status in PROBLEMS else f"{status}_s"] += 60
                day["outages"] += status in PROBLEMS and self._last[key][1] not in PROBLEMS
            day["on_s"] += 60 * (status in LIT or status == "changing")
            day["off_s"] += 60 * (status in ("resting", "dark"))
            self._told[key] = self._last[key] = plan, status

    def figures(self, key, first, last):
        """For days such as "03-01"."""
        days = [
            each
            for (whose, day), each in self._truth.items()
            if whose == key and first <= day <= last
        ]
        total = sum(days, Counter())
        parts = ["showing_s", "problem_s", "changing_s", "unknown_s"]
        figures = {name: total[name] for name in [*parts, "outages", "on_s"]}
        judged = total["showing_s"] + total["problem_s"]
        figures["planned_s"] = sum(total[name] for name in parts)
        figures["availability"] = total["showing_s"] / judged if judged else None
        figures["energy_kwh"] = figures["saved_kwh"] = None
        if watts := DISPLAYS[key].get("watts"):
            used = total["on_s"] * watts["on"] + total["off_s"] * watts["standby"]
            figures["energy_kwh"] = used / 3.6e6
            figures["saved_kwh"] = ((total["on_s"] + total["off_s"]) * watts["on"] - used) / 3.6e6
        return figures
