// One period of a schedule, as fields. What is not touched stays as the file has it.

/** @import { Table } from "../../core/setup.js" */
/** @import { Field } from "../../ui/form.js" */
import { DAYS, daysIn, daysText, timeIn } from "../../core/periods.js";
import { button, element } from "../../ui/dom.js";
import { tickList } from "../../ui/editor.js";
import { changesIn, form } from "../../ui/form.js";

/** @param {Table} period @returns {Field[]} */
const dateFields = (period) => [
  { name: "pick", label: "Pick a day", type: "date" },
  {
    name: "dates",
    label: "Dates",
    type: "text",
    value: [period.dates].flat().join(", "),
    limits: { required: true },
    hint: "Also 12-25 for every year, 2027-08-02..2027-08-15, or easter+1.",
  },
];

/** @param {Table} period @param {string[]} presets @param {() => void} onRemove */
export function periodRow(period, presets, onRemove) {
  const isSpecial = period.dates !== undefined;
  const oldDays = daysIn(period.days);
  const days = tickList(
    "Days",
    DAYS.map((day) => [day, day[0].toUpperCase() + day.slice(1)]),
    oldDays,
  );
  const dates = form(isSpecial ? dateFields(period) : [], {
    onChange() {
      const [list, picked] = [dates.input("dates"), dates.input("pick")];
      if (picked.value < "2000") return;
      list.value = [list.value.trim(), picked.value].filter(Boolean).join(", ");
      picked.value = "";
    },
  });
  const times = form([
    { name: "from", label: "From", type: "time", value: timeIn(period.from) },
    { name: "to", label: "To", type: "time", value: timeIn(period.to) },
    {
      name: "preset",
      label: "Preset",
      type: "choice",
      value: period.preset,
      choices: [...new Set([...presets, period.preset])].map((name) => [name, name]),
    },
  ]);
  const row = element(
    "li",
    {},
    isSpecial && dates.element,
    (!isSpecial || period.days) && days.element,
    times.element,
  );
  times.element.append(button("Leave out", () => (row.remove(), onRemove()), "quiet"));

  function read() {
    /** @type {Table} */
    const now = { ...period, ...changesIn(times) };
    if (days.values().length === 0) throw new Error("Tick at least one day in each row.");
    if (daysText(days.values()) !== daysText(oldDays)) now.days = daysText(days.values());
    if ("dates" in changesIn(dates)) {
      now.dates = dates
        .input("dates")
        .value.split(",")
        .map((date) => date.trim())
        .filter(Boolean);
    }
    if (isSpecial && now.dates.length === 0) throw new Error("Give each special day its date.");
    return Object.fromEntries(Object.entries(now).filter(([, value]) => value !== null));
  }
  return { element: row, isSpecial, read };
}
