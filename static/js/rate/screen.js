// The Rate screen: one subject at a time, by keyboard or by touch.
import { toast } from "../page.js";
import { Deck } from "./deck.js";
import { FactorColumn } from "./factor.js";
import { Outbox } from "./outbox.js";
import { RefusedList } from "./refused.js";
import { showStatus } from "./status.js";
import { effectSubject, isEffect } from "./subjects.js";

const RETRY_MS = 2000;
const NEARBY = 50;
const root = document.querySelector("#rate");
const $ = (selector) => root.querySelector(selector);
const { api, topic, noun, effectNoun, seat, owner } = root.dataset;
const Noun = noun[0].toUpperCase() + noun.slice(1);
const columns = [...root.querySelectorAll("[data-factor]")].map((column) => new FactorColumn(column));
const together = $("[data-group] input");

const deck = new Deck({ api, topic, factors: columns.map((column) => column.key) });
let failure = null;
let place = 0;
// The index of the column that keys go to.
let active = 0;
// Undefined while no subject is in view. Keys then do nothing, since they would rate something unseen.
let card;
// The failure mode for which "one severity for all lines" was ticked, by its first line.
let groupShown;
// The keys of the refused items that the deck was last loaded for, and whether it is being loaded.
let loadedFor = new Set();
let loading = true;

const outbox = new Outbox({
  url: `${api}?topic=${topic}&seat=${seat}`,
  prefix: `riskpanel.${owner}.${topic}.`,
  noun,
  onChange: showChanges,
  onSaved(items) {
    for (const { subject, entry } of items) {
      deck.acknowledge(subject, entry);
      // A comment is saved beside whatever rating the server has, which may not be the one shown here.
      if (entry.value === undefined && card?.id === subject) deck.isStale(subject, entry.factor).then((stale) => stale && refresh(), () => {});
    }
  },
});

const refusedList = new RefusedList($("#refused"), {
  deck,
  columns,
  save(items) {
    const changes = items.map(({ subject, entry, place, name, words }) => {
      const round = deck.cardOf(subject).round.id;
      return { subject, entry: { ...entry, round }, replaces: deck.saved(subject, entry.factor), place, name, words };
    });
    outbox.discard(items);
    outbox.add(changes);
  },
  discard: (items) => outbox.discard(items),
  goToCell: (subject, factor) => goTo(deck.ids.indexOf(subject), deck.factorsOf(subject).indexOf(factor)),
});

// The columns of the factors that the subject in view is rated on.
const shownColumns = () => columns.filter(({ key }) => card.factors.includes(key));
// The index of the shown column that is so many places from the active one, or -1.
const neighbour = (by) => columns.indexOf(shownColumns()[shownColumns().indexOf(columns[active]) + by]);

function showChanges() {
  const { items } = outbox;
  const [waiting, refused] = [items.filter((item) => !item.refusal), items.filter((item) => item.refusal)];
  deck.setWaiting(waiting);
  showStatus(outbox, failure, { waiting, refused });
  showProgress();
  // A refusal means that this page is out of date. What can be done about it is known only once it has caught up.
  if (refused.some(({ key }) => !loadedFor.has(key))) refresh();
  refusedList.show(refused, { offer: !loading });
  if (card) columns.forEach((column) => column.show(card, deck));
}

// Fetches the scales, the list of subjects, and the cards of those subjects and of everything refused.
async function load(ids) {
  const { refused } = outbox;
  loading = true;
  const factors = await persistently(() => deck.load([...ids, ...refused.map(({ subject }) => subject)]));
  loadedFor = new Set(refused.map(({ key }) => key));
  loading = false;
  if (String(factors.map(({ key }) => key)) !== String(deck.factors)) return location.reload();
  const changed = columns.filter((column, at) => column.setLevels(factors[at].levels));
  if (changed.length) toast("The scale has changed. Look at the new levels before you go on.", "warning");
}

