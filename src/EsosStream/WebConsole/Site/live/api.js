// Calling /api/v1. Addresses are relative, so the console also works under a proxy's path prefix.

import { redraw, empty, notice } from "../shared/widgets.js";
import { plainly } from "../shared/words.js";
import { h } from "../shared/dom.js";

const STORED = "esos.token";
const STORED_FOR_WRITING = "esos.writeToken";
const SIGNED_OUT = "esos.signedOut";
const PATIENCE_MS = 30_000;
const WRITING_PATIENCE_MS = 300_000;
const UNREACHABLE = "The service cannot be reached.";

// A browser has six connections to a server. Analysis may take only some, so that alerts and actions never wait.
const PROMPT_ROUTES = ["alerts", "actions", "status", "fleets"];
const ANALYSES_AT_ONCE = 3;
const waiting = [];
let analysing = 0;

async function inTurn(read) {
  if (++analysing > ANALYSES_AT_ONCE) {
    await new Promise((resolve) => waiting.push(resolve));
  }
  try {
    return await read();
  } finally {
    analysing--;
    waiting.shift()?.();
  }
}

/** A token lasts as long as the tab. Someone who signs in with a provider has a cookie, which scripts cannot see. */
export const session = {
  /** The status with which the service last turned us away, or null. */
  refusal: null,
  /** Whether the service has a provider, and the name of whoever has signed in there. */
  signsIn: false,
  person: null,
  async load() {
    const { signsIn, name } = await (await fetch("session")).json();
    Object.assign(this, { signsIn, person: name });
    if (name) {
      localStorage.removeItem(SIGNED_OUT);
    }
  },
  /** The provider would let the last person straight back in, so after a sign-out it is told to ask. */
  get signInAddress() {
    const again = Boolean(this.person ?? localStorage.getItem(SIGNED_OUT));
    return `sign-in?${new URLSearchParams({ page: location.hash.slice(1), again })}`;
  },
  get token() {
    return sessionStorage.getItem(STORED);
  },
  signIn(token) {
    sessionStorage.setItem(STORED, token);
  },
  get writeToken() {
    return sessionStorage.getItem(STORED_FOR_WRITING);
  },
  allowWriting(token) {
    sessionStorage.setItem(STORED_FOR_WRITING, token);
  },
  async signOut() {
    if (session.person) {
      localStorage.setItem(SIGNED_OUT, "true");
      await fetch("session", { method: "DELETE" });
    }
    sessionStorage.removeItem(STORED_FOR_WRITING);
    sessionStorage.removeItem(STORED);
    location.reload();
  },
};

async function call(segments, query, token, request) {
  const address = new URL(`api/v1/${segments.map(encodeURIComponent).join("/")}`, location.origin + location.pathname);
  Object.entries(query)
    .filter(([, value]) => value != null && value !== "")
    .forEach(([name, value]) => [value].flat().forEach((one) => address.searchParams.append(name, one)));

  const headers = { ...request.headers, ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(address, { ...request, headers, cache: "no-store" }).catch((error) => {
    throw new Error(error.name === "TimeoutError" ? "The service is taking too long to answer." : UNREACHABLE);
  });
  if (response.ok) {
    return response.status === 204 ? null : response.json();
  }

  // The service explains every refusal, so one that is not explained comes from a proxy.
  const problem = await response.json().catch(() => ({}));
  const message = problem.detail ?? `${UNREACHABLE} What stands in front of it answered ${response.status}.`;
  throw Object.assign(new Error(plainly(message)), { status: problem.detail && response.status });
}

export async function get(segments, query, signal) {
  const { token } = session;
  const read = () =>
    call(segments, query, token, { signal: AbortSignal.any([signal, AbortSignal.timeout(PATIENCE_MS)]) });
  try {
    const data = await (PROMPT_ROUTES.includes(segments.join("/")) ? read() : inTurn(read));
    session.refusal = null;
    return data;
  } catch (error) {
    // A late refusal of the token before this one says nothing about this one.
    if (token === session.token && (error.status === 401 || (error.status === 403 && (token ?? session.person)))) {
      session.refusal = error.status;
      session.person = error.status === 401 ? null : session.person;
    }
    throw error;
  }
}

/** The body is a file, or else is sent as JSON. With an `etag`, only that version is changed. */
export const write = (method, segments, query, body, etag) =>
  call(segments, query, session.writeToken ?? session.token, {
    method,
    headers: {
      "Content-Type": body instanceof Blob ? "application/octet-stream" : "application/json",
      ...(etag && { "If-Match": etag }),
    },
    body: body instanceof Blob ? body : JSON.stringify(body),
    signal: AbortSignal.timeout(WRITING_PATIENCE_MS),
  });

export const post = (segments, query, body) => write("POST", segments, query, body);

/** Data that is read again and again. A failed read keeps the last answer, and says that it is old. */
export class Resource {
  data;
  error;
  readAt;
  /** Whether it is asked less often when it is slow, so that open consoles do not crowd out ingest. */
  backsOff = true;
  #reading;
  #started;
  #dueAt = 0;

  /** `read(signal)` fetches the data; polling leaves it alone for `restMs` afterwards. */
  constructor(read, restMs = 1500) {
    Object.assign(this, { read, restMs });
  }

  /** The data, unless the last read failed. */
  get fresh() {
    return this.error ? undefined : this.data;
  }

  /** How long the read under way has taken. */
  get waitedMs() {
    return this.#reading ? performance.now() - this.#started : 0;
  }

  async poll() {
    if (!this.#reading && performance.now() >= this.#dueAt) {
      await this.reload();
    }
  }

  /** Overtakes a read under way, whose answer would be to an older question. */
  async reload() {
    this.#reading?.abort();
    const reading = new AbortController();
    this.#reading = reading;
    this.#started = performance.now();
    const outcome = await this.read(reading.signal).then(
      (data) => ({ data, error: null, readAt: Date.now() }),
      (error) => ({ error }),
    );
    if (!reading.signal.aborted) {
      this.#reading = null;
      const now = performance.now();
      this.#dueAt = now + Math.min(Math.max(this.restMs, this.backsOff ? 3 * (now - this.#started) : 0), PATIENCE_MS);
      Object.assign(this, outcome);
      redraw();
    }
  }

  show(view) {
    if (this.data === undefined) {
      return this.error ? empty("Not available", this.error.message) : h("div.empty.quiet", "Loading…");
    }
    return [this.error && notice("warning", `Out of date. ${this.error.message}`), view(this.data)];
  }
}
