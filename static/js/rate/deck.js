// The subjects to rate, and what this seat has said of them. Cards are fetched ahead, so moving on never waits.
import { effectSubject, isEffect, reference, subjectOf } from "./subjects.js";

const CHUNK = 50;
const AHEAD = 100;

const cell = (id, factor) => `${id}.${factor}`;
const own = (byFactor, key) => (byFactor && Object.hasOwn(byFactor, key) ? byFactor[key] : undefined);

export class Deck {
  ids = [];
  // The subjects whose every factor is rated and saved.
  done = new Set();
  // The keys of the factors that are rated on effects, and not on lines.
  effectFactors = [];
  #cards = new Map();
  #chunks = new Map();
  // By cell: the entries that the server has acknowledged, each with its `tick`.
  #acknowledged = new Map();
  // By cell: the entry that is on its way to the server.
  #waiting = new Map();
  // Orders requests for cards and acknowledgements. A card may lack what was acknowledged after it was asked for.
  #tick = 0;

  constructor({ api, topic, factors }) {
    Object.assign(this, { api, topic, factors });
  }

  async #get(route, query = "") {
    const response = await fetch(new URL(`${route}/?topic=${this.topic}${query}`, new URL(this.api, location.href)));
    if (!response.ok) throw Object.assign(new Error(response.statusText), { status: response.status });
    return response.json();
  }

  async #fetchCards(ids, into) {
    for (let start = 0; start < ids.length; start += CHUNK) {
      const tick = ++this.#tick;
      const query = ids.slice(start, start + CHUNK).map((id) => `&${new URLSearchParams(reference(id, "id"))}`);
      for (const card of await this.#get("cards", query.join(""))) {
        into.set(subjectOf(card), { ...card, id: subjectOf(card), tick });
      }
    }
  }

  // Starts afresh from the server, with the cards of those subjects. Resolves to the factors, each with its levels.
  async load(ids) {
    const [tick, cards] = [++this.#tick, new Map()];
    const [queue, factors] = await Promise.all([this.#get("queue"), this.#get("../factors"), this.#fetchCards([...new Set(ids)], cards)]);
    this.ids = [...queue.effects.map(effectSubject), ...queue.subjects];
    this.done = new Set([...queue.effects_done.map(effectSubject), ...queue.done]);
    this.effectFactors = queue.effect_factors;
    this.#cards = cards;
    this.#chunks = new Map();
    const meanwhile = [...this.#acknowledged.values()].flat().filter((one) => one.tick > tick);
    this.#acknowledged = new Map();
    for (const { subject, entry } of meanwhile) this.acknowledge(subject, entry);
    return factors.results;
  }

  #chunk(place) {
    const [start, chunks] = [place - (place % CHUNK), this.#chunks];
    if (!chunks.has(start)) {
      const fetched = this.#fetchCards(this.ids.slice(start, start + CHUNK).filter((id) => !this.#cards.has(id)), this.#cards);
      fetched.catch(() => chunks.delete(start));
      chunks.set(start, fetched);
    }
    return chunks.get(start);
  }

  // The lines of a failure mode can be rated together, so it must be known what is saved for each.
  fetchGroup({ group }) {
    const missing = group.map(({ id }) => id).filter((id) => !this.#cards.has(id));
    // Without its card, a line is taken for unrated, and the server refuses to overwrite what it has.
    this.#fetchCards(missing, this.#cards).catch(() => {});
  }

  // Whether the server has another value for that cell than this page knows of.
  async isStale(id, factor) {
    const [before, cards] = [this.saved(id, factor).value, new Map()];
    await this.#fetchCards([id], cards);
    return ![before, this.saved(id, factor).value].includes(own(cards.get(id)?.ratings, factor)?.value ?? null);
  }

  cardOf(id) {
    return this.#cards.get(id);
  }

  // The keys of the factors that a subject is rated on.
  factorsOf(id) {
    return this.#cards.get(id)?.factors ?? this.factors.filter((key) => this.effectFactors.includes(key) === isEffect(id));
  }

  // Undefined until it has been fetched.
  card(place) {
    return this.#cards.get(this.ids[place]);
  }

  // Resolves to undefined if the subject has left the open rounds since the page loaded.
  async fetchCard(place) {
    while (place < this.ids.length) {
      const chunks = this.#chunks;
      await this.#chunk(place);
      if (chunks === this.#chunks) break;
    }
    return this.card(place);
  }

  fetchAhead(place) {
    for (let ahead = place; ahead <= place + AHEAD && ahead < this.ids.length; ahead += CHUNK) this.#chunk(ahead);
  }

  // What a cell holds once the server has taken that entry. An entry with no value is a comment alone.
  #after(id, state, entry) {
    const card = this.#cards.get(id);
    if (!entry || (card && ![undefined, card.round.id].includes(entry.round))) return state;
    const comment = entry.comment ?? state.comment;
    if (entry.value !== undefined) return { rated: true, value: entry.value, low: entry.low ?? null, high: entry.high ?? null, comment };
    // With no rating at all to hold it, the server keeps the comment with a skip.
    return { ...state, comment, rated: state.rated || Boolean(comment && !this.earlier(id, entry.factor)) };
  }

  // What the server has for a cell in this round, as far as this page knows: { rated, value, low, high, comment }.
  saved(id, factor) {
    const card = this.#cards.get(id);
    const rating = own(card?.ratings, factor);
    const comment = this.earlier(id, factor)?.new_comment ?? "";
    const fetched = { rated: Boolean(rating), value: null, low: null, high: null, comment, ...rating };
    const since = (this.#acknowledged.get(cell(id, factor)) ?? []).filter(({ tick }) => tick > (card?.tick ?? 0));
    return since.reduce((state, { entry }) => this.#after(id, state, entry), fetched);
  }

  #shown(id, factor) {
    return this.#after(id, this.saved(id, factor), this.#waiting.get(cell(id, factor)));
  }

  // The rating in this round, saved or on its way; or undefined.
  said(id, factor) {
    const state = this.#shown(id, factor);
    return state.rated ? state : undefined;
  }

  // The seat's value, range and comment in an earlier round, or undefined.
  earlier(id, factor) {
    const card = this.#cards.get(id);
    return card && Object.hasOwn(card.earlier, factor) ? { value: card.earlier[factor], ...card.earlier_details[factor] } : undefined;
  }

  // What was written in this round, with or without a rating.
  comment(id, factor) {
    return this.#shown(id, factor).comment;
  }

  setWaiting(items) {
    this.#waiting = new Map(items.map(({ subject, entry }) => [cell(subject, entry.factor), entry]));
  }

  acknowledge(subject, entry) {
    const key = cell(subject, entry.factor);
    this.#acknowledged.set(key, [...(this.#acknowledged.get(key) ?? []), { subject, entry, tick: ++this.#tick }]);
    this.check(subject);
  }

  check(id) {
    if (this.factorsOf(id).every((factor) => this.saved(id, factor).rated)) this.done.add(id);
  }

  // Unlike `done`, this includes ratings that are on their way.
  isFinished(id) {
    return this.done.has(id) || this.factorsOf(id).every((factor) => this.said(id, factor));
  }

  get doneCount() {
    return this.ids.reduce((count, id) => count + this.done.has(id), 0);
  }

  // The first unfinished subject from that place on, going round; -1 if there is none.
  unfinished(from) {
    const later = this.ids.findIndex((id, place) => place >= from && !this.isFinished(id));
    return later >= 0 ? later : this.ids.findIndex((id) => !this.isFinished(id));
  }
}