// Catches up with the server, and stays on the same subject if that can still be rated.
async function refresh() {
  if (loading) return;
  await load(deck.ids.slice(place, place + NEARBY));
  const at = deck.ids.indexOf(card?.id);
  if (at >= 0 && deck.card(at)) {
    // Converting the project takes severity off the line.
    const leaving = shownColumns().filter(({ key }) => !deck.card(at).factors.includes(key));
    leaving.forEach(saveComment);
    [place, card] = [at, deck.card(at)];
    const lostFocus = document.activeElement === document.body;
    showCard("draw");
    if (leaving.length) toast($("#refused").dataset.moved, "warning");
    if (leaving.includes(columns[active])) activate(columns.indexOf(shownColumns()[0]));
    deck.fetchAhead(place);
    if (lostFocus) columns[active].focus();
  } else {
    if (card) columns.forEach(saveComment);
    if (!deck.ids.length) view("closed");
    else if (at >= 0) goTo(at, Math.max(0, deck.factorsOf(deck.ids[at]).indexOf(columns[active].key)));
    else goToUnfinished(place);
  }
  showChanges();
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

// `how` is the columns' method: "open" for another subject, "draw" for the same one again.
function showCard(how = "open") {
  const round = card.round.number > 1 ? ` · round ${card.round.number}` : "";
  $("[data-place]").textContent = `${isEffect(card.id) ? effectNoun : `${Noun} ${card.ref}`}${round}`;
  $("#sheet").dataset.type = card.type;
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
    if (group !== groupShown || how === "draw") deck.fetchGroup(card);
    groupShown = group;
    together.parentElement.hidden = card.group.length < 2;
    together.nextElementSibling.textContent = `One ${columns[0].name.toLowerCase()} for all ${card.group.length} lines of this failure mode`;
  }
  for (const column of columns) {
    column.root.hidden = !card.factors.includes(column.key);
    column[how](card, deck);
  }
  // A comment that was refused with its rating goes back in its box, to be sent with the new rating.
  for (const { subject, entry, cause } of outbox.refused) {
    const box = subject === card.id && cause === "top" && entry.comment && columns.find(({ key }) => key === entry.factor)?.comment;
    if (box && !box.value) Object.assign(box, { value: entry.comment, hidden: false });
  }
  $("[data-keep-key]").hidden = columns.every((column) => column.earlier === null);
}

function activate(index, focus = true) {
  active = index;
  columns.forEach((column, at) => column.root.classList.toggle("active", at === index));
  if (focus) columns[index].focus();
}

// `factor` is a place among the subject's own, or -1 for the last. Without it, it starts at the first with no rating.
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
  const shown = shownColumns();
  const first = factor === undefined ? shown.find(({ key }) => !deck.said(card.id, key)) : shown.at(factor);
  activate(columns.indexOf(first ?? shown[0]));
}

function goToUnfinished(from) {
  const next = deck.unfinished(from);
  return next < 0 ? view("finished") : goTo(next);
}

// An item for the outbox. It holds only the parts that the person changed, so that the others stay as they are saved.
function change(column, { id, round }, { rating, comment }) {
  const savedRating = { ...deck.saved(id, column.key), comment: undefined };
  const subject = isEffect(id) ? `${effectNoun} “${card.title}”` : `${Noun} ${deck.cardOf(id)?.ref ?? `of “${card.title}”`}`;
  const name = `${subject}, ${column.name}`;
  const item = { subject: id, entry: { factor: column.key, round }, replaces: {}, place: id === card.id ? place : deck.ids.indexOf(id), name };
  if (rating) {
    const { value, low, high } = { ...deck.said(id, column.key), ...rating };
    // A range that no longer holds the value, or is no wider than it, is dropped.
    const ranged = value !== null && low != null && low <= value && value <= high && low < high;
    Object.assign(item.entry, { value, low: ranged ? low : null, high: ranged ? high : null, top: column.values.at(-1) });
    Object.assign(item, { replaces: savedRating, words: column.describe(item.entry) });
  }
  if (comment !== undefined) {
    item.entry.comment = comment;
    item.replaces.comment = column.knownComment;
  }
  return item;
}

