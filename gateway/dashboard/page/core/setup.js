// Requests to a gateway's setup, and its configuration as it was last read.

import { deadline } from "./link.js";
import { ask, RequestError } from "./server.js";
import { sentence } from "./words.js";

/**
 * @typedef {Record<string, any>} Table A table of the file, or a merge patch for one.
 * @typedef {{ gateway: Table, displays: Table, groups: Table, presets: Table, schedules: Table }} Config
 * @typedef {{ id: string, revision: string, config: Config, timezone: string, networks: string[],
 *   write_error: string | null }} Site
 * @typedef {{ id: string, online: boolean, has_setup: boolean, displays: number }} Listed
 */

const MOST_LOST_POLLS = 5;

export class SetupError extends Error {
  /** @param {string} message @param {{ path: string }[]} errors */
  constructor(message, errors = []) {
    super(sentence(message));
    this.isStale = errors.some(({ path }) => path === "revision");
  }
}

/**
 * Returns the final response's `data`. Aborting the signal cancels the work.
 * @param {string} gateway
 * @param {string} operation
 * @param {Table} body
 * @param {{ onProgress?: (data: Table) => void, signal?: AbortSignal }} options
 * @returns {Promise<any>}
 */
export async function request(gateway, operation, body = {}, { onProgress, signal } = {}) {
  const { transaction } = await ask("page/setup", {
    body: { gateway, operation, request: body, ...deadline() },
  });
  for (let pause = 40, lost = 0; ; pause = Math.min(2 * pause, 500)) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    if (signal?.aborted) {
      await request(gateway, "cancel", { target: transaction }).catch(() => undefined);
      throw new SetupError("it was cancelled");
    }
    const response = await ask("page/setup", { query: { transaction } }).catch((error) => {
      if (error instanceof RequestError && error.status === 0 && ++lost < MOST_LOST_POLLS) return;
      throw error;
    });
    if (response?.status === "ok") return response.data;
    if (response?.status === "error") throw new SetupError(response.error, response.errors);
    if (!response) continue;
    lost = 0;
    onProgress?.(response.data);
  }
}

/** @param {string} id @returns {Promise<Site>} */
export const readSite = async (id) => ({ id, ...(await request(id, "config")) });

/** @param {unknown} value @returns {value is Table} */
const isTable = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
/** @param {unknown} one @param {unknown} other */
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);
/** Keys are the user's, so "constructor" may be one. @param {Table | undefined} table @param {string} key */
export const entryOf = (table, key) =>
  table && Object.hasOwn(table, key) ? table[key] : undefined;

/** The merge patch that makes one table of the other. @param {Table} from @param {Table} to */
export function patchBetween(from, to) {
  /** @type {Table} */
  const patch = {};
  for (const key of new Set([...Object.keys(to), ...Object.keys(from)])) {
    const [old, wanted] = [entryOf(from, key), entryOf(to, key)];
    if (isSame(old, wanted)) continue;
    patch[key] = isTable(old) && isTable(wanted) ? patchBetween(old, wanted) : (wanted ?? null);
  }
  return patch;
}

/**
 * Sends an edit that was made while looking at `site`. If the file has changed since, it goes
 * through only if nobody has touched the same entries.
 * @param {Site} site
 * @param {Table} patch
 * @param {Table} more Other members of the request.
 * @returns {Promise<{ diff: string, warnings: string[], weeks: Table }>}
 */
export async function edit(site, patch, more = {}) {
  try {
    return await request(site.id, "edit", { patch, revision: site.revision, ...more });
  } catch (error) {
    if (!(error instanceof SetupError && error.isStale)) throw error;
  }
  const latest = await readSite(site.id);
  const touched = Object.entries(patch).flatMap(([table, entries]) => {
    const [before, now] = [entryOf(site.config, table), entryOf(latest.config, table)];
    return Object.keys(entries).filter((key) => !isSame(entryOf(before, key), entryOf(now, key)));
  });
  if (touched.length === 0) return edit(latest, patch, more);
  throw new SetupError(
    `somebody else has changed ${touched.join(" and ")} since you opened this, so nothing was ` +
      "saved. Close this, and look at their change first",
  );
}

/** A key for the file and the topics. @param {string} name @param {string[]} taken */
export function freeKey(name, taken, fallback = "display") {
  const plain = name.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const stem =
    plain
      .replace(/[^a-z0-9]+/g, "-")
      .slice(0, 56)
      .replace(/^-|-$/g, "") || fallback;
  const reserved = [...taken, "all", "bridge"];
  let key = stem;
  for (let number = 2; reserved.includes(key); number++) key = `${stem}-${number}`;
  return key;
}

/** Displays, groups and schedules share their names. @param {Config} config */
export const namesIn = ({ displays, groups, schedules }) =>
  [displays, groups, schedules].flatMap((table) => Object.keys(table));

/** @param {Config} config @param {string} key @returns {string} */
export const displayName = (config, key) => entryOf(config.displays, key)?.name ?? key;

/**
 * The patch that removes a display or a group, and takes it out of whatever names it. What is left
 * with no member goes too.
 * @param {Config} config
 * @param {"displays" | "groups"} table
 * @param {string} key
 */
export function removalOf(config, table, key) {
  /** @type {Config} */
  const rest = structuredClone(config);
  const gone = [key];
  delete rest[table][key];
  for (const entries of [rest.groups, rest.schedules]) {
    for (const [name, entry] of Object.entries(entries)) {
      /** @type {string[]} */
      const members = [entry.layout ?? entry.displays ?? []].flat(2).filter(Boolean);
      const left = members.filter((member) => !gone.includes(member));
      if (left.length === members.length) continue;
      // A wall with a panel missing is no wall any more, but it is still a group.
      delete entry.layout;
      entry.displays = left;
      if (left.length > 0) continue;
      delete entries[name];
      gone.push(name);
    }
  }
  return patchBetween(config, rest);
}
