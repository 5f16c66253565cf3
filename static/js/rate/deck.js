// The subjects to rate, and what this seat has said of them. Cards are fetched ahead, so moving on never waits.
const CHUNK = 50;
const AHEAD = 100;

export class Deck {
  ids = [];
  done = new Set();
  #cards = new Map();
  #chunks = new Map();
  // By subject, then factor: what was said on this page. It is newer than anything in a card.
  #said = new Map();
  // By subject and factor: comments written on this page with no rating.
  #comments = new Map();

  constructor({ api, topic, factors }) {
    Object.assign(this, { api, topic, factors });
  }

  async #get(route, query = "") {
    const response = await fetch(`${this.api}${route}/?topic=${this.topic}${query}`);
    if (!response.ok) throw Object.assign(new Error(response.statusText), { status: response.status });
    return response.json();
  }

  async load() {
    const { subjects, done } = await this.#get("queue");
    this.ids = subjects;
    this.done = new Set(done);
  }

  #chunk(place) {
    const start = place - (place % CHUNK);
    if (!this.#chunks.has(start)) {
      const query = this.ids.slice(start, start + CHUNK).map((id) => `&id=${id}`).join("");
      const fetched = this.#get("cards", query).then((cards) => cards.forEach((card) => this.#cards.set(card.id, card)));
      fetched.catch(() => this.#chunks.delete(start));
      this.#chunks.set(start, fetched);
    }
    return this.#chunks.get(start);
  }

  // Undefined until it has been fetched.
  card(place) {
    return this.#cards.get(this.ids[place]);
  }

  // Resolves to undefined if the subject has left the open rounds since the page loaded.
  async fetchCard(place) {
    await this.#chunk(place);
    return this.card(place);
  }

  fetchAhead(place) {
    for (let ahead = place; ahead <= place + AHEAD && ahead < this.ids.length; ahead += CHUNK) this.#chunk(ahead);
  }

  // The rating in this round, or undefined.
  said(id, factor) {
    const card = this.#cards.get(id);
    const here = this.#said.get(id)?.get(factor);
    if (here && (!card || [undefined, card.round.id].includes(here.round))) return here;
    return card && Object.hasOwn(card.ratings, factor) ? card.ratings[factor] : undefined;
  }

  // The seat's value, range and comment in an earlier round, or undefined.
  earlier(id, factor) {
    const card = this.#cards.get(id);
    return card && Object.hasOwn(card.earlier, factor) ? { value: card.earlier[factor], ...card.earlier_details[factor] } : undefined;
  }

  // What was written in this round, with or without a rating.
  comment(id, factor) {
    return this.said(id, factor)?.comment ?? this.#comments.get(`${id}.${factor}`) ?? this.earlier(id, factor)?.new_comment ?? "";
  }

  // An entry with no value is a comment alone, which rates nothing.
  say(id, entry) {
    if (entry.value === undefined) return void this.#comments.set(`${id}.${entry.factor}`, entry.comment);
    this.#said.set(id, (this.#said.get(id) ?? new Map()).set(entry.factor, entry));
    this.check(id);
  }

  check(id) {
    if (this.factors.every((factor) => this.said(id, factor))) this.done.add(id);
  }

  get doneCount() {
    return this.ids.reduce((count, id) => count + this.done.has(id), 0);
  }

  // The first unfinished subject from that place on, going round; -1 if there is none.
  unfinished(from) {
    const later = this.ids.findIndex((id, place) => place >= from && !this.done.has(id));
    return later >= 0 ? later : this.ids.findIndex((id) => !this.done.has(id));
  }
}
