// The console's addresses. They follow the #, so the service has one page to serve.

import { h } from "../shared/dom.js";

export const REPORT_ADDRESS = "#/report";

export const fleetAddress = (fleet) => `#/fleets/${encodeURIComponent(fleet)}`;

export const fleetLink = (fleet) => h("a", { href: fleetAddress(fleet) }, fleet);

export const systemLink = (fleet, system) =>
  h("a", { href: `${fleetAddress(fleet)}/systems/${encodeURIComponent(system)}` }, system);

export const siteLink = (site) => h("a", { href: `#/sites/${encodeURIComponent(site)}` }, site);

/** The site, or the fleet and the system, that the address names: neither for the overview, and null if it is none of ours. */
export function place() {
  if (location.hash === REPORT_ADDRESS) {
    return { report: true };
  }
  const parts = /^(?:#\/?)?$|^#\/fleets\/([^/]+)(?:\/systems\/(.+))?$|^#\/sites\/([^/]+)$/.exec(location.hash);
  try {
    const [fleet, system, site] = parts.slice(1).map((part) => part && decodeURIComponent(part));
    return { fleet, system, site };
  } catch {
    return null;
  }
}
