import { h } from "../shared/dom.js";
import { capital } from "../shared/format.js";
import { otherTheme, switchTheme } from "../shared/theme.js";
import { badge } from "../shared/widgets.js";
import { session } from "./api.js";
import { REPORT_ADDRESS, fleetAddress, place } from "./links.js";

const MOST_TABS = 6;

/** The top of every page: where to go, and whether the figures are live. */
export function bar(fleets, isLate) {
  const signedOut = Boolean(session.refusal);
  const live = isLate ? badge("warning", "Delayed") : badge("good", "Live");
  return [
    h("button.skip", { type: "button", onclick: () => document.querySelector("h1")?.focus() }, "Skip to the content"),
    h("a.brand", { href: "#/" }, h("img", { src: "console/icon.svg", alt: "", width: 24, height: 24 }), "EsosStream"),
    !signedOut && fleets.data && navigation(fleets.data.map(({ fleet }) => fleet)),
    h(
      "div.tools",
      !signedOut && (fleets.error ? badge("critical", "Not live") : fleets.data && live),
      h("button", { type: "button", onclick: switchTheme }, `${capital(otherTheme())} theme`),
      session.person && h("span.quiet", session.person),
      (session.person || (!signedOut && (session.token ?? session.writeToken))) &&
        h("button", { type: "button", onclick: session.signOut }, "Sign out"),
    ),
  ];
}

// With many fleets only the open one has a tab; the overview lists them all.
function navigation(names) {
  const at = place();
  const tab = (href, text, current) => h("a", { key: href, href, "aria-current": current && "page" }, text);
  return h(
    "nav",
    { "aria-label": "Pages" },
    tab("#/", "Overview", at !== null && !at.report && !at.fleet),
    names
      .filter((name) => names.length <= MOST_TABS || name === at?.fleet)
      .map((name) => tab(fleetAddress(name), name, name === at?.fleet)),
    tab(REPORT_ADDRESS, "Report", at?.report),
  );
}
