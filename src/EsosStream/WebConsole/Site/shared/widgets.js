// Small parts that every page uses.

import { h } from "./dom.js";
import { count, moment } from "./format.js";

/** Asks the page to draw itself again, after a view's own state has changed. */
export const redraw = () => dispatchEvent(new Event("redraw"));

export const heading = (title, ...subtitle) =>
  h("div.heading", h("h1", { tabindex: -1 }, title), h("p.quiet", subtitle));

export const panel = ({ title, note, tools }, ...body) =>
  h(
    "section.panel",
    { key: title },
    h("div.panel-head", h("h2", title), tools && h("div.tools", tools)),
    note && h("p.note", note),
    body,
  );

/** A word with a shape and a colour. `kind` is a state or a severity. */
export const badge = (kind, text) => h("span.badge", { "data-kind": kind }, text);

export const unknown = (reason) => h("span.unknown", "unknown", reason && h("small", reason));

export const empty = (title, ...advice) => h("div.empty", h("strong", title), advice.length > 0 && h("p", advice));

export const notice = (kind, ...text) => h("div.notice", { "data-kind": kind }, text);

export const time = (at, timeUnit, text = moment(at, timeUnit)) =>
  typeof at === "string" ? h("time", { datetime: at, title: at }, text) : text;

export const figures = (items) =>
  h(
    "dl.figures",
    items
      .filter(Boolean)
      .map(({ label, value, detail, kind }) =>
        h(
          "div",
          { key: label, "data-kind": kind },
          h("dt", label),
          h("dd", h("strong", value), detail && h("small", detail)),
        ),
      ),
  );

/** Columns are { title, cell(row), kind }, where `kind` is "number", "name" or "optional" (dropped on narrow screens). */
export function table(label, columns, rows, keyOf = () => undefined) {
  const shown = columns.filter(Boolean);
  // Focusable, so that a table too wide for the screen can be scrolled from the keyboard.
  return h(
    "div.scroll",
    { tabindex: 0, role: "group", "aria-label": label },
    h(
      "table",
      { "aria-label": label },
      h(
        "thead",
        h(
          "tr",
          shown.map(({ title, kind }) => h("th", { scope: "col", "data-column": kind }, title)),
        ),
      ),
      h(
        "tbody",
        rows.map((row) =>
          h(
            "tr",
            { key: keyOf(row) },
            shown.map(({ cell, kind }) => h("td", { "data-column": kind }, cell(row))),
          ),
        ),
      ),
    ),
  );
}

export const select = (label, value, options, change) =>
  h(
    "select",
    { "aria-label": label, value, onchange: (event) => change(event.target.value) },
    options.map(([option, text]) => h("option", { key: option, value: option }, text)),
  );

/** Choices that are kept with the page's place in the browser's history, so that Back finds them again. */
export const kept = (name, defaults) =>
  new Proxy(
    { ...defaults, ...history.state?.[name] },
    {
      set(choices, key, value) {
        choices[key] = value;
        history.replaceState({ ...history.state, [name]: choices }, "");
        return true;
      },
    },
  );

export const busyBar = (label) => h("div.busy", { role: "progressbar", "aria-label": label });

export const search = (label, value, change) =>
  h("input", {
    type: "search",
    value,
    "aria-label": label,
    placeholder: label,
    maxlength: 200,
    oninput: (event) => change(event.target.value),
  });

export const toggle = (label, value, options, change) =>
  h(
    "div.toggle",
    { role: "group", "aria-label": label },
    options.map(([option, text]) =>
      h("button", { type: "button", "aria-pressed": String(option === value), onclick: () => change(option) }, text),
    ),
  );

/** `previous` and `next` are handlers, or absent at either end. */
export function pager(label, { first, shown, total, previous, next }) {
  // Unlike a disabled button, this one keeps the focus when the last page is reached.
  const button = (text, onclick) =>
    h("button", { type: "button", "aria-disabled": String(!onclick), onclick: onclick || null }, text);
  const span = shown === 1 ? count(first + 1) : `${count(first + 1)} to ${count(first + shown)}`;
  return (
    Boolean(previous || next) &&
    h(
      "div.pager",
      { role: "group", "aria-label": `Pages of ${label}` },
      h("span.quiet", shown > 0 && `${span}${total == null ? "" : ` of ${count(total)}`}`),
      button("Previous", previous),
      button("Next", next),
    )
  );
}

// As the service compares names: "station 347" finds "Station-347".
const loosely = (name) => name.toLowerCase().replace(/[ _./-]/g, "");

/** Pages through a list that is all at hand. */
export class Pages {
  #index = 0;
  #wanted;

  constructor(label, size) {
    Object.assign(this, { label, size });
    this.#wanted = kept(label, { text: "" });
  }

  reset() {
    this.#index = 0;
  }

  search(label) {
    return search(label, this.#wanted.text, (text) => {
      this.#wanted.text = text;
      this.reset();
      redraw();
    });
  }

  /** The current page of the entries whose `nameOf(entry)` holds the text that was searched for. */
  of(entries, nameOf) {
    const wanted = loosely(this.#wanted.text);
    const all = wanted ? entries.filter((entry) => loosely(nameOf(entry)).includes(wanted)) : entries;
    this.#index = Math.max(0, Math.min(this.#index, Math.ceil(all.length / this.size) - 1));
    const first = this.#index * this.size;
    const items = all.slice(first, first + this.size);
    const turn = (step) => () => {
      this.#index += step;
      redraw();
    };
    return {
      items,
      pager: pager(this.label, {
        first,
        shown: items.length,
        total: all.length,
        previous: first > 0 && turn(-1),
        next: first + this.size < all.length && turn(1),
      }),
    };
  }
}
