// The one dialog through which people act: it asks who they are, and for the write token if the service wants one.
import { h, render } from "../shared/dom.js";
import { moment } from "../shared/format.js";
import { notice } from "../shared/widgets.js";
import { session } from "./api.js";
import { tokenField } from "./sign-in.js";

const NAME = "esos.name";

const dialog = document.body.appendChild(document.createElement("dialog"));
dialog.setAttribute("aria-labelledby", "acting");
dialog.onclose = () => dialog.open || render(dialog);

export const field = (label, attributes) => h("label", label, h("input", attributes));

const local = (time) => (time ? moment(time).replace(" ", "T") : "");

export const timeField = (label, name, time, required = false) =>
  field(label, { type: "datetime-local", step: 1, name, value: local(time), required });

/** What a time field holds. It has whole seconds, so a time that was left alone is given as it came. */
export function entered(text, before) {
  const unchanged = before && Date.parse(text) === Date.parse(local(before));
  return text ? (unchanged ? before : new Date(text).toISOString()) : null;
}

export const choice = (label, name, value, options) =>
  h(
    "label",
    label,
    h(
      "select",
      { name, value },
      options.map(([option, text]) => h("option", { value: option }, text)),
    ),
  );

/** `about` tells it from the other buttons with the same text. */
export const button = (text, onclick, about) =>
  h("button", { type: "button", onclick, "aria-label": about && `${text}: ${about}` }, text);

/**
 * `fields()` and `verb()` describe the form. `submit(values, signature)` returns what to tell the user once it is done,
 * or nothing if the form has a further step.
 */
export function act({ title, fields = () => null, verb, submit, changed }) {
  const name = localStorage.getItem(NAME) ?? "";
  let error;
  let needsToken = false;
  let busy = false;

  async function onsubmit(event) {
    event.preventDefault();
    if (busy) {
      return;
    }
    const { by, note, token, ...values } = Object.fromEntries(new FormData(event.target));
    localStorage.setItem(NAME, by);
    if (token) {
      session.allowWriting(token.trim());
    }
    [busy, error] = [true, null];
    draw();
    const done = await submit(values, { by, note }).catch((fault) => void (error = fault));
    busy = false;
    needsToken ||= error?.status === 401 || error?.status === 403;
    // If someone else came first, the page behind shows what they did.
    if (done || error?.status === 404 || error?.status === 412) {
      dispatchEvent(new CustomEvent("acted", { detail: done }));
    }
    if (done) {
      dialog.close();
    } else if (dialog.open) {
      draw();
      dialog.querySelector(error && needsToken ? "[name=token]" : "[type=submit]").focus();
    }
  }

  function onchange(event) {
    changed?.(event.target.name);
    draw();
  }

  const draw = () =>
    render(
      dialog,
      h(
        "form",
        { onsubmit, onchange, "aria-busy": String(busy) },
        h("h2", { id: "acting" }, title),
        fields(),
        field("Your name", { name: "by", value: name, required: true, maxlength: 256, autocomplete: "name" }),
        field("Note", { name: "note", maxlength: 1000, autocomplete: "off" }),
        needsToken && tokenField("Write token"),
        h("div", { role: "alert" }, error && notice("critical", error.message)),
        h(
          "div.tools",
          h("button", { type: "submit" }, verb()),
          button("Close", () => dialog.close()),
        ),
      ),
    );

  render(dialog);
  draw();
  dialog.showModal();
}
