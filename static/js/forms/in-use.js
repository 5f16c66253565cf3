// A page that updates itself must not take away a form that somebody is filling in.
import { isPosted } from "./once.js";

// A form that came back with errors holds unsaved text too.
const UNSAVED = '[data-typed], [aria-invalid="true"], :is(form, .editor) .notice.error';
const FIELDS = 'textarea, select, input:not([type="checkbox"], [type="radio"])';
const fromTemplate = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);

export const hasUnsavedText = (root = document) => Boolean(root.querySelector(UNSAVED));

document.addEventListener("input", ({ target }) => {
  if (isPosted(target.form) || target.closest(".editor")) target.dataset.typed = "";
});

// Signed out, a background request is sent to the sign-in page. With unsaved text the page stays, and says so.
document.addEventListener("htmx:beforeOnLoad", (event) => {
  const { xhr } = event.detail;
  const signedOut = xhr.status === 401 || (xhr.getResponseHeader("HX-Redirect") && hasUnsavedText());
  const notice = document.querySelector("#signed-out");
  if (!signedOut) return notice?.remove();
  event.preventDefault();
  if (!notice) document.body.append(fromTemplate("signed-out-notice"));
});

// The fields in use in the region that is being replaced, and where the focus was.
let before = null;

document.addEventListener("htmx:beforeSwap", ({ detail: { target, requestConfig, boosted } }) => {
  const focus = document.activeElement;
  const inUse = (field) => isPosted(field.form) && (field === focus || "typed" in field.dataset);
  const refresh = requestConfig.verb === "get" && !boosted;
  const fields = refresh ? [...target.querySelectorAll(FIELDS)].filter(inUse) : [];
  before = fields.length ? { fields, focus, region: target.id, top: focus.getBoundingClientRect().top } : null;
});

// hx-preserve keeps a form that the new content also has. One that it lacks moves to a card above the region.
document.addEventListener("htmx:afterSwap", () => {
  if (!before) return;
  const { fields, focus, region, top } = before;
  before = null;
  for (const { form } of fields) {
    if (form.isConnected) continue;
    const card = fromTemplate("kept-form");
    card.querySelector("ul").append(form.closest("li") ?? form);
    card.querySelector("[data-discard]").addEventListener("click", () => card.remove());
    document.getElementById(region).before(card);
  }
  for (const card of document.querySelectorAll(".kept-form:not(:has(form))")) card.remove();
  if (!fields.includes(focus)) return;
  focus.focus({ preventScroll: true });
  scrollBy(0, focus.getBoundingClientRect().top - top);
});
