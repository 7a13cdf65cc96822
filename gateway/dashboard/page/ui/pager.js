// The way from one page of a long list to the next.

/** @import { Window } from "../core/types.js" */
import { button, element, setText } from "./dom.js";

/** @param {(page: string) => void} onTurn */
export function pager(onTurn) {
  let page = 1;
  const previous = button("Previous", () => onTurn(String(page - 1)));
  const next = button("Next", () => onTurn(String(page + 1)));
  const place = element("span", { className: "note" });
  const made = element("nav", { className: "pager", ariaLabel: "List" }, previous, place, next);
  /** @param {Window | undefined} shown */
  function show(shown) {
    made.hidden = !shown || shown.pages === 1;
    if (!shown) return;
    page = shown.page;
    previous.disabled = page === 1;
    next.disabled = page === shown.pages;
    const [first, end, total] = [shown.first + 1, shown.end, shown.total].map((each) =>
      each.toLocaleString(),
    );
    setText(place, `${first} to ${end} of ${total}`);
  }
  return { element: made, show };
}
