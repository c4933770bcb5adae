// Calling /api/v1. Addresses are relative, so the console also works under a proxy's path prefix.

import { redraw, empty, notice } from "../shared/widgets.js";
import { h } from "../shared/dom.js";

const STORED = "esos.token";
const STORED_FOR_WRITING = "esos.writeToken";
const PATIENCE_MS = 30_000;
const WRITING_PATIENCE_MS = 300_000;

/** The token lasts as long as the tab, and no other site can make the browser send it, as it could a cookie. */
export const session = {
  /** The status with which the service last turned us away, or null. */
  refusal: null,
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
  signOut() {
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
    throw new Error(
      error.name === "TimeoutError" ? "The service is taking too long to answer." : "The service cannot be reached.",
    );
  });
  if (response.ok) {
    return response.status === 204 ? null : response.json();
  }

  const problem = await response.json().catch(() => ({}));
  throw Object.assign(new Error(problem.detail ?? problem.title ?? `The service answered ${response.status}.`), {
    status: response.status,
  });
}

export async function get(segments, query, signal) {
  const { token } = session;
  try {
    const data = await call(segments, query, token, {
      signal: AbortSignal.any([signal, AbortSignal.timeout(PATIENCE_MS)]),
    });
    session.refusal = null;
    return data;
  } catch (error) {
    // A late refusal of the token before this one says nothing about this one.
    if (token === session.token && (error.status === 401 || (error.status === 403 && token))) {
      session.refusal = error.status;
    }
    throw error;
  }
}

/** The body is a file, or else is sent as JSON. With an `etag`, only that version is changed. */
export const write = (method, segments, query, body, etag) =>
  call(segments, query, session.writeToken ?? session.token, {
    method,
    headers: {
      "Content-Type": body instanceof File ? "application/octet-stream" : "application/json",
      ...(etag && { "If-Match": etag }),
    },
    body: body instanceof File ? body : JSON.stringify(body),
    signal: AbortSignal.timeout(WRITING_PATIENCE_MS),
  });

export const post = (segments, query, body) => write("POST", segments, query, body);

/** Data that is read again and again. A failed read keeps the last answer, and says that it is old. */
export class Resource {
  data;
  error;
  readAt;
  #reading;
  #dueAt = 0;

  /** `read(signal)` fetches the data; polling leaves it alone for `restMs` afterwards. */
  constructor(read, restMs = 1500) {
    Object.assign(this, { read, restMs });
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
    const started = performance.now();
    const outcome = await this.read(reading.signal).then(
      (data) => ({ data, error: null, readAt: Date.now() }),
      (error) => ({ error }),
    );
    if (!reading.signal.aborted) {
      this.#reading = null;
      // What is slow to answer is asked less often, so that open consoles do not crowd out ingest.
      const now = performance.now();
      this.#dueAt = now + Math.min(Math.max(this.restMs, 3 * (now - started)), PATIENCE_MS);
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
