// The channels that alerts go to, how their last deliveries went, and a test for each.

/** @import { Alerts, Channel, Delivery, View } from "../core/types.js" */
import { isManager } from "../core/freshness.js";
import { link, refresh } from "../core/link.js";
import { ask, messageOf } from "../core/server.js";
import { clock, count, sentence } from "../core/words.js";
import { button, element, keyedRows, setChildren, setText, whenChanged } from "../ui/dom.js";
import { advice } from "../ui/history_parts.js";
import { showPill } from "../ui/status.js";
import { editChannel } from "./channel_editor.js";

const FORMATS = new Map(
  Object.entries({ json: "Webhook", ntfy: "ntfy", slack: "Slack", teams: "Teams", mail: "Mail" }),
);

/** @param {number} seconds */
const lengthWords = (seconds) =>
  seconds % 60 === 0 && seconds > 0 ? count(seconds / 60, "minute") : count(seconds, "second");

/** @param {string} what @param {Delivery} delivery */
const outcomeWords = (what, { time, error }) =>
  error
    ? `${what} failed at ${clock(1000 * time)}. ${sentence(error)}`
    : `${what} was delivered at ${clock(1000 * time)}.`;

/** By the latest of them. @param {(Delivery | null)[]} deliveries */
function conditionOf(...deliveries) {
  const [latest] = deliveries.flatMap((each) => each ?? []).sort((a, b) => b.time - a.time);
  if (link.trouble || !latest)
    return { word: latest ? "Not known" : "Not tried yet", tone: "unsure" };
  return latest.error ? { word: "Failing", tone: "bad" } : { word: "Working", tone: "good" };
}

