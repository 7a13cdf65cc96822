"""What a day costs the SD card, and how long the calendar takes."""

import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

from bench.report import Figure


@contextmanager
def own_card(site):
    """A folder on an ext4 of its own, and a function for the bytes written to its device.

    Without the right to mount one, it is an ordinary folder and the function is None.
    """
    image, folder = site.folder / "card", site.folder / "state"
    folder.mkdir()
    options = "lazy_itable_init=0,lazy_journal_init=0"
    subprocess.run(
        ["/sbin/mke2fs", "-qt", "ext4", "-b4096", "-E", options, image, "64M"],
        check=True,
        stdout=subprocess.DEVNULL,
    )
    if subprocess.run(["mount", "-o", "loop,noatime", image, folder], check=False).returncode != 0:
        yield folder, None
        return
    try:
        device = subprocess.check_output(["findmnt", "-no", "SOURCE", folder], text=True).strip()
        counters = Path(f"/sys/block/{Path(device).name}/stat")
        yield folder, lambda: int(counters.read_text().split()[6]) * 512
    finally:
        subprocess.run(["umount", folder], check=True)


def one_day(site, sensor_hours):
    day = f"A day of 20 displays, {sensor_hours} h of it with a motion sensor"
    with own_card(site) as (folder, on_device):
        before = on_device() if on_device else 0
        command = [site.build_dir / "tests/storage_day", folder, str(sensor_hours)]
        written, batches, events = map(int, subprocess.check_output(command).split())
        in_all = (on_device() - before) / 1e6 if on_device else None
        size = (folder / "gateway.sqlite").stat().st_size
    return [
        Figure(f"{day}: written by the gateway", "MB", written / 1e6, target=5),
        Figure("… with ext4's own records (needs root)", "MB", in_all, target=5),
        Figure("… batches", "", batches),
        Figure("… events", "", events),
        Figure("… size of the file", "kB", size / 1e3),
    ]


def idle_calendar(site):
    """The worst case: 1,000 periods, of which none ever brings another preset."""
    daily = [
        f"{{ from = '{n // 60:02}:{n % 60:02}', to = '23:00', preset = 'a' }}" for n in range(500)
    ]
    dated = [
        f"{{ dates = '{2027 + n % 8}-{1 + n % 12:02}-{1 + n % 28:02}', preset = 'a' }}"
        for n in range(500)
    ]
    schedule = (
        f"[schedules.s]\ndisplays = ['a']\ndefault = 'a'\nperiods = [{', '.join(daily + dated)}]"
    )
    display = {"model": "lg-tv", "port": "/dev/null"}
    file = site.config({"a": display}, more=f"[presets.a]\npower = 'ON'\n{schedule}")

    def milliseconds(days):
        started = time.monotonic()
        subprocess.run(
            [site.binary, "schedule", "-c", file, f"--days={days}"], capture_output=True, check=True
        )
        return 1000 * (time.monotonic() - started)

    loading, in_all = (min(milliseconds(days) for _ in range(5)) for days in (0, 8 * 366))
    return [
        Figure("Starting, and checking 1,000 periods that change nothing", "ms", loading),
        Figure("… and looking eight years ahead through them", "ms", in_all - loading),
    ]
