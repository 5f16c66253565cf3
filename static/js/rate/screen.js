// The Rate screen: one subject at a time, by keyboard or by touch.
import { toast } from "../page.js";
import { Deck } from "./deck.js";
import { FactorColumn } from "./factor.js";
import { Outbox } from "./outbox.js";
import { showStatus } from "./status.js";

const RETRY_MS = 2000;
const root = document.querySelector("#rate");
const $ = (selector) => root.querySelector(selector);
const { api, topic, noun, seat, owner } = root.dataset;
const Noun = noun[0].toUpperCase() + noun.slice(1);
const columns = [...root.querySelectorAll("[data-factor]")].map((column) => new FactorColumn(column));
const together = $("[data-group] input");

const deck = new Deck({ api, topic, factors: columns.map((column) => column.key) });
let failure = null;
let place = 0;
let active = 0;
// Undefined while no subject is in view. Keys then do nothing, since they would rate something unseen.
let card;
// The failure mode for which "one severity for all lines" was ticked, by its first line.
let groupShown;

const outbox = new Outbox({
  url: `${api}?topic=${topic}&seat=${seat}`,
  prefix: `riskpanel.${owner}.${topic}.`,
  noun,
  onChange: () => showStatus(outbox, failure),
  onSaved: (items) => items.filter(({ entry }) => !entry.round).forEach(takeOver),
});

function takeOver({ subject, entry }) {
  deck.say(subject, entry);
  if (card?.id === subject) columns.forEach((column) => column.show(deck.said(subject, column.key)));
  showProgress();
}

