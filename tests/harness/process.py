import os
import re
import signal
import subprocess
import threading
import time
from pathlib import Path

PATIENCE_S = 40
"""How long any wait may take. It is only ever used up by a test that fails."""


def wait_until(condition, what, patience_s=PATIENCE_S, pause_s=0.01, or_else=str):
    """Returns the condition's first true value. `or_else` says more about a failure."""
    deadline = time.monotonic() + patience_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what} {or_else()}"
        time.sleep(pause_s)
    return value


def clean_environment(extra=None):
    inherited = {
        k: v
        for k, v in os.environ.items()
        if not re.match("DISPLAY2MQTT_|STATE_DIRECTORY|(?i:https?_proxy|no_proxy)", k)
    }
    return inherited | (extra or {})


class Process:
    """A child whose output is collected line by line."""

    def __init__(self, *command, env=None, **options):
        self.command = [str(part) for part in command]
        self.popen = subprocess.Popen(
            self.command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=clean_environment(env),
            encoding="utf-8",
            errors="backslashreplace",
            **options,
        )
        self.stdout = []
        self.stderr = []
        self._readers = [
            threading.Thread(target=self._collect, args=pair, daemon=True)
            for pair in ((self.popen.stdout, self.stdout), (self.popen.stderr, self.stderr))
        ]
        for reader in self._readers:
            reader.start()

    @staticmethod
    def _collect(stream, lines):
        with stream:
            for line in stream:
                lines.append(line.rstrip("\n"))

    @property
    def output(self):
        return "\n".join(self.stdout)

    @property
    def log(self):
        return "\n".join(self.stderr)

    def wait_for(self, text, count=1):
        """Returns the count-th line with this text in it."""

        def found():
            ended = not any(reader.is_alive() for reader in self._readers)
            lines = [line for line in self.stdout + self.stderr if text in line]
            assert len(lines) >= count or not ended, f"it ended without {text!r}:\n{self.log}"
            return lines[count - 1 : count]

        return wait_until(found, f"{text!r} from {self.command[0]}")[0]

    def first_line(self):
        return wait_until(lambda: self.stdout[:1], f"a first line from {self.command}")[0]

    def status(self, field):
        """A number from the kernel's account of it, such as VmHWM in KiB."""
        text = Path(f"/proc/{self.popen.pid}/status").read_text()
        return int(text.partition(f"\n{field}:")[2].split()[0])

    def is_frozen(self):
        """Whether it has had SIGSTOP."""
        if self.popen.poll() is not None:
            return False
        return "State:\tT" in Path(f"/proc/{self.popen.pid}/status").read_text()

    def type(self, line):
        self.popen.stdin.write(line + "\n")
        self.popen.stdin.flush()

    def wait(self, patience_s=PATIENCE_S):
        status = self.popen.wait(patience_s)
        self.popen.stdin.close()
        for reader in self._readers:
            reader.join(PATIENCE_S)
        return status

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(how)
        return self.wait()
