import { h } from "../shared/dom.js";
import { notice } from "../shared/widgets.js";
import { session } from "./api.js";

export const tokenField = (label) =>
  h(
    "label",
    label,
    h("input", {
      type: "password",
      name: "token",
      required: true,
      autofocus: true,
      autocomplete: "current-password",
      // Anything else cannot go into a header.
      pattern: "\\s*[ -~]+\\s*",
      title: "A token has only ASCII letters, digits and punctuation.",
    }),
  );

/** `error` is that of the last attempt to read, and `retry()` makes another. */
export function signIn(error, retry) {
  function onsubmit(event) {
    event.preventDefault();
    session.signIn(event.target.elements.token.value.trim());
    retry();
  }

  const refusals = { 401: "The service did not accept that token.", 403: "That token may not read. Use the read token." };
  return h(
    "form.panel.sign-in",
    { onsubmit },
    h("h1", { tabindex: -1 }, "Sign in"),
    h("p.quiet", "This service needs its read token. The token is kept until you close this tab."),
    h("div", { role: "alert" }, session.token && error && notice("critical", refusals[error.status] ?? error.message)),
    tokenField("Token"),
    h("button", { type: "submit" }, "Sign in"),
  );
}