async function persistently(attempt) {
  for (;;) {
    try {
      const result = await attempt();
      failure = null;
      return result;
    } catch (error) {
      failure = error.status === 401 ? { text: "You are signed out.", signIn: true } : { text: `The next ${noun}s could not be fetched. Trying again.` };
    } finally {
      showStatus(outbox, failure);
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

function view(name) {
  for (const id of ["sheet", "finished", "closed"]) $(`#${id}`).hidden = id !== name;
  if (name !== "sheet") card = undefined;
  if (name === "finished") $("#finished h2").focus();
}

function showProgress() {
  const box = document.querySelector("#rate-progress");
  const [done, total] = [deck.doneCount, deck.ids.length];
  Object.assign(box.firstElementChild, { max: total || 1, value: done });
  box.lastElementChild.textContent = `${done.toLocaleString("en")} of ${total.toLocaleString("en")} rated`;
  box.hidden = !total;
}

function showCard() {
  const round = card.round.number > 1 ? ` · round ${card.round.number}` : "";
  $("[data-place]").textContent = `${Noun} ${card.ref}${round}`;
  $("[data-title]").textContent = card.title;
  Object.assign($("[data-jump] input"), { value: place + 1, max: deck.ids.length });
  Object.assign($("[data-reason]"), { textContent: card.round.reason, hidden: !card.round.reason });
  $("[data-facts]").replaceChildren(
    ...card.facts.map((texts) => {
      const fact = document.createElement("div");
      fact.append(...["dt", "dd"].map((tag, index) => Object.assign(document.createElement(tag), { textContent: texts[index] })));
      return fact;
    }),
  );
  $('[data-do="previous"]').disabled = place === 0;
  if (together) {
    const group = card.group[0]?.id;
    if (group !== groupShown || card.group.length < 2) together.checked = false;
    groupShown = group;
    together.parentElement.hidden = card.group.length < 2;
    together.nextElementSibling.textContent = `One ${columns[0].name.toLowerCase()} for all ${card.group.length} lines of this failure mode`;
  }
  columns.forEach((column) => column.open(card, deck));
  $("[data-keep-key]").hidden = columns.every((column) => column.earlier === null);
}

function activate(index, focus = true) {
  active = index;
  columns.forEach((column, at) => column.root.classList.toggle("active", at === index));
  if (focus) columns[index].focus();
}

// Without a factor, it starts at the first that has no rating.
async function goTo(wanted, factor) {
  if (wanted < 0) return;
  if (wanted >= deck.ids.length) return goToUnfinished(0);
  place = wanted;
  card = deck.card(place);
  if (!card) {
    view(null);
    const fetched = await persistently(() => deck.fetchCard(wanted));
    if (place !== wanted) return;
    if (!fetched) return location.reload();
    card = fetched;
  }
  deck.check(card.id);
  deck.fetchAhead(place);
  view("sheet");
  showCard();
  showProgress();
  if (scrollY) scrollTo(0, 0);
  activate(factor ?? Math.max(0, columns.findIndex((column) => !deck.said(card.id, column.key))));
}

function goToUnfinished(from) {
  const next = deck.unfinished(from);
  return next < 0 ? view("finished") : goTo(next);
}

function save(column, changes, subjects = [{ id: card.id, round: card.round.id }]) {
  for (const { id, round } of subjects) {
    const entry = { ...deck.said(id, column.key), ...changes, factor: column.key, round, top: column.values.at(-1) };
    // A range that no longer holds the value, or is no wider than it, is dropped.
    if (!(entry.value !== null && entry.low <= entry.value && entry.value <= entry.high && entry.low < entry.high) || entry.low == null) {
      entry.low = entry.high = null;
    }
    deck.say(id, entry);
    outbox.add(id, entry, `${id === card.id ? `${Noun} ${card.ref}` : card.title}, ${column.name}: ${column.words(entry.value)}`);
  }
  column.show(deck.said(card.id, column.key));
  showProgress();
}

// A comment alone is no rating: an earlier one stands, and the factor is still to be rated in this round.
function saveComment(column) {
  const comment = column.comment.value;
  if (deck.said(card.id, column.key)) return save(column, { comment });
  const entry = { factor: column.key, comment, round: card.round.id };
  // With no rating at all to hold it, the server keeps the comment with a skip.
  deck.say(card.id, comment && !deck.earlier(card.id, column.key) ? { ...entry, value: null } : entry);
  outbox.add(card.id, entry, `${Noun} ${card.ref}, ${column.name}: “${comment}”`);
  column.show(deck.said(card.id, column.key));
  showProgress();
}

function rate(column, value, range = {}) {
  save(column, { value, ...range, comment: column.comment.value });
  if (column === columns[0] && together?.checked && value !== null) {
    save(column, { value }, card.group.filter(({ id }) => id !== card.id));
  }
}

// The first time through, it passes over what is finished. On a second look it takes every subject in turn.
function moveOn(wasDone) {
  if (active < columns.length - 1) activate(active + 1);
  else if (wasDone) goTo(place + 1);
  else goToUnfinished(deck.done.has(card.id) ? place + 1 : place);
}

function rateAndMoveOn(value, range) {
  const wasDone = deck.done.has(card.id);
  rate(columns[active], value, range);
  moveOn(wasDone);
}

function keepEarlier() {
  const column = columns[active];
  if (column.earlier === null) return;
  const { value, low, high, comment } = column.earlier;
  column.comment.value ||= comment;
  column.comment.hidden = !column.comment.value;
  column.range.hidden = low === null;
  rateAndMoveOn(value, { low, high });
}

function step(by) {
  const column = columns[active];
  const value = deck.said(card.id, column.key)?.value;
  const level = value == null ? (column.values.length - (by < 0)) >> 1 : column.nearest(value) + by;
  if (level in column.values) rate(column, column.values[level]);
  column.focus();
}

const commands = {
  previous: () => goTo(place - 1),
  next: () => goTo(place + 1),
  unfinished: () => goToUnfinished(place + 1),
  left: () => (active ? activate(active - 1) : goTo(place - 1, columns.length - 1)),
  right: () => (active < columns.length - 1 ? activate(active + 1) : goTo(place + 1, 0)),
  up: () => step(1),
  down: () => step(-1),
  keep: keepEarlier,
  skip: () => rateAndMoveOn(null),
  range() {
    const column = columns[active];
    if (deck.said(card.id, column.key)?.value == null) return toast("Choose the most likely level first, then its range.");
    column.range.hidden = false;
    column.low.focus();
  },
  comment() {
    columns[active].comment.hidden = false;
    columns[active].comment.focus();
  },
  review: () => goTo(0),
  retry: () => outbox.retryRefused(),
  discard() {
    outbox.discardRefused();
    location.reload();
  },
};
const KEYS = {
  ArrowLeft: "left", ArrowRight: "right", ArrowUp: "up", ArrowDown: "down",
  k: "keep", s: "skip", r: "range", c: "comment", p: "previous", n: "next", u: "unfinished",
};

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (!card || event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (target !== document.body && !target.matches("main") && !root.contains(target)) return;
  if (target.matches('textarea, select, [type="number"]')) {
    const leaving = key === "Escape" || (key === "Enter" && !event.shiftKey && !target.form);
    if (!leaving) return;
    columns[active].focus();
  } else if (/^\d$/.test(key)) {
    const value = columns[active].values[(Number(key) + 9) % 10];
    // A key held down would rate lines that nobody has read.
    if (value !== undefined && !event.repeat) rateAndMoveOn(value);
  } else if (key === "Enter" && target.matches('[type="radio"], .factor')) commands.right();
  else {
    const command = KEYS[key] ?? KEYS[key.toLowerCase()];
    if (!command) return;
    if (!(event.repeat && ["keep", "skip"].includes(command))) commands[command]();
  }
  event.preventDefault();
});

root.addEventListener("click", ({ target }) => commands[target.closest("[data-do]")?.dataset.do]?.());

columns.forEach((column, index) => {
  for (const type of ["focusin", "pointerdown"]) column.root.addEventListener(type, () => activate(index, false));
  column.root.addEventListener("change", ({ target }) => {
    const said = deck.said(card.id, column.key);
    if (target.type === "radio") rate(column, Number(target.value));
    else if (target === column.comment) saveComment(column);
    else if (target === together && target.checked && said?.value != null) rate(column, said.value);
    else if (target.dataset.end && said?.value != null) {
      save(column, { low: Math.min(column.low.value, said.value), high: Math.max(column.high.value, said.value) });
    }
  });
});

$("[data-jump]").addEventListener("submit", (event) => {
  event.preventDefault();
  goTo(event.target.elements[0].valueAsNumber - 1 || 0);
});

addEventListener("beforeunload", (event) => {
  document.activeElement?.blur();
  if (outbox.waiting.length) event.preventDefault();
});

const left = outbox.waiting;
await outbox.send();
await persistently(() => deck.load());
for (const { subject, entry } of left.filter(({ key }) => outbox.waiting.some((item) => item.key === key))) deck.say(subject, entry);
showProgress();
const asked = deck.ids.indexOf(Number(new URLSearchParams(location.search).get(noun)));
if (!deck.ids.length) view("closed");
else await (asked >= 0 ? goTo(asked) : goToUnfinished(0));
