// Chooses the view for the address, and keeps it and the connection's state on show.

/** @import { View } from "./core/types.js" */
import { describeLink, isReadOnly } from "./core/freshness.js";
import { follow, link, onNews } from "./core/link.js";
import { closeDialog } from "./ui/dialog.js";
import { setText } from "./ui/dom.js";
import { accountView } from "./views/account.js";
import { activityView } from "./views/activity.js";
import { alertsView } from "./views/alerts.js";
import { commandNotices } from "./views/command_list.js";
import { detailView } from "./views/detail.js";
import { gatewaysView } from "./views/gateways.js";
import { overviewView } from "./views/overview.js";
import { reportsView } from "./views/reports.js";
import { schedulesView } from "./views/schedules.js";
import { setupView } from "./views/setup/site.js";
import { signInPanel } from "./views/sign_in.js";
import { wallsView } from "./views/walls.js";

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

const overview = overviewView(); // It keeps its selection and its place while another view is open.
/** @type {Map<string, (gateway?: string) => View>} */
const pages = new Map(
  Object.entries({
    walls: wallsView,
    schedules: schedulesView,
    gateways: gatewaysView,
    activity: activityView,
    reports: reportsView,
    alerts: alertsView,
    setup: setupView,
    account: accountView,
  }),
);
const notices = commandNotices();
/** @type {View | undefined} */
let view;
/** @type {string | undefined} */
let user;

/** It takes the place of all that the last user saw. */
function askToSignIn() {
  if (document.querySelector(".sign-in")) return;
  closeDialog();
  view?.close?.();
  for (const each of [part("pages"), part("notices"), part("state")]) each.hidden = true;
  part("main").replaceChildren(signInPanel());
  part("main").ariaBusy = "false";
  document.title = "Sign in · display2mqtt";
}

function draw() {
  if (link.trouble?.needsSignIn) return askToSignIn();
  // Another tab has signed in, perhaps as somebody else.
  user ??= link.status?.user.name;
  const isAsking = document.querySelector(".sign-in") !== null;
  if (!link.trouble && (isAsking || user !== link.status?.user.name)) return location.reload();
  if (isAsking) return;
  part("to-setup").hidden = isReadOnly();
  setText(part("to-account"), link.status?.user.name ?? "");
  part("to-account").hidden = !link.status?.user.name;
  const { word, tone, banner } = describeLink();
  setText(part("connection"), word);
  part("connection").className = `pill ${tone}`;
  setText(part("banner"), banner);
  part("banner").hidden = !banner;
  part("main").ariaBusy = String(link.isAwaitingView && !link.trouble);
  notices.update();
  view?.update();
  document.title = `${view?.title()} · display2mqtt`;
}

function route() {
  if (document.querySelector(".sign-in")) return;
  const [path, query = ""] = location.hash.split("?");
  const [, page, gateway, key] = path.split("/");
  closeDialog();
  view?.close?.();
  if (page === "display" && key) view = detailView(gateway, key, overview.address());
  else view = pages.get(page)?.(gateway) ?? overview;
  /** @type {HTMLAnchorElement} */ (part("to-displays")).href =
    view === overview ? "#/" : overview.address();
  for (const name of ["displays", ...pages.keys()]) {
    part(`to-${name}`).ariaCurrent = name === (pages.has(page) ? page : "displays") ? "page" : null;
  }
  part("main").replaceChildren(view.element);
  scrollTo(0, 0);
  view.open?.(query);
  follow(view);
  draw();
}

part("state").append(notices.button);
part("notices").append(notices.bar);
history.scrollRestoration = "manual";
addEventListener("hashchange", () => {
  route();
  if (!part("main").contains(document.activeElement)) part("main").focus({ preventScroll: true });
});
onNews(draw);
route();
