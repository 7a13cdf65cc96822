// Chooses the view for the address, and keeps it and the connection's state on show.

/** @import { View } from "./types.js" */
import { trackResults } from "./commands.js";
import { detailView } from "./detail.js";
import { setText } from "./dom.js";
import { fleet, follow } from "./fleet.js";
import { gatewaysView } from "./gateways.js";
import { overviewView } from "./overview.js";
import { schedulesView } from "./schedules.js";
import { wallsView } from "./walls.js";

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

const links = {
  connecting: { word: "Connecting", style: "", banner: "" },
  live: { word: "Live", style: "on", banner: "" },
  "no broker": {
    word: "No broker",
    style: "offline",
    banner: "The connection to the MQTT broker is lost, so no display can be reached. Retrying…",
  },
  "no server": {
    word: "No server",
    style: "offline",
    banner: "The dashboard's server does not answer. What you see may be out of date. Retrying…",
  },
};

const overview = overviewView(); // It keeps its selection while another view is open.
const pages = new Map(
  Object.entries({ walls: wallsView, schedules: schedulesView, gateways: gatewaysView }),
);
/** @type {View} */
let view = overview;

function draw() {
  const { word, style, banner } = links[fleet.link];
  const readOnly = fleet.link === "live" && fleet.settings.read_only;
  setText(part("connection"), readOnly ? "Read-only" : word);
  part("connection").className = `pill ${style}`;
  setText(part("banner"), banner);
  part("banner").hidden = !banner;
  part("main").classList.toggle("stale", fleet.link === "no server");
  view.update();
  document.title = `${view.title()} · display2mqtt`;
}

function route() {
  const [path, query] = location.hash.split("?");
  const [, page, gateway, key] = path.split("/");
  view.close?.();
  if (page === "display" && key) view = detailView(`${gateway}/${key}`, overview.address());
  else view = pages.get(page)?.() ?? overview;
  if (view === overview) overview.open(query ?? "");
  /** @type {HTMLAnchorElement} */ (part("to-displays")).href =
    view === overview ? "#/" : overview.address();
  for (const name of ["displays", ...pages.keys()]) {
    part(`to-${name}`).ariaCurrent = name === (pages.has(page) ? page : "displays") ? "page" : null;
  }
  part("main").replaceChildren(view.element);
  draw();
}

addEventListener("hashchange", () => {
  route();
  part("main").focus({ preventScroll: true });
  scrollTo(0, 0);
});
route();
follow((changes) => {
  trackResults(changes);
  draw();
});
