// One factor's column: its levels, range and comment.
const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
const own = (byFactor, key) => (Object.hasOwn(byFactor, key) ? byFactor[key] : undefined);

export class FactorColumn {
  constructor(root) {
    this.root = root;
    this.key = root.dataset.factor;
    this.name = root.dataset.name;
    [this.low, this.high] = root.querySelectorAll("[data-end]");
    this.range = root.querySelector("[data-range]");
    this.comment = root.querySelector("[data-comment]");
    // The comment as this column last loaded or sent it. Anything else in the box is the person's own, unsent text.
    this.knownComment = "";
    this.#readLevels();
  }

  #readLevels() {
    // Lowest first.
    this.radios = [...this.root.querySelectorAll('[type="radio"]')].reverse();
    this.values = this.radios.map((radio) => Number(radio.value));
  }

  // Takes the scale as the API gives it, and returns whether it differs from the one shown.
  setLevels(levels) {
    const same = ({ value, label }, at) => value === this.values[at] && label === this.radios[at].dataset.label;
    if (levels.length === this.values.length && levels.every(same)) return false;
    const rows = levels.map(({ value, label, criteria }, at) => {
      const row = this.radios[0].parentElement.cloneNode(true);
      row.querySelector("input").value = value;
      row.querySelector("input").dataset.label = label;
      row.querySelector(".level-key").textContent = at + 1;
      row.querySelector("b").textContent = label;
      row.querySelector(".level-criteria").textContent = criteria;
      return row;
    });
    this.root.querySelector(".levels").replaceChildren(...rows.reverse());
    for (const end of [this.low, this.high]) {
      end.replaceChildren(...levels.map(({ value, label }, at) => new Option(`${at + 1} ${label}`, value)));
    }
    this.#readLevels();
    return true;
  }

  get hasUnsentComment() {
    return this.comment.value.trim() !== this.knownComment;
  }

  // A rating with its range, in words.
  describe({ value, low, high }) {
    return this.words(value) + (low == null ? "" : ` (${this.words(low)} to ${this.words(high)})`);
  }

  // Half-way goes up, as on the server.
  nearest(value) {
    const distance = (index) => Math.abs(this.values[index] - value);
    return this.values.reduce((best, _, index) => (distance(index) <= distance(best) ? index : best), 0);
  }

  words(value) {
    const level = this.values.indexOf(value);
    if (value === null) return "Skipped";
    // Rounded to 8.5, a rating of 8.496 would seem to count as 9.
    const rounded = Math.round(value * 100) / 100;
    return level < 0 ? String(Number.isInteger(rounded * 2) ? value : rounded) : this.radios[level].dataset.label;
  }

  // With nothing chosen no level has the focus, which would suggest that level.
  focus() {
    (this.radios.find((radio) => radio.checked) ?? this.root).focus({ preventScroll: true });
    if (this.root.getBoundingClientRect().top > innerHeight / 2 || this.root.getBoundingClientRect().top < 0) {
      this.root.scrollIntoView({ block: "nearest" });
    }
  }

  // Everything that depends on the card alone.
  open(card, deck) {
    this.range.hidden = true;
    this.comment.value = this.knownComment = "";
    this.comment.hidden = true;
    this.draw(card, deck);
  }

  // As `open`, but what the person has opened or is typing stays.
  draw(card, deck) {
    const spread = own(card.spread, this.key) ?? { counts: [], comments: [] };
    const votes = this.values.map(() => 0);
    for (const { value, count } of spread.counts) votes[this.nearest(value)] += count;
    this.radios.forEach((radio, level) => {
      const badge = radio.parentElement.querySelector("[data-votes]");
      badge.hidden = !votes[level];
      badge.textContent = `${votes[level]}× last round`;
    });
    const earlier = deck.earlier(card.id, this.key);
    this.earlier = earlier?.value == null ? null : earlier;
    this.root.querySelector('[data-do="keep"]').hidden = this.earlier === null;
    const notes = spread.comments.map(({ value, comment }) => `${this.words(value)}: “${comment}”`);
    if (this.earlier !== null) {
      notes.unshift(`Your earlier rating: ${this.describe(earlier)}. A skip withdraws it; a comment does not.`);
    }
    const list = this.root.querySelector("[data-earlier]");
    list.replaceChildren(...notes.map((note) => element("li", note)));
    list.hidden = !notes.length;
    this.show(card, deck);
  }

  show(card, deck) {
    const [said, comment] = [deck.said(card.id, this.key), deck.comment(card.id, this.key)];
    if (!this.hasUnsentComment && comment !== this.knownComment) this.comment.value = this.knownComment = comment;
    if (this.comment.value) this.comment.hidden = false;
    this.radios.forEach((radio, level) => {
      const value = this.values[level];
      radio.checked = value === said?.value;
      radio.parentElement.classList.toggle("in-range", said?.low != null && said.low <= value && value <= said.high);
    });
    this.root.querySelector("[data-said]").textContent = said ? this.words(said.value) : "";
    // Until it is rated in this round, the range is that of the earlier rating.
    const ranged = said ?? this.earlier;
    if (ranged?.value == null) this.range.hidden = true;
    else {
      if (said?.low != null) this.range.hidden = false;
      this.low.selectedIndex = this.nearest(ranged.low ?? ranged.value);
      this.high.selectedIndex = this.nearest(ranged.high ?? ranged.value);
    }
  }
}
