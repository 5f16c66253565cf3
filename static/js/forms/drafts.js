// Puts a draft back into its form. The server keeps one when a form could not be saved, and sends it with the page.
import { isPosted, isTypedInto } from "./once.js";

const isTick = (field) => ["checkbox", "radio"].includes(field.type);
const lines = (text) => text.replaceAll("\r\n", "\n");

// Forms in a list share an address and their fields' names. Their hidden fields tell them apart.
function isFormOf(form, { action, fields, guards }) {
  const address = new URL(form.getAttribute("action") ?? "", location.href);
  if (!isPosted(form) || address.pathname + address.search !== action) return false;
  return Object.entries(fields).every(([name, values]) => {
    const field = [...form.elements].find((found) => found.name === name);
    if (guards.includes(name)) return true;
    if (!field) return !values.some(Boolean);
    return field.type !== "hidden" || field.value === values[0];
  });
}

function shown(field) {
  if (isTick(field)) return field.checked ? "ticked" : "not ticked";
  const text = field.selectedOptions?.[0]?.text ?? field.value;
  return text ? `“${text}”` : "nothing";
}

// Returns whether the field holds the draft's value: a list may no longer offer it.
function refill(field, values, cause) {
  const saved = shown(field);
  if (isTick(field)) field.checked = values.includes(field.value);
  else if (!values.length) return true;
  else if (field.options && ![...field.options].some((option) => option.value === values[0])) return false;
  else field.value = lines(values[0]);
  if (shown(field) === saved) return true;
  field.dataset.typed = "";
  for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  if (cause === "conflict") {
    const note = Object.assign(document.createElement("p"), {
      className: "errorlist",
      textContent: `Saved at present: ${saved}`,
    });
    (field.closest(".field") ?? field.parentElement).append(note);
  }
  return true;
}

function restore(notice) {
  const draft = JSON.parse(notice.dataset.draft);
  const form = [...document.forms].find((found) => isFormOf(found, draft));
  if (!form) return;
  const sent = (name) => (Object.hasOwn(draft.fields, name) ? draft.fields[name] : []);
  // A field that the person left alone keeps the value that is saved now.
  const fields = [...form.elements].filter(isTypedInto).filter(({ name }) => draft.touched?.includes(name) ?? true);
  const complete = fields.map((field) => refill(field, sent(field.name), draft.cause)).every(Boolean);
  const first = fields.find((field) => "typed" in field.dataset);
  // With its old version, the form still meets any change that somebody made in between. A conflict has shown that.
  if (first && draft.cause !== "conflict") {
    for (const field of form.elements) {
      if (draft.guards.includes(field.name) && sent(field.name).length) field.value = sent(field.name)[0];
    }
  }
  if (complete) notice.querySelector("[data-typed-texts]")?.remove();
  notice.querySelector("[data-restored]").hidden = !first;
  if (complete && !first && !draft.explained) notice.remove();
  // The notice goes with the form, which may be far down the page.
  else if (first) {
    if (form.getBoundingClientRect().bottom > innerHeight && form.matches(".form")) form.prepend(notice);
    first.focus();
  }
}

const notice = document.querySelector("[data-draft]");
if (notice) restore(notice);