/** @param {Channel} channel */
function queueWords({ open, waiting, send_at, is_failing }) {
  const next = `${is_failing ? "The next try is" : "That is due"} at ${clock(1000 * (send_at ?? 0))}.`;
  return [
    open > 0 &&
      `It has been told of ${count(open, "problem")} that ${open === 1 ? "is" : "are"} still open.`,
    waiting > 0 && `It is yet to be told of ${count(waiting, "change")}. ${next}`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** @param {Channel} first */
function channelPanel({ id, format }) {
  const [pill, scope] = [element("span"), element("p", { className: "note" })];
  const [last, subject, queue] = [element("p"), element("p", { className: "note" }), element("p")];
  const tested = element("p", { role: "status" });
  let [refusal, askedAt] = ["", 0];
  const tester = button("Send a test", async () => {
    [refusal, askedAt, link.hurriesUntil] = ["", Date.now(), Date.now() + 3000];
    await ask("page/test-channel", { body: { channel: id } }).catch(
      (error) => (refusal = messageOf(error)),
    );
    refresh();
  });
  tester.ariaLabel = `Send a test to ${id}`;
  tester.className = "more";
  const editor = button("Edit", () => editChannel(format === "mail", id));
  editor.ariaLabel = `Edit ${id}`;

  /** @param {Channel} channel */
  function update(channel) {
    const { format, gateways, after_s, is_failing, test } = channel;
    const isTesting = channel.is_testing || Date.now() < askedAt + 300;
    showPill(pill, is_failing ? conditionOf(channel.last) : conditionOf(test, channel.last));
    const whose = gateways.length > 0 ? gateways.join(", ") : "all gateways";
    setText(
      scope,
      `${FORMATS.get(format)}, for problems of ${whose} that last ${lengthWords(after_s)}`,
    );
    setText(
      last,
      channel.last ? outcomeWords("The last alert", channel.last) : "No alert has been sent yet.",
    );
    setText(subject, channel.last?.title ?? "");
    setText(queue, queueWords(channel));
    const result = isTesting ? "Sending a test…" : test && outcomeWords("The last test", test);
    setText(tested, refusal || (result ?? ""));
    tester.hidden = editor.hidden = !isManager();
    tester.disabled = Boolean(link.trouble);
  }
  const head = element("div", { className: "title" }, element("h2", {}, id), pill, tester, editor);
  const panel = element(
    "section",
    { className: "panel channel" },
    head,
    scope,
    last,
    subject,
    queue,
    tested,
  );
  return { element: panel, update };
}

/** @param {NonNullable<Alerts["heartbeat"]>} heartbeat */
function heartbeatPanel({ every_s, last }) {
  const pill = element("span");
  showPill(pill, conditionOf(last));
  return element(
    "section",
    { className: "panel channel" },
    element("div", { className: "title" }, element("h2", {}, "Heartbeat"), pill),
    element("p", { className: "note" }, `Every ${lengthWords(every_s)}, while the broker is up`),
    last && element("p", {}, outcomeWords("The last one", last)),
  );
}

/** @param {Alerts} alerts */
function notesOn({ file, channels, settings_error, store_error }) {
  const rejected = advice(
    "warm",
    "The settings have a mistake.",
    "Those from before stay in force. Correct the file, and reload it again.",
  );
  rejected.append(element("pre", {}, settings_error));
  const how = file
    ? `Add a channel here, or to ${file}.`
    : "An admin can add a channel, if the dashboard was started with --data-dir or --settings.";
  const none = link.status?.user.sees_all
    ? advice("calm", "Nobody is told of problems yet.", how)
    : advice("calm", "The channels are not shown.", "They concern all gateways.");
  return [
    ...(settings_error ? [rejected] : []),
    ...(store_error
      ? [advice("warm", "Alerts are sent, but not remembered.", sentence(store_error))]
      : []),
    ...(channels.length === 0 ? [none] : []),
  ];
}

/** @returns {View} */
export function alertsView() {
  /** @type {Alerts | undefined} */
  let alerts;
  const [notes, list, heartbeat] = [element("div"), element("div"), element("div")];
  const panelsFor = keyedRows(channelPanel, ({ id, format }) => `${id} ${format}`);
  const adders = element(
    "div",
    { className: "verbs" },
    button("Add a webhook", () => editChannel(false)),
    button("Add mail", () => editChannel(true)),
  );
  const [ifNewNotes, ifNewBeat] = [whenChanged(), whenChanged()];

  function update() {
    if (!alerts) return;
    const shown = alerts;
    adders.hidden = !shown.file;
    ifNewNotes([shown.settings_error, shown.store_error, shown.channels.length], () =>
      notes.replaceChildren(...notesOn(shown)),
    );
    setChildren(list, panelsFor(shown.channels));
    ifNewBeat([shown.heartbeat, link.trouble], () =>
      heartbeat.replaceChildren(shown.heartbeat ? heartbeatPanel(shown.heartbeat) : ""),
    );
  }
  const head = element("header", { className: "page-head" }, element("h1", {}, "Alerts"), adders);
  adders.hidden = true;
  return {
    element: element("div", {}, head, notes, list, heartbeat),
    title: () => "Alerts",
    request: () => ["alerts", {}],
    take: (latest) => void (alerts = latest),
    update,
  };
}

/** For the top of the overview: what keeps the dashboard from telling or from recording. */
export function ownTroubles() {
  const made = element("div");
  const ifNew = whenChanged();
  function show() {
    const { history, failing_channels = 0, has_rejected_settings } = link.status ?? {};
    ifNew([history?.error, failing_channels, has_rejected_settings], () => {
      made.replaceChildren();
      if (history?.error) {
        made.append(advice("bad", "The history is not being recorded.", sentence(history.error)));
      }
      if (failing_channels > 0 || has_rejected_settings) {
        const headline =
          failing_channels > 0
            ? "Alerts cannot be delivered."
            : "The dashboard's settings have a mistake.";
        const notice = advice(failing_channels > 0 ? "bad" : "warm", headline, "");
        notice.append(element("a", { className: "more", href: "#/alerts" }, "See why"));
        made.append(notice);
      }
    });
  }
  return { element: made, show };
}
