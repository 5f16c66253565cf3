// Ratings on their way to the server. Each stays in the browser's storage until the server has acknowledged it,
// so neither a lost connection, an expired sign-in nor a closed tab loses one.
import { csrfToken } from "../forms/once.js";

const BATCH = 1000;
const RETRY_MS = 2000;
const TIMEOUT_MS = 20000;

export class Outbox {
  // Why the last attempt failed: null, or { text, signIn }.
  trouble = null;
  #unstored = new Map();
  #sending = false;
  #timer;

  // One storage key for each cell, so that two tabs do not overwrite each other's.
  constructor({ url, prefix, noun, onChange, onSaved }) {
    Object.assign(this, { url, prefix, noun, onChange, onSaved });
    addEventListener("online", () => this.send());
    addEventListener("storage", onChange);
  }

  // Each is { key, subject, entry, name, refusal }.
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
    const text = item && JSON.stringify(item);
    this.#unstored.delete(key);
    try {
      localStorage.removeItem(key);
      if (text) localStorage.setItem(key, text);
    } catch {
      if (text) this.#unstored.set(key, text);
    }
  }

  add(subject, entry, name) {
    this.#write(`${this.prefix}${subject}.${entry.factor}`, { subject, entry, name });
    this.onChange();
    queueMicrotask(() => this.send());
  }

  retryRefused() {
    for (const { subject, entry, name } of this.refused) this.add(subject, { ...entry, round: undefined }, name);
  }

  discardRefused() {
    for (const { key } of this.refused) this.#write(key, null);
    this.onChange();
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
    if (!this.waiting.length) this.trouble = null;
    if (this.trouble) this.#timer = setTimeout(() => this.send(), RETRY_MS);
    this.onChange();
  }

  async #put(batch) {
    const response = await fetch(this.url, {
      method: "PUT",
      headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken() },
      body: JSON.stringify(batch.map(({ subject, entry }) => ({ [this.noun]: subject, ...entry }))),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    // A proxy's own page can have any status, so only the server's JSON counts as an answer.
    const answer = await response.json();
    const now = new Map(this.items.map(({ key, text }) => [key, text]));
    const unchanged = (item) => now.get(item.key) === item.text;
    if (response.ok && "changed" in answer) {
      this.onSaved(batch);
      for (const item of batch.filter(unchanged)) this.#write(item.key, null);
      return null;
    }
    if (response.status === 400) {
      // The batch is all or nothing. Those at fault are set aside, and the rest go again.
      for (const [place, [refusal]] of Object.entries(answer)) {
        const index = parseInt(place, 10);
        for (const { key, subject, entry, name } of (batch[index] ? [batch[index]] : batch).filter(unchanged)) {
          this.#write(key, { subject, entry, name, refusal });
        }
      }
      return null;
    }
    if (response.status === 401) return { text: "You are signed out.", signIn: true };
    if (response.status === 404) return { text: "The account now signed in is not in this project.", signIn: true };
    return { text: answer.detail ?? `The server answered ${response.status}.`, signIn: response.status === 412 };
  }
}
