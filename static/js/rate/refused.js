// The list of ratings that the server refused, each with what can be done about it now.
import { effectSubject } from "./subjects.js";

const MOST_LISTED = 20;
// The fields of an entry for which sending it again cannot help.
const FAULTY = ["factor", "value", "low", "high", "comment"];

const element = (tag, textContent, className = "") =>
  Object.assign(document.createElement(tag), { textContent, className });
const withComment = (words, comment) => [words, comment && `“${comment}”`].filter(Boolean).join(", ");

export class RefusedList {
  #drawn;

  // `save` and `discard` are called with a list of the outbox's items, and `goToCell` with a subject and a factor's key.
  constructor(root, { deck, columns, save, discard, goToCell }) {
    Object.assign(this, { root, deck, columns, save, discard, goToCell });
  }

  // One of "none", "rate", "choose", "save" and "moved". With "choose", also what is saved at present, in words.
  // "moved" is for a line's severity in a project that has since been converted. It comes with an effect to rate instead.
  #remedy({ subject, entry, cause }) {
    const column = this.columns.find(({ key }) => key === entry.factor);
    if (!column || !this.deck.cardOf(subject)) return { remedy: "none" };
    if (!this.deck.factorsOf(subject).includes(entry.factor)) {
      const effects = this.deck.cardOf(subject).effects.map(effectSubject);
      return { remedy: "moved", effect: effects.find((effect) => this.deck.ids.includes(effect)) };
    }
    const otherScale = entry.value != null && entry.top !== undefined && entry.top !== column.values.at(-1);
    if (otherScale || FAULTY.includes(cause)) return { remedy: "rate" };
    const saved = this.deck.saved(subject, entry.factor);
    const overwrites = (entry.value !== undefined && saved.rated) || (entry.comment !== undefined && saved.comment);
    if (!overwrites) return { remedy: "save" };
    return { remedy: "choose", present: withComment(saved.rated && column.describe(saved), saved.comment) };
  }

  #button(label, action, items) {
    const button = element("button", label, "button compact");
    button.addEventListener("click", () => action(items));
    return button;
  }

  #row({ item, remedy, present, effect }) {
    const said = withComment(item.words, item.entry.comment) || (item.entry.value === undefined ? "no comment" : "");
    const refusal = remedy === "moved" ? this.root.dataset.moved : item.refusal;
    const row = element("li", `${item.name}${said && `: ${said}`}. ${refusal}`);
    const goTo = (subject) => () => this.goToCell(subject, item.entry.factor);
    const buttons = element("div", "", "row");
    if (remedy === "rate") buttons.append(this.#button("Rate it again", goTo(item.subject)));
    if (effect) buttons.append(this.#button(this.root.dataset.rateEffect, goTo(effect)));
    if (remedy === "choose") {
      row.append(element("div", `Saved at present: ${present}.`));
      buttons.append(
        this.#button("Keep the saved one", this.discard, [item]),
        this.#button("Replace the saved one", this.save, [item]),
      );
    }
    if (buttons.children.length) row.append(buttons);
    return row;
  }

  // Without `offer`, the deck is out of date, so the items are listed and no more.
  show(items, { offer }) {
    const factorOf = ({ entry }) => this.deck.factors.indexOf(entry.factor);
    const rows = [...items]
      .sort((a, b) => a.place - b.place || a.subject - b.subject || factorOf(a) - factorOf(b))
      .map((item) => ({ item, ...(offer && this.#remedy(item)) }));
    // Drawing the same list again would take the focus from its buttons, and have it read out again.
    if (JSON.stringify(rows) === this.#drawn) return;
    this.#drawn = JSON.stringify(rows);

    const listed = rows.slice(0, MOST_LISTED).map((row) => this.#row(row));
    if (rows.length > MOST_LISTED) listed.push(element("li", `And ${rows.length - MOST_LISTED} more.`));
    const savable = rows.filter(({ remedy }) => remedy === "save").map(({ item }) => item);
    const label = savable.length === rows.length ? "them" : `${savable.length} of them`;
    const buttons = [this.#button("Discard them", this.discard, items)];
    if (savable.length) buttons.unshift(this.#button(`Save ${label} in the open round`, this.save, savable));
    this.root.querySelector("ul").replaceChildren(...listed);
    this.root.querySelector("[data-all]").replaceChildren(...buttons);
    this.root.hidden = !rows.length;
  }
}
