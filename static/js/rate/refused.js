// The list of ratings that the server refused, each with what can be done about it now.
const MOST_LISTED = 20;
// The fields of an entry for which sending it again cannot help.
const FAULTY = ["factor", "value", "low", "high", "comment"];

const element = (tag, textContent, className = "") =>
  Object.assign(document.createElement(tag), { textContent, className });
const withComment = (words, comment) => [words, comment && `“${comment}”`].filter(Boolean).join(", ");

export class RefusedList {
  #drawn;

  // `save`, `discard` and `rateAgain` are each called with a list of the outbox's items.
  constructor(root, { deck, columns, save, discard, rateAgain }) {
    Object.assign(this, { root, deck, columns, save, discard, rateAgain });
  }

  // One of "none", "rate", "choose" and "save". With "choose", also what is saved at present, in words.
  #remedy({ subject, entry, cause }) {
    const column = this.columns.find(({ key }) => key === entry.factor);
    if (!column || !this.deck.cardOf(subject)) return { remedy: "none" };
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

  #row({ item, remedy, present }) {
    const said = withComment(item.words, item.entry.comment) || (item.entry.value === undefined ? "no comment" : "");
    const row = element("li", `${item.name}${said && `: ${said}`}. ${item.refusal}`);
    const buttons = element("div", "", "row");
    if (remedy === "rate") buttons.append(this.#button("Rate it again", this.rateAgain, [item]));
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
