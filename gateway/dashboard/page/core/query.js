// Asks a route that is too costly to ask every second, and keeps its last answer.

import { announce } from "./link.js";
import { ask, messageOf } from "./server.js";

const TIME_LIMIT_MS = 120_000;
const RETRY_MS = 3000;

/** Those that are not empty. @param {Record<string, string>} parameters */
export const given = (parameters) =>
  Object.fromEntries(Object.entries(parameters).filter(([, value]) => value));

/** @template Answer */
export class SlowQuery {
  /** @type {Answer | undefined} It is always for the latest parameters. */
  answer;
  error = "";
  isBusy = false;
  #asking = new AbortController();
  #asked = "";
  #retryAt = Infinity;

  /** @param {string} route */
  constructor(route) {
    this.route = route;
  }

  /**
   * Asks if the parameters are new, if the server could not answer last time, or if it `isStale`.
   * @param {Record<string, string>} parameters
   * @param {boolean} isStale
   */
  async want(parameters, isStale = false) {
    const isNew = JSON.stringify(parameters) !== this.#asked;
    if (!isNew && (this.isBusy || (!isStale && Date.now() < this.#retryAt))) return;
    this.cancel();
    const { signal } = this.#asking;
    if (isNew) [this.answer, this.error] = [undefined, ""];
    [this.#asked, this.isBusy, this.#retryAt] = [JSON.stringify(parameters), true, Infinity];
    try {
      const options = { query: given(parameters), signal, timeLimit: TIME_LIMIT_MS };
      const answer = await ask(this.route, options);
      if (signal.aborted) return;
      [this.answer, this.error] = [answer, ""];
    } catch (error) {
      if (signal.aborted) return;
      [this.error, this.#retryAt] = [messageOf(error), Date.now() + RETRY_MS];
    }
    this.isBusy = false;
    announce();
  }

  cancel() {
    this.#asking.abort();
    this.#asking = new AbortController();
  }
}
