// One factor's column: its levels, range and comment.
const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
const own = (byFactor, key) => (Object.hasOwn(byFactor, key) ? byFactor[key] : undefined);

export class FactorColumn {
  constructor(root) {
    this.root = root;
    this.key = root.dataset.factor;
    this.name = root.dataset.name;
    // Lowest first.
    this.radios = [...root.querySelectorAll('[type="radio"]')].reverse();
    this.values = this.radios.map((radio) => Number(radio.value));
    [this.low, this.high] = root.querySelectorAll("[data-end]");
    this.range = root.querySelector("[data-range]");
    this.comment = root.querySelector("[data-comment]");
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
    const said = deck.said(card.id, this.key);
    this.range.hidden = said?.low == null;
    this.comment.value = deck.comment(card.id, this.key);
    this.comment.hidden = !this.comment.value;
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
      const range = earlier.low === null ? "" : ` (${this.words(earlier.low)} to ${this.words(earlier.high)})`;
      notes.unshift(`Your earlier rating: ${this.words(earlier.value)}${range}. A skip withdraws it; a comment does not.`);
    }
    const list = this.root.querySelector("[data-earlier]");
    list.replaceChildren(...notes.map((note) => element("li", note)));
    list.hidden = !notes.length;
    this.show(said);
  }

  show(said) {
    this.radios.forEach((radio, level) => {
      const value = this.values[level];
      radio.checked = value === said?.value;
      radio.parentElement.classList.toggle("in-range", said?.low != null && said.low <= value && value <= said.high);
    });
    this.root.querySelector("[data-said]").textContent = said ? this.words(said.value) : "";
    if (said?.value == null) this.range.hidden = true;
    else {
      this.low.selectedIndex = this.nearest(said.low ?? said.value);
      this.high.selectedIndex = this.nearest(said.high ?? said.value);
    }
  }
}
