// The days and times of a schedule's periods, between the file's words and a form's fields.

export const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const WORDS = new Map([
  ["weekdays", "mon-fri"],
  ["weekend", "sat-sun"],
]);

/** "fri-mon" becomes four days. @param {unknown} text @returns {string[]} */
export function daysIn(text) {
  const days = String(text ?? "mon-sun")
    .toLowerCase()
    .split(",")
    .flatMap((part) => {
      const ends = (WORDS.get(part.trim()) ?? part).split(/\p{Pd}|−/u);
      const [first, last = first] = ends.map((end) => DAYS.indexOf(end.trim().slice(0, 3)));
      return Array.from(
        { length: ((last - first + 7) % 7) + 1 },
        (_, at) => DAYS[(first + at) % 7],
      );
    });
  return DAYS.filter((day) => days.includes(day));
}

/** Such as "mon-wed,sat". @param {string[]} days */
export function daysText(days) {
  const runs = DAYS.map((day) => (days.includes(day) ? day : "|"))
    .join(" ")
    .split("|")
    .map((run) => run.trim().split(" "))
    .filter(([first]) => first);
  return runs.map((run) => (run.length > 2 ? `${run[0]}-${run.at(-1)}` : run.join(","))).join(",");
}

/** "8:30 PM" becomes "20:30". @param {unknown} text */
export function timeIn(text) {
  const [, hours, minutes = "00", seconds = "", half] =
    /^(\d+)(?:[:.](\d\d))?(:\d\d)?\s*([ap])?/i.exec(String(text ?? "").trim()) ?? [];
  if (!hours) return "";
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
  return `${String(hour % 24).padStart(2, "0")}:${minutes}${seconds}`;
}
