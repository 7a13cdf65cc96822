// A schedule's times are shown in its gateway's zone. Here, UTC stands for that zone.

/** @import { Schedule } from "./types.js" */
import { serverNow } from "./link.js";
import { DAY_MS } from "./words.js";

/** Drops a time's offset. @param {string} time */
export const onItsClock = (time) => Date.parse(`${time.slice(0, 19)}Z`);

/** What the gateway's clock shows now. @param {Schedule} schedule */
export function localNow({ timezone, changes }) {
  const now = serverNow();
  try {
    return onItsClock(new Date(now).toLocaleString("sv", { timeZone: timezone }).replace(" ", "T"));
  } catch {
    // The browser does not know the zone's name, so today's offset has to do.
    const today = changes[0]?.time ?? "";
    return now + (onItsClock(today) - Date.parse(today) || 0);
  }
}

/** @param {number} time @param {Intl.DateTimeFormatOptions} parts */
export const say = (time, parts) =>
  new Date(time).toLocaleString([], { timeZone: "UTC", ...parts });

/** @param {number} time */
export const timeOfDay = (time) =>
  say(time, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });

/** "22:00", "08:00 tomorrow", or with the date. @param {number} time @param {Schedule} schedule */
export function when(time, schedule) {
  const days = Math.floor(time / DAY_MS) - Math.floor(localNow(schedule) / DAY_MS);
  const date = ` on ${say(time, { weekday: "short", day: "numeric", month: "short" })}`;
  return timeOfDay(time) + (["", " tomorrow"][days] ?? date);
}
