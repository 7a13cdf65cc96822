"""A newcomer's first build."""

import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from bench.report import Figure
from harness.docs import ROOT


def clean_build():
    """In a copy of the sources, on two cores and without the compiler's cache."""

    def built_or_fetched(folder, names):
        at_top = [name for name in names if Path(folder) == ROOT and name.startswith("build")]
        return [".git", "node_modules", *at_top]

    cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[:2]))
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT, folder, ignore=built_or_fetched, dirs_exist_ok=True)
        started = time.monotonic()
        subprocess.run(
            ["taskset", "--cpu-list", cores, f"{folder}/run", "build"],
            env=os.environ | {"CCACHE_DISABLE": "1"},
            stdout=subprocess.DEVNULL,
            check=True,
        )
        return [Figure("A clean `./run build`", "s", time.monotonic() - started, target=180)]
