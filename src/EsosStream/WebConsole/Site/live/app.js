// The console's shell: which page is open, when its data is read, and when it is drawn.

import { h, render } from "../shared/dom.js";
import { moment } from "../shared/format.js";
import { empty, heading, notice, redraw } from "../shared/widgets.js";
import { plainly } from "../shared/words.js";
import { button } from "./act.js";
import { Resource, get, session } from "./api.js";
import { bar } from "./bar.js";
import { fleetPage } from "./fleet.js";
import { place } from "./links.js";
import { overviewPage } from "./overview.js";
import { reportPage } from "./report.js";
import { signIn } from "./sign-in.js";
import { sitePage } from "./site.js";
import { systemPage } from "./system.js";

const TICK_MS = 500;
const TELLING_MS = 10_000;
const LATE_MS = 5000;

const status = new Resource((signal) => get(["status"], {}, signal));
const fleets = new Resource(async (signal) => (await get(["fleets"], {}, signal)).items);
const user = new Resource(() => session.load(), 30_000);
fleets.backsOff = false;

/** A page has a `title`, the `resources()` that it shows, and a `view()`. Its `alerts` are those that "Live" vouches for. */
let page;
// Where the page is. The address changes a moment before the console is told, so it cannot say.
let opened;
let arrived = false;
let frame;
// What the user has just done, in words.
let done;
let forgetting;

function pageAt(at) {
  if (!at) {
    return null;
  }
  if (at.report) {
    return reportPage();
  }
  const fleet = () => fleets.data.find(({ fleet: name }) => name === at.fleet);
  if (at.site) {
    return sitePage(() => fleets.data, at.site);
  }
  if (at.system) {
    return systemPage(fleet, at.system);
  }
  return at.fleet ? fleetPage(fleet) : overviewPage(() => fleets.data, status);
}

function enter() {
  opened = place();
  page = pageAt(opened);
  draw();
  poll();
}

function pageExists() {
  return opened !== null && (!opened.fleet || fleets.data.some(({ fleet }) => fleet === opened.fleet));
}

const isLate = () => [fleets, page?.alerts].some((resource) => resource?.waitedMs > LATE_MS);

// Each resource keeps its own pace, so a slow list does not hold up the alerts.
function poll() {
  user.poll();
  if (!document.hidden && !session.refusal) {
    [status, fleets, ...(fleets.data && pageExists() ? page.resources() : [])].forEach((resource) => resource.poll());
  }
}

async function signedIn() {
  fleets.error = null;
  await fleets.reload();
  enter();
}

function content() {
  if (!fleets.data) {
    return fleets.error
      ? [heading("No data"), empty(fleets.error.message, "The console keeps trying.")]
      : h("div.empty.quiet", "Loading…");
  }
  return pageExists()
    ? page.view()
    : [
        heading("No such page"),
        empty("The service has no fleet at this address.", h("a", { href: "#/" }, "Go to the overview")),
      ];
}

const warnings = () =>
  [
    fleets.error &&
      fleets.data &&
      notice(
        "critical",
        h("strong", "Not live. "),
        `This is how things stood at ${moment(new Date(fleets.readAt))}. ${fleets.error.message}`,
      ),
    !status.error && status.data?.problems.map((problem) => notice("warning", plainly(problem))),
  ]
    .flat()
    .filter(Boolean);

function forget() {
  done = null;
  redraw();
}

const outcome = ({ kind, text }) => notice(kind, text, kind !== "good" && [" ", button("Dismiss", forget)]);

function draw() {
  const view = document.getElementById("view");
  const shown = !session.refusal && fleets.data && pageExists();
  document.title = shown ? `${page.title()} · EsosStream` : "EsosStream";
  render(document.getElementById("bar"), bar(fleets, isLate()));
  render(
    view,
    session.refusal
      ? signIn(fleets.error, signedIn)
      : [
          h("div.warnings", { role: "status" }, warnings()),
          h("div.stack", { key: location.hash }, content()),
          h("div.done", { "aria-live": "polite" }, done && outcome(done)),
        ],
  );
  if (arrived) {
    arrived = false;
    scrollTo(0, 0);
    view.querySelector("h1")?.focus({ preventScroll: true });
  }
}

addEventListener("redraw", () => {
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
  // An answer, or a turned page, may have brought into view what has not been read yet.
  poll();
});
addEventListener("acted", ({ detail }) => {
  done = detail;
  clearTimeout(forgetting);
  // A failure stays, since its dialog was closed and the user may be looking elsewhere.
  if (done?.kind === "good") {
    forgetting = setTimeout(forget, TELLING_MS);
  }
  page?.resources().forEach((resource) => resource.reload());
  redraw();
});
addEventListener("themechange", redraw);
addEventListener("hashchange", () => {
  arrived = true;
  enter();
});
setInterval(() => (isLate() ? redraw() : poll()), TICK_MS);

enter();
