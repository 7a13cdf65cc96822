// Every request to the server goes through here, and so has a time limit.

export const TIME_LIMIT_MS = 6000;

/** A dashboard with accounts adds it to a refusal. */
const SIGN_IN_HEADER = "X-Sign-In";

export class RequestError extends Error {
  /** @param {string} message @param {number} status It is 0 if no answer came. */
  constructor(message, status, needsSignIn = false) {
    super(message);
    this.needsSignIn = needsSignIn;
    this.status = status;
  }
}

/** @param {Response} response @param {string} text */
function refusalIn(response, text) {
  if (response.status === 401 && !response.headers.has(SIGN_IN_HEADER)) {
    return "The dashboard's password has changed.";
  }
  if (response.headers.get("Content-Type")?.startsWith("text/plain")) return text.trim();
  return `A proxy answers in place of the dashboard's server, with the status ${response.status}.`;
}

/**
 * Returns the document, or nothing for an answer that has none. It throws only a `RequestError`.
 * @param {string} route Below `api/`.
 * @param {{ query?: Record<string, string>, body?: object, signal?: AbortSignal,
 *   timeLimit?: number }} options
 * @returns {Promise<any>}
 */
export async function ask(route, { query, body, signal, timeLimit = TIME_LIMIT_MS } = {}) {
  const ending = new AbortController();
  const timer = setTimeout(() => ending.abort(), timeLimit);
  signal?.addEventListener("abort", () => ending.abort());
  try {
    const response = await fetch(`api/${route}${query ? `?${new URLSearchParams(query)}` : ""}`, {
      method: body ? "POST" : "GET",
      headers: { "X-Requested-With": "page", ...(body && { "Content-Type": "application/json" }) },
      body: body && JSON.stringify(body),
      signal: ending.signal,
    });
    const text = await response.text();
    const type = response.headers.get("Content-Type") ?? "";
    if (response.status === 202) return undefined;
    if (response.ok && type.startsWith("application/json")) return JSON.parse(text);
    throw new RequestError(
      refusalIn(response, text),
      response.status,
      response.headers.has(SIGN_IN_HEADER),
    );
  } catch (error) {
    if (error instanceof RequestError) throw error;
    throw new RequestError("The dashboard's server does not answer.", 0);
  } finally {
    clearTimeout(timer);
  }
}

/** @param {unknown} error What `ask` has thrown. */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
