// The inputs that send commands. None of them sends anything by accident, whether it is used by
// mouse, touch or keyboard.

import { button, element, whenChanged } from "./dom.js";

const DRAG_PX = 8;
const KEYS_REST_MS = 300;
/** A browser imitates the mouse for this long after a touch. */
const AFTER_TOUCH_MS = 500;

/**
 * A switch that shows only what it is told. Neither on nor off is `null`.
 * @param {(on: boolean) => void} onWish
 */
export function toggle(onWish) {
  const made = button("", () => onWish(made.ariaChecked !== "true"), "toggle");
  made.role = "switch";
  /** @param {unknown} value */
  const show = (value) => {
    made.ariaChecked = String(value === "ON");
    made.classList.toggle("unknown", value !== "ON" && value !== "OFF");
  };
  return { element: made, show };
}

/**
 * A finger must drag it sideways. One that scrolls the page or only taps sends nothing.
 * @param {Partial<HTMLInputElement>} limits
 * @param {{ onMove: (value: string) => void, onEnd: (value: number | null) => void }} handlers
 *   `onEnd` gets null if the value is to stay as it was.
 */
export function slider(limits, { onMove, onEnd }) {
  const input = element("input", { type: "range", ...limits });
  /** @type {{ x: number, y: number, isDrag?: boolean } | undefined} */
  let touch;
  let touchedAt = -Infinity;
  let [isPressed, hasMoved, start, timer] = [false, false, "", 0];

  /** @param {boolean} isWanted */
  function end(isWanted) {
    const isChange = isWanted && hasMoved && input.value !== start;
    [isPressed, hasMoved, touch, timer] = [false, false, undefined, 0];
    onEnd(isChange ? Number(input.value) : null);
  }

  input.onpointerdown = ({ pointerType, clientX, clientY }) => {
    clearTimeout(timer);
    isPressed = true;
    if (pointerType !== "mouse") touch = { x: clientX, y: clientY };
  };
  // Once the page scrolls there are no more pointer events, but the touch events go on.
  input.addEventListener(
    "touchmove",
    ({ touches: [{ clientX, clientY }] }) => {
      if (!touch) return;
      const [sideways, along] = [Math.abs(clientX - touch.x), Math.abs(clientY - touch.y)];
      if (Math.max(sideways, along) > DRAG_PX) touch.isDrag ??= sideways > 2 * along;
    },
    { passive: true },
  );
  input.addEventListener("touchend", () => {
    touchedAt = performance.now();
    end(touch?.isDrag === true);
  });
  input.addEventListener("touchcancel", () => end(false));
  input.onpointerup = () => void (isPressed && !touch && end(true));
  input.onblur = () => void (isPressed && end(false));
  input.oninput = () => {
    if (!isPressed && performance.now() < touchedAt + AFTER_TOUCH_MS) return end(false);
    hasMoved = true;
    if (touch && !touch.isDrag) input.value = start;
    onMove(input.value);
    if (isPressed) return;
    clearTimeout(timer);
    timer = setTimeout(() => end(true), KEYS_REST_MS);
  };
  /** @param {string} value */
  const show = (value) => void (start = input.value = value);
  return { element: input, show, isInUse: () => isPressed || timer !== 0 };
}

/** What a menu shows while nothing is chosen. @param {string} label */
export function prompt(label) {
  const option = new Option(label, "", true, true);
  option.disabled = true;
  return option;
}

/**
 * A menu whose choices send commands. On a closed menu, an arrow or a letter would choose an entry
 * and carry it out, so here such a key only opens the menu.
 * @param {(value: string) => void} onChoice
 */
export function commandMenu(onChoice) {
  const select = element("select");
  select.onchange = () => onChoice(select.value);
  select.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || !/^(Arrow.*|Page.*|Home|End|\S)$/.test(event.key)) return;
    event.preventDefault();
    select.showPicker?.();
  };
  return select;
}

/**
 * A command menu that always shows its own label.
 * @param {string} label
 * @param {(value: string) => void} onChoice
 */
export function actionMenu(label, onChoice) {
  const select = commandMenu((value) => {
    select.value = "";
    onChoice(value);
  });
  select.ariaLabel = label;
  const ifNew = whenChanged();
  /** @param {string[]} values @param {(value: string) => string} describe */
  const offer = (values, describe = String) =>
    ifNew(values, () => {
      select.hidden = values.length === 0;
      const options = values.map((value) => new Option(describe(value), value));
      select.replaceChildren(prompt(label), ...options);
    });
  return { element: select, offer };
}
