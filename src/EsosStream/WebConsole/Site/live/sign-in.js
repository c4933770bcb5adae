import { h } from "../shared/dom.js";
import { notice } from "../shared/widgets.js";
import { session } from "./api.js";

export const tokenField = (label, autofocus = true) =>
  h(
    "label",
    label,
    h("input", {
      type: "password",
      name: "token",
      required: true,
      autofocus,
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

  const token = [
    h("p.quiet", `${session.signsIn ? "Or enter the" : "This service needs its"} read token. It is kept until you close this tab.`),
    tokenField("Token", !session.signsIn),
    h("button", { type: "submit" }, session.signsIn ? "Use the token" : "Sign in"),
  ];
  const why = error && whyNotIn(error);
  return h(
    "form.panel.sign-in",
    { onsubmit },
    h("h1", { tabindex: -1 }, "Sign in"),
    h("div", { role: "alert" }, why && notice("critical", why)),
    session.signsIn && h("a.button", { href: session.signInAddress }, "Sign in with your account"),
    token,
  );
}

function whyNotIn({ status, message }) {
  if (session.token) {
    const refusals = { 401: "The service did not accept that token.", 403: "That token may not read. Use the read token." };
    return refusals[status] ?? message;
  }
  if (new URLSearchParams(location.search).has("sign-in")) {
    return "Signing in failed, or was refused. The service's log has the cause.";
  }
  return session.person && message;
}
