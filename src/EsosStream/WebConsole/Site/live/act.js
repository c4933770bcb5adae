// The dialog through which people act: it asks who they are, and for the write token if the service wants one.
import { h, render } from "../shared/dom.js";
import { moment } from "../shared/format.js";
import { busyBar, notice } from "../shared/widgets.js";
import { session } from "./api.js";
import { tokenField } from "./sign-in.js";

const NAME = "esos.name";
const SIGNATURE = ["by", "note", "token"];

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
      options.map(([option, text]) => h("option", { key: option, value: option }, text)),
    ),
  );

/** `about` tells it from the other buttons with the same text. */
export const button = (text, onclick, about) =>
  h("button", { type: "button", onclick, "aria-label": about && `${text}: ${about}` }, text);

const tell = (kind, text) => dispatchEvent(new CustomEvent("acted", { detail: text && { kind, text } }));

const isRefusal = (error) => error?.status === 401 || error?.status === 403;

function explain(error) {
  if (!isRefusal(error) || (session.person && error.status === 403)) {
    return error.message;
  }
  if (session.signsIn && !session.token) {
    return "Your sign-in has ended, and nothing was changed. Close this and sign in again.";
  }
  return session.writeToken
    ? "The service did not accept that write token. Nothing was changed."
    : "To make changes, enter the write token.";
}

/**
 * `fields(seen)` and `verb(seen)` describe the form, and `submit(values, signature)` returns what to tell the user.
 * With a `preview(values)`, nothing is submitted until its answer, `seen`, has been shown for the values as they stand.
 */
export function act({ title, fields = () => null, verb, preview, submit, changed }) {
  // Each has a dialog of its own, so that a late answer cannot touch the next one.
  const dialog = document.body.appendChild(document.createElement("dialog"));
  const name = localStorage.getItem(NAME) ?? "";
  let seen;
  let edits = 0;
  let error;
  let needsToken = false;
  let busy;

  async function look(values) {
    const asked = edits;
    const answer = await preview(values);
    seen = asked === edits ? answer : null;
  }

  async function onsubmit(event) {
    event.preventDefault();
    if (busy) {
      return;
    }
    const { by, note, token, ...values } = Object.fromEntries(new FormData(event.target));
    localStorage.setItem(NAME, by ?? name);
    if (token) {
      session.allowWriting(token.trim());
    }
    const saves = !preview || seen;
    [busy, error] = [saves ? "Saving…" : "Checking…", null];
    draw();
    const done = await (saves ? submit(values, { by, note }) : look(values)).catch((fault) => void (error = fault));
    busy = null;
    needsToken ||= isRefusal(error) && (!session.signsIn || Boolean(session.token));
    if (done) {
      tell("good", done);
      dialog.close();
    } else if (dialog.open) {
      // If someone else came first, the page behind shows what they did.
      if (error?.status === 404 || error?.status === 412) {
        tell();
      }
      draw();
      dialog.querySelector(needsToken && isRefusal(error) ? "[name=token]" : "[type=submit]").focus();
    } else if (saves) {
      tell("critical", `${title}. ${explain(error)}`);
    }
  }

  function oninput({ target }) {
    if (!SIGNATURE.includes(target.name)) {
      [seen, error, edits] = [null, null, edits + 1];
      changed?.(target);
      draw();
    }
  }

  const draw = () =>
    render(
      dialog,
      h(
        "form",
        { onsubmit, oninput, "aria-busy": String(Boolean(busy)) },
        h("h2", title),
        fields(seen),
        !session.person &&
          field("Your name", { name: "by", value: name, required: true, maxlength: 256, autocomplete: "name" }),
        field("Note", { name: "note", maxlength: 1000, autocomplete: "off" }),
        needsToken && tokenField("Write token"),
        h("div", { role: "alert" }, error && notice("critical", explain(error))),
        h(
          "div.tools",
          h("button", { type: "submit" }, busy ?? verb(seen)),
          button("Close", () => dialog.close()),
        ),
        busy && busyBar(busy),
      ),
    );

  dialog.setAttribute("aria-label", title);
  dialog.onclose = () => dialog.remove();
  draw();
  dialog.showModal();
}
