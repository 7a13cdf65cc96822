import argparse
import contextlib
import io
import resource
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from bench import build, changes, dashboard, distance, history, line, scale, scan, storage
from bench.report import HEADER, Figure, chart
from harness.docs import ROOT, table
from harness.site import PO_55, Site


def on_a_site(work, *arguments):
    """The parts' logs are shown only if it fails."""
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()) as logs:
        try:
            with Site(ROOT / "build", Path(folder)) as site:
                return work(site, *arguments)
        except Exception as error:
            raise RuntimeError(
                f"{logs.getvalue()[-4000:]}\n{work.__name__}{arguments}: {error!r}"
            ) from error


def line_figures(peer):
    """These mostly wait for the wire, so they run side by side."""
    compared = [
        (
            "Command to wire, 8 displays polled without pause, mean",
            "ms",
            1.02,
            line.command_to_wire,
            8,
        ),
        ("The same with 4 of the 8 dead", "ms", 1.02, line.command_to_wire, 4),
        ("Slider, 30 values in 1.5 s: the last to the display", "s", 1, line.slider),
        ("One write to each of 8 displays", "s", 1.02, line.write_to_each),
    ]
    with ProcessPoolExecutor(20) as pool:

        def both(work, *arguments):
            return [
                pool.submit(on_a_site, work, each, *arguments)
                for each in [None, peer][: 2 if peer else 1]
            ]

        runs = [both(*row[3:]) for row in compared]
        quiet, hop = both(line.quiet_line), pool.submit(on_a_site, line.broker_hop)
        alone = [
            (line.broadcast,),
            (line.start_up, "nec-lcd8205-basic", 26),
            (line.start_up, PO_55, 32),
        ]
        alone = [pool.submit(on_a_site, *work) for work in alone]

    def figure(work, unit, futures, pick, limit=None, factor=None):
        ours, theirs = ([pick(future.result()) for future in futures] + [None])[:2]
        return Figure(work, unit, ours, limit, theirs, factor * limit if factor else theirs)

    figures = [
        figure(work, unit, futures, lambda result: result[0], futures[0].result()[1], factor)
        for (work, unit, factor, *_), futures in zip(compared, runs, strict=True)
    ]
    broken = [sum(future.result()[2] for future in side) for side in zip(*runs, strict=True)]
    return [
        *figures,
        Figure("Gaps broken in these four", "", broken[0], None, broken[1] if peer else None, 0),
        figure(
            "Quiet line: publish to wire, median",
            "ms",
            quiet,
            lambda r: statistics.median(r[0]),
            hop.result(),
        ),
        figure("… the slowest of 40", "ms", quiet, lambda r: max(r[0]))._replace(target=None),
        figure(
            "Quiet line: reply to state, median",
            "ms",
            quiet,
            lambda r: statistics.median(r[1]),
            hop.result(),
        ),
        figure("… the slowest of 40", "ms", quiet, lambda r: max(r[1]))._replace(target=None),
        figure("Peak memory, one display", "MiB", quiet, lambda r: r[2])._replace(target=11),
        *(each for future in alone for each in future.result()),
    ]


def scale_figures(counts):
    base_kib, figures = on_a_site(scale.at_rest)
    for count in counts:
        figures += on_a_site(scale.one_gateway, count, base_kib)
    return figures + on_a_site(scale.broker_load)


def fleet_figures():
    works = [(work, version) for work in [scale.fleet, scale.bridged] for version in ["3.1.1", "5"]]
    return [figure for work in works for figure in on_a_site(*work)]


def broker_figures():
    works = [(distance.far_away, "3.1.1"), (distance.far_away, "5"), (distance.among_old_topics,)]
    return [figure for work in works for figure in on_a_site(*work)]


def schedule_figures(count):
    return [figure for _ in range(5) for figure in on_a_site(changes.scheduled_change, count)]


def storage_figures():
    works = [(storage.one_day, 0), (storage.one_day, 4), (storage.idle_calendar,)]
    return [figure for work in works for figure in on_a_site(*work)]


def main():
    parts = {
        "line": lambda: line_figures(options.peer),
        "scale": lambda: scale_figures(options.displays),
        "broker": broker_figures,
        "fleet": fleet_figures,
        "schedule": lambda: schedule_figures(max(options.displays)),
        "reload": lambda: on_a_site(changes.reload_of_one, max(options.displays)),
        "page": lambda: on_a_site(dashboard.one_large_gateway, max(options.displays)),
        "head-office": lambda: on_a_site(dashboard.many_gateways, max(options.displays) // 2),
        "history": lambda: on_a_site(history.large_history, max(options.displays) // 20),
        "scan": lambda: on_a_site(scan.network_scan),
        "storage": storage_figures,
        "build": build.clean_build,
    }
    parser = argparse.ArgumentParser("./run bench", description="All of it takes about 30 minutes.")
    parser.add_argument("--peer", type=Path, help="the binary of modmqttd")
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    parser.add_argument("--displays", type=int, nargs="+", default=[100, 1000, 10_000])
    parser.add_argument("--chart", type=Path, help="write the line's figures to this SVG file")
    options = parser.parse_args()
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    for name in options.only:
        figures = parts[name]()
        print(table(HEADER, [figure.row() for figure in figures]), flush=True)
        if name == "scan":
            columns = ["Model", "Serial port", "Serial server", "Its own LAN port"]
            print(table(columns, scan.quick_scans(ROOT / "build")))
        if name == "line" and options.chart:
            options.chart.write_text(chart(figures[:4]))


if __name__ == "__main__":
    main()
