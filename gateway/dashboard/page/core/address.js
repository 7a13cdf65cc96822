// What a list shows is kept in the page's address, so that it can be bookmarked or sent on.

/** @template {Record<string, string>} Query */
export class Address {
  /** @param {string} path Such as "#/walls". @param {Query} defaults */
  constructor(path, defaults) {
    this.path = path;
    this.defaults = defaults;
    this.query = defaults;
  }

  /** @param {string} text What follows the question mark. */
  read(text) {
    this.query = { ...this.defaults, ...Object.fromEntries(new URLSearchParams(text)) };
  }

  /** Any change but that of the page starts at the first page. @param {Partial<Query>} parts */
  change(parts) {
    this.query = { ...this.query, page: "1", ...parts };
    history.replaceState(null, "", this.toString());
  }

  toString() {
    const changed = Object.entries(this.query).filter(
      ([key, value]) => value !== this.defaults[key],
    );
    return changed.length > 0 ? `${this.path}?${new URLSearchParams(changed)}` : this.path;
  }
}
