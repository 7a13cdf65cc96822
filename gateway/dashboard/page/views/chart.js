// The chart of a display's temperature, on Chart.js.

import { link, serverNow } from "../core/link.js";
import { clock, DAY_MS } from "../core/words.js";
import { button, element, setText } from "../ui/dom.js";

const MINUTE_MS = 60_000;

const SPANS = { Day: 1, Week: 7, Month: 31, Year: 366 };
const STEPS_IN_MINUTES = [1, 2, 5, 15, 30, 60, 120, 240, 360, 1440, 2880, 10_080, 43_200, 129_600];

/** @param {() => void} onNewSpan */
export function temperatureChart(onNewSpan) {
  let days = 1;
  const buttons = Object.entries(SPANS).map(([label, length]) =>
    Object.assign(
      button(label, () => ((days = length), onNewSpan()), "chip"),
      { value: String(length) },
    ),
  );
  const spans = element(
    "div",
    { className: "chips spans", role: "group", ariaLabel: "Span" },
    ...buttons,
  );
  /** @param {number} time */
  const tick = (time) =>
    chart.options.scales.x.ticks.stepSize < DAY_MS
      ? clock(time)
      : new Date(time).toLocaleDateString([], { day: "numeric", month: "short" });
  const canvas = element("canvas", { role: "img" });
  const caption = element("p", { className: "note" });
  /** @type {any} */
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
          ticks: { callback: tick, maxRotation: 0, includeBounds: false },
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
    const first = Math.min(started, points[0]?.x ?? now, now - MINUTE_MS);
    x.min = Math.max(now - days * DAY_MS, first);
    x.max = now;
    const minutes = STEPS_IN_MINUTES.find((each) => 5 * each * MINUTE_MS >= now - x.min);
    x.ticks.stepSize = (minutes ?? 360) * MINUTE_MS;
    x.ticks.color = y.ticks.color = colour("--muted");
    y.grid.color = x.grid.borderColor = colour("--line");
    [y.suggestedMin, y.suggestedMax] = known.length > 0 ? [lowest - 3, highest + 3] : [20, 60];
    chart.update();
    const present = points.at(-1)?.y ?? null;
    const ending = present === null || link.trouble ? "not known now" : `now ${present} °C`;
    canvas.ariaLabel =
      known.length > 0 ? `From ${lowest} to ${highest} °C, ${ending}` : "No temperature yet";
    spans.hidden = !link.status?.history;
    for (const each of buttons) each.ariaPressed = String(Number(each.value) === days);
    const since = spans.hidden
      ? `Since the dashboard started, at ${clock(started)}`
      : `Since ${clock(first)}`;
    const whole = days === 1 ? "The last 24 hours" : `The last ${days} days`;
    setText(
      caption,
      (now - first < days * DAY_MS ? since : whole) +
        (days > 1 ? ", with the peaks of earlier days" : ""),
    );
  }
  return {
    days: () => String(days),
    parts: [spans, element("div", { className: "chart" }, canvas), caption],
    show,
    close: () => chart.destroy(),
  };
}
