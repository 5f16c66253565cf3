// Ratings on their way to the server. Each stays in the browser's storage until the server has acknowledged it,
// so neither a lost connection, an expired sign-in nor a closed tab loses one.
import { csrfToken } from "../forms/once.js";
import { reference } from "./subjects.js";

const BATCH = 1000;
const RETRY_MS = 2000;
const TIMEOUT_MS = 20000;

// Released versions stored no `replaces`. Their entries may fill an empty cell, and overwrite nothing.
const EMPTY = { rated: false, comment: "" };

// The parts of a cell that an entry sets, in the shape of `replaces`.
function partsOf({ value, low = null, high = null, comment }) {
  return { ...(value !== undefined && { rated: true, value, low, high }), ...(comment !== undefined && { comment }) };
}

export class Outbox {
  // Why the last attempt failed: null, or { text, signIn }.
  trouble = null;
  #unstored = new Map();
  #sending = false;
  #timer;
  // The keys of levels chosen a moment ago. Such a choice is the newest, so it may replace a value that it has not seen.
  #justChosen = new Set();
  #otherTabs;

  // One storage key for each cell, so that two tabs do not overwrite each other's.
  constructor({ url, prefix, noun, onChange, onSaved }) {
    Object.assign(this, { url, prefix, noun, onChange, onSaved });
    addEventListener("online", () => this.send());
    addEventListener("storage", onChange);
    // Any tab may send any item, so each tells the others what was saved.
    this.#otherTabs = new BroadcastChannel(prefix);
    this.#otherTabs.onmessage = ({ data }) => {
      onSaved(data);
      onChange();
    };
  }

  // Each is { key, subject, entry, replaces, place, name, words }: the entry holds only what the person changed, and
  // `replaces` what they saw there. A refused one also has the server's `refusal`, and the field at fault as `cause`.
  get items() {
    const texts = new Map();
    try {
      for (const key of Object.keys(localStorage)) {
        if (key.startsWith(this.prefix)) texts.set(key, localStorage.getItem(key));
      }
    } catch {
      // Storage is switched off. The ratings are in #unstored, and the page warns before it is closed.
    }
    return [...new Map([...texts, ...this.#unstored])].map(([key, text]) => ({ key, text, ...JSON.parse(text) }));
  }

  get waiting() {
    return this.items.filter((item) => !item.refusal);
  }

  get refused() {
    return this.items.filter((item) => item.refusal);
  }

  #write(key, item) {
    const text = item && JSON.stringify({ ...item, key: undefined, text: undefined });
    this.#unstored.delete(key);
    try {
      localStorage.removeItem(key);
      if (text) localStorage.setItem(key, text);
    } catch {
      if (text) this.#unstored.set(key, text);
    }
  }

  // It gets a key of its own, so that a later change to the cell does not overwrite it.
  #setAside(item, cause, refusal) {
    this.#write(item.key, null);
    this.#write(`${item.key}.${Date.now()}`, { ...item, cause, refusal });
  }

  // A new rating settles a refused one. A refused comment stays until that same text is sent, or it is discarded.
  #settle(refused, { value, comment }) {
    const { factor, round } = refused.entry;
    const keepsRating = refused.entry.value !== undefined && value === undefined;
    const keepsComment = refused.entry.comment && refused.entry.comment !== comment;
    if (keepsRating) return;
    if (!keepsComment) this.#write(refused.key, null);
    else if (refused.entry.value !== undefined) {
      const entry = { factor, round, comment: refused.entry.comment };
      this.#write(refused.key, { ...refused, entry, words: "", cause: "replaces", refusal: "This comment was not saved." });
    }
  }

  // Each change joins whatever is still waiting for its cell.
  add(changes, { justChosen = false } = {}) {
    const stored = new Map(this.items.map((item) => [item.key, item]));
    const refused = [...stored.values()].filter((item) => item.refusal);
    for (const change of changes) {
      const { subject, entry } = change;
      const key = `${this.prefix}${subject}.${entry.factor}`;
      let old = stored.get(key);
      if (old && (old.refusal || old.entry.round !== entry.round)) {
        this.#setAside(old, old.cause, old.refusal ?? "It was given in an earlier round.");
        old = undefined;
      }
      for (const item of refused) {
        if (item.key !== key && item.subject === subject && item.entry.factor === entry.factor) this.#settle(item, entry);
      }
      const replaces = { ...change.replaces, ...(old && (old.replaces ?? EMPTY)) };
      this.#write(key, { ...old, ...change, entry: { ...old?.entry, ...entry }, replaces });
      if (justChosen && !this.trouble) this.#justChosen.add(key);
    }
    this.onChange();
    queueMicrotask(() => this.send());
  }

  discard(items) {
    for (const { key } of items) this.#write(key, null);
    this.onChange();
  }

  #body({ key, subject, entry, replaces = EMPTY }) {
    const anyValue = this.#justChosen.delete(key) && { rated: undefined, value: undefined };
    return { ...reference(subject, this.noun), ...entry, replaces: { ...replaces, ...anyValue } };
  }

  // One request at a time, so that ratings arrive in the order they were given.
  async send() {
    if (this.#sending) return;
    clearTimeout(this.#timer);
    this.#sending = true;
    for (let batch; (batch = this.waiting.slice(0, BATCH)).length; ) {
      this.trouble = await this.#put(batch).catch(() => ({ text: "There is no connection to the server." }));
      if (this.trouble) break;
      this.onChange();
    }
    this.#sending = false;
    this.#justChosen.clear();
    if (!this.waiting.length) this.trouble = null;
    if (this.trouble) this.#timer = setTimeout(() => this.send(), RETRY_MS);
    this.onChange();
  }

  async #put(batch) {
    const response = await fetch(this.url, {
      method: "PUT",
      headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken() },
      body: JSON.stringify(batch.map((item) => this.#body(item))),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    // A proxy's own page can have any status, so only the server's JSON counts as an answer.
    const answer = await response.json();
    const now = new Map(this.items.map((item) => [item.key, item]));
    const unchanged = (item) => now.get(item.key)?.text === item.text;
    if (response.ok && "changed" in answer) {
      this.#otherTabs.postMessage(batch);
      this.onSaved(batch);
      for (const item of batch) {
        // If the cell was changed again meanwhile, that change now replaces what has just been saved.
        const later = !unchanged(item) && now.get(item.key);
        this.#write(item.key, later ? { ...later, replaces: { ...later.replaces, ...partsOf(item.entry) } } : null);
      }
      return null;
    }
    if (response.status === 400) {
      // The batch is all or nothing. Those at fault are set aside, and the rest go again.
      for (const [place, [refusal]] of Object.entries(answer)) {
        const [index, cause] = place.split(".");
        for (const item of (batch[index] ? [batch[index]] : batch).filter(unchanged)) {
          this.#setAside(item, cause, refusal);
          now.delete(item.key);
        }
      }
      return null;
    }
    if (response.status === 401) return { text: "You are signed out.", signIn: true };
    if (response.status === 404) return { text: "The account now signed in is not in this project.", signIn: true };
    return { text: answer.detail ?? `The server answered ${response.status}.`, signIn: response.status === 412 };
  }
}
