// The chart of a display's temperature, on Chart.js.

import { link, serverNow } from "../core/link.js";
import { clock, DAY_MS } from "../core/words.js";
import { element, setText } from "../ui/dom.js";

const MINUTE_MS = 60_000;

export function temperatureChart() {
  const canvas = element("canvas", { role: "img" });
  const caption = element("p", { className: "note" });
  const chart = new /** @type {any} */ (window).Chart(canvas, {
    type: "line",
    data: {
      datasets: [{ data: [], stepped: true, fill: "start", borderWidth: 2, pointRadius: 0 }],
    },
    options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: { mode: "nearest", axis: "x", intersect: false },
      plugins: {
        legend: { display: false },
        tooltip: {
          displayColors: false,
          callbacks: {
            title: (/** @type {any[]} */ [item]) => clock(item.parsed.x),
            label: (/** @type {any} */ item) => `${item.parsed.y} °C`,
          },
        },
      },
      scales: {
        x: {
          type: "linear",
          grid: { display: false },
          ticks: { callback: clock, maxRotation: 0, includeBounds: false },
        },
        y: {
          grid: { drawBorder: false },
          ticks: {
            callback: (/** @type {number} */ value) => `${value}°`,
            maxTicksLimit: 5,
            precision: 0,
          },
        },
      },
    },
  });

  /** @param {[number, number | null][]} history As of the server's last answer. */
  function show(history) {
    const now = serverNow();
    const [started, fetched] = [
      1000 * (link.status?.started ?? 0),
      1000 * (link.status?.time ?? 0),
    ];
    const points = history.map(([ago, y]) => ({ x: fetched - 1000 * ago, y }));
    const known = points.flatMap(({ y }) => y ?? []);
    const [lowest, highest] = [Math.min(...known), Math.max(...known)];
    const colour = (/** @type {string} */ name) =>
      getComputedStyle(document.body).getPropertyValue(name);
    const { x, y } = chart.options.scales;

    // A value holds until the next, which may be a gap, and the last until that answer.
    const data = points.flatMap((point, at) => [
      point,
      { x: points[at + 1]?.x ?? fetched, y: point.y },
    ]);
    Object.assign(chart.data.datasets[0], {
      data,
      borderColor: colour("--accent"),
      backgroundColor: colour("--accent-soft"),
    });
    x.min = Math.max(now - DAY_MS, Math.min(started, now - MINUTE_MS));
    x.max = now;
    const minutes = [1, 2, 5, 15, 30, 60, 120, 240, 360].find(
      (each) => 5 * each * MINUTE_MS >= now - x.min,
    );
    x.ticks.stepSize = (minutes ?? 360) * MINUTE_MS;
    x.ticks.color = y.ticks.color = colour("--muted");
    y.grid.color = x.grid.borderColor = colour("--line");
    [y.suggestedMin, y.suggestedMax] = known.length > 0 ? [lowest - 3, highest + 3] : [20, 60];
    chart.update();
    const present = points.at(-1)?.y ?? null;
    const ending = present === null || link.trouble ? "not known now" : `now ${present} °C`;
    canvas.ariaLabel =
      known.length > 0 ? `From ${lowest} to ${highest} °C, ${ending}` : "No temperature yet";
    setText(
      caption,
      now - started < DAY_MS
        ? `Since the dashboard started, at ${clock(started)}`
        : "The last 24 hours",
    );
  }
  return {
    parts: [element("div", { className: "chart" }, canvas), caption],
    show,
    close: () => chart.destroy(),
  };
}
