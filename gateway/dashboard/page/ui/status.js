// How a display is, in a word and in a sentence, and the button that would put it right.

/** @import { Display } from "../core/types.js" */
import { send } from "../core/commands.js";
import { explain, isReadOnly } from "../core/freshness.js";
import { serverNow } from "../core/link.js";
import { ago, optionLabel, sentence } from "../core/words.js";
import { button, setText } from "./dom.js";

/** @type {Map<string, { word: string, tone: string, advice?: string }>} */
export const CONDITIONS = new Map(
  Object.entries({
    fault: { word: "Fault", tone: "bad" },
    hot: { word: "Hot", tone: "bad", advice: "It is too hot. Check its vents and fans." },
    offline: { word: "Offline", tone: "bad" },
    dark: { word: "Dark", tone: "bad" },
    wrong_source: { word: "Wrong input", tone: "warm" },
    no_signal: { word: "No signal", tone: "warm", advice: "Check the player and its cable." },
    left_on: { word: "Left on", tone: "warm" },
    problem: { word: "Problem", tone: "warm" },
    unreachable: { word: "Not known", tone: "unsure" },
    unknown: { word: "Not known yet", tone: "unsure" },
    changing: { word: "Changing", tone: "busy" },
    showing: { word: "Showing", tone: "good" },
    resting: { word: "Resting", tone: "calm" },
  }),
);

/** @param {Display} display */
export const conditionOf = ({ conditions }) =>
  CONDITIONS.get(conditions[0]) ?? { word: "", tone: "" };

/** @param {HTMLElement} pill @param {{ word: string, tone: string }} condition */
export function showPill(pill, { word, tone }) {
  pill.className = `pill ${tone}`;
  setText(pill, word);
}

/** Empty if nothing is wrong. @param {Display} display */
export function troubleOf(display) {
  const { conditions, faults, reason, since } = display;
  if (conditions[0] === "unreachable") return explain(display.freshness);
  if (!display.needs_attention) return "";
  const usual = new Map([
    ["offline", "It does not answer."],
    ["no_signal", "Its input has no signal."],
  ]);
  return [
    faults.length > 0 && `${faults.map(optionLabel).join(", ")}. It may need service.`,
    conditions.includes("hot") && CONDITIONS.get("hot")?.advice,

    sentence(reason) || usual.get(conditions.at(-1) ?? ""),
    conditions.includes("no_signal") && !reason && CONDITIONS.get("no_signal")?.advice,
    // The reason has the time of day in its gateway's zone, which may not be the reader's.
    since !== null && `It began ${ago(serverNow() - 1000 * since)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** Where no command can help, the display is read afresh. @param {Display} display */
function remedyTitle({ remedy, conditions }) {
  if (!remedy) return "Check again";
  if (remedy.power === "OFF") return "Switch off";
  if (remedy.power) return conditions.includes("offline") ? "Wake it" : "Switch on";
  return remedy.source ? `Switch to ${optionLabel(remedy.source)}` : "Show the picture";
}

/** @param {import("./feedback.js").Feedback} feedback */
export function remedyButton(feedback) {
  /** @type {Display} */
  let display;
  const made = button("", () => {
    const step = { targets: [display.id], values: display.remedy ?? undefined };
    feedback.follow(send(remedyTitle(display), [step], { name: display.name }));
  });
  /** @param {Display} latest */
  function show(latest) {
    display = latest;
    made.hidden = !display.needs_attention || isReadOnly();
    made.className = display.remedy ? "remedy mends" : "remedy";
    setText(made, made.hidden ? "" : remedyTitle(display));
  }
  return { element: made, show };
}
