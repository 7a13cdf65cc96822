// A list of events from the newest, which keeps up with new ones until older ones are asked for.

/** @import { ActivityPage, Gap, JournalEvent } from "../core/types.js" */
import { accountOf } from "../core/events.js";
import { link } from "../core/link.js";
import { SlowQuery } from "../core/query.js";
import { clock } from "../core/words.js";
import { onItsClock, say } from "../core/zone.js";
import { button, element, keyedRows, setChildren, setText } from "../ui/dom.js";

/** @typedef {{ id: string, time: number, make: () => HTMLElement }} Line */

/** On the gateway's clock, with its offset if the reader's is another. @param {string} time */
function timeOf(time) {
  const offset = onItsClock(time) - Date.parse(time);
  const isReaders = offset === -60_000 * new Date(time).getTimezoneOffset();
  const day = say(onItsClock(time), { weekday: "short", day: "numeric", month: "short" });
  const words = `${day}, ${time.slice(11, 19)}${isReaders ? "" : ` ${time.slice(19)}`}`;
  return element("time", { dateTime: time, title: time }, words);
}

/** @param {JournalEvent} event @param {string | undefined} name Without one, the place is left out. */
function eventLine(event, name) {
  const { gateway, display } = event;
  const { what, why } = accountOf(event);
  const place = display
    ? element("a", { href: `#/display/${gateway}/${display}` }, name, " ")
    : element("a", { href: `#/gateways?${new URLSearchParams({ gateway })}` }, gateway);
  if (display) place.append(element("span", { className: "note" }, gateway));
  return element(
    "li",
    { className: event.problem ? "bad problem" : "" },
    timeOf(event.time),
    name !== undefined && place,
    element(
      "div",
      {},
      element("span", { className: "what" }, what),
      event.simulated === true && element("span", { className: "pill busy" }, "Simulated"),
      why && element("p", { className: "note" }, why),
    ),
  );
}

/** @param {Gap} gap */
function gapLine({ gateway, since, until, is_lost }) {
  const [from, to] = [since, until].map((time) => clock(Date.parse(time)));
  const words = `Any events of ${gateway} from ${from} to ${to} ${is_lost ? "are lost" : "have not been fetched"}.`;
  return element("li", { className: "gap" }, words);
}

/** @param {ActivityPage[]} pages @param {boolean} hasPlaces @returns {Line[]} */
function linesOf(pages, hasPlaces) {
  const lines = pages.flatMap(({ events, names }) =>
    events.map((event) => {
      const name = hasPlaces ? (names[`${event.gateway}/${event.display}`] ?? "") : undefined;
      const id = [event.gateway, event.journal, event.seq, event.time, name].join();
      return { id, time: Date.parse(event.time), make: () => eventLine(event, name) };
    }),
  );
  for (const gap of pages.flatMap(({ gaps }) => gaps)) {
    const [id, time] = [JSON.stringify(gap), Date.parse(gap.since)];
    const place = lines.findIndex((line) => line.time <= time);
    if (!lines.some((line) => line.id === id)) {
      lines.splice(place < 0 ? lines.length : place, 0, { id, time, make: () => gapLine(gap) });
    }
  }
  return lines;
}

/** @param {number} pageSize @param {boolean} hasPlaces */
export function eventList(pageSize, hasPlaces) {
  /** @type {SlowQuery<ActivityPage>} Always for the last page. */
  const query = new SlowQuery("activity");
  /** @type {ActivityPage[]} */
  let earlier = [];
  /** @type {Record<string, string>} */
  let filters = {};
  let [wanted, revision] = [1, ""];
  const list = element("ol", { className: `events${hasPlaces ? " with-places" : ""}` });
  const note = element("p", { className: "note", role: "status" });
  const rowsFor = keyedRows((/** @type {Line} */ { make }) => ({ element: make(), update() {} }));
  const pages = () => [...earlier, ...(query.answer ? [query.answer] : [])];
  const found = () => pages().reduce((sum, { events }) => sum + events.length, 0);
  const older = button("Show older", () => ((wanted = found() + 1), show(filters)));

  /** @param {Record<string, string>} latest */
  function show(latest) {
    if (JSON.stringify(latest) !== JSON.stringify(filters)) [earlier, wanted] = [[], 1];
    // The server looks only so far for a rare kind of event, and is then asked to go on.
    else if (query.answer?.next && found() < wanted) earlier.push(query.answer);
    filters = latest;
    const present = `${link.status?.run} ${link.status?.history?.revision}`;
    const isStale = earlier.length === 0 && present !== revision && !query.isBusy;
    if (isStale) revision = present;
    query.want({ ...filters, limit: String(pageSize), next: earlier.at(-1)?.next ?? "" }, isStale);

    setChildren(list, rowsFor(linesOf(pages(), hasPlaces)));
    older.hidden = !pages().at(-1)?.next;
    older.disabled = !query.answer;
    const nothing = found() === 0 ? "Nothing of that kind has been recorded." : "";
    setText(note, query.error || (query.answer ? nothing : "Looking…"));
  }
  return {
    element: element("div", {}, list, note, element("div", { className: "pager" }, older)),
    show,
    isSimulated: () => pages().some(({ events }) => events.some((event) => event.simulated)),
    close: () => query.cancel(),
  };
}