// Sends the rating, if there is one, and the comment, if it has changed.
function save(column, rating, options) {
  const comment = column.hasUnsentComment ? column.comment.value.trim() : undefined;
  if (!rating && comment === undefined) return;
  const item = change(column, { id: card.id, round: card.round.id }, { rating, comment });
  column.knownComment = column.comment.value.trim();
  outbox.add([item], options);
}

// A comment alone is no rating: an earlier one stands, and the factor is still to be rated in this round.
function saveComment(column) {
  save(column);
}

// The earlier rating, with its comment put in the box unless a new one is there.
function takeEarlier(column) {
  const { value, low, high, comment } = column.earlier;
  column.comment.value ||= comment;
  return { value, low, high };
}

function rate(column, value, range) {
  const repeatsEarlier = !deck.said(card.id, column.key) && value === column.earlier?.value;
  save(column, { ...(repeatsEarlier && takeEarlier(column)), value, ...range }, { justChosen: true });
  if (column === columns[0] && together?.checked && value !== null) {
    const others = card.group.filter(({ id }) => id !== card.id);
    outbox.add(others.map((other) => change(column, other, { rating: { value } })), { justChosen: true });
  }
}

function saveRange(column) {
  const rating = deck.said(card.id, column.key) ?? (column.earlier && takeEarlier(column));
  if (rating?.value == null) return;
  const { value } = rating;
  save(column, { value, low: Math.min(column.low.value, value), high: Math.max(column.high.value, value) });
}

// The first time through, it passes over what is finished. On a second look it takes every subject in turn.
function moveOn(wasDone) {
  if (neighbour(1) >= 0) activate(neighbour(1));
  else if (wasDone) goTo(place + 1);
  else goToUnfinished(deck.isFinished(card.id) ? place + 1 : place);
}

function rateAndMoveOn(value, range) {
  const wasDone = deck.isFinished(card.id);
  rate(columns[active], value, range);
  moveOn(wasDone);
}

function keepEarlier() {
  const column = columns[active];
  if (column.earlier === null) return;
  const { value, low, high } = takeEarlier(column);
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
  left: () => (neighbour(-1) >= 0 ? activate(neighbour(-1)) : goTo(place - 1, -1)),
  right: () => (neighbour(1) >= 0 ? activate(neighbour(1)) : goTo(place + 1, 0)),
  up: () => step(1),
  down: () => step(-1),
  keep: keepEarlier,
  skip: () => rateAndMoveOn(null),
  range() {
    const column = columns[active];
    if ((deck.said(card.id, column.key) ?? column.earlier)?.value == null) return toast("Choose the most likely level first, then its range.");
    column.range.hidden = false;
    column.low.focus();
  },
  comment() {
    columns[active].comment.hidden = false;
    columns[active].comment.focus();
  },
  review: () => goTo(0),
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
    if (!card) return;
    const said = deck.said(card.id, column.key);
    if (target.type === "radio") rate(column, Number(target.value));
    else if (target === column.comment) saveComment(column);
    else if (target === together && target.checked && said?.value != null) rate(column, said.value);
    else if (target.dataset.end) saveRange(column);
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

// A round may have opened, or a line come back, while the person was away.
addEventListener("focus", () => outbox.refused.length && refresh());

await outbox.send();
await load([]);
showChanges();
const query = new URLSearchParams(location.search);
const asked = deck.ids.indexOf(query.has("effect") ? effectSubject(query.get("effect")) : Number(query.get(noun)));
if (!deck.ids.length) view("closed");
else await (asked >= 0 ? goTo(asked) : goToUnfinished(0));
