// Sends a form once, and with a current CSRF token. The server refuses repeats too: see apps/core/submissions.
export const MARKER = "_form";
const TOKEN = "csrfmiddlewaretoken";
// After this long the form can be sent again, in case the person stopped the first request.
const LOCKED_MS = 10000;

export function csrfToken() {
  return document.cookie.match(/(?:^|; )(?:__Host-)?csrftoken=([^;]+)/)?.[1] ?? "";
}

export const isPosted = (form) => Boolean(form?.matches('form[method="post"]'));
export const isTypedInto = (field) =>
  field.name && field.matches('textarea, select, input:not([type="hidden"], [type="file"], [type="password"])');

// The answer to the first click may already have put a new button under the pointer, which the server cannot know.
document.addEventListener(
  "click",
  (event) => {
    const button = event.detail > 1 && event.target.closest("button");
    const acts =
      button && (button.matches("[hx-post], [data-acts]") || (button.type === "submit" && isPosted(button.form)));
    if (!acts) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented) return;
  const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
  if (form.ariaBusy === "true" || (question && !confirm(question))) return event.preventDefault();
  if (!isPosted(form)) return;
  // Signing in again in another tab changes the token. The marker lets the server check that the user is the same.
  if (form.elements[MARKER] && csrfToken()) form.elements[TOKEN].value = csrfToken();
  form.ariaBusy = "true";
  setTimeout(() => form.removeAttribute("aria-busy"), LOCKED_MS);
});

addEventListener("pageshow", () => {
  for (const form of document.querySelectorAll("form[aria-busy]")) form.removeAttribute("aria-busy");
});

// A button with hx-post may be in no form. It borrows the page's marker, with a nonce that lasts until it succeeds.
const nonces = new WeakMap();

document.addEventListener("htmx:configRequest", ({ detail: { elt, verb, headers, formData } }) => {
  headers["X-CSRFToken"] = csrfToken();
  // The server prefers the field to the header, and the field may be out of date.
  formData.delete(TOKEN);
  const marker = document.querySelector(`[name="${MARKER}"]`)?.value;
  if (verb !== "post" || !marker || formData.has(MARKER)) return;
  if (!nonces.has(elt)) nonces.set(elt, crypto.getRandomValues(new Uint32Array(3)).join("-"));
  formData.set(MARKER, marker.replace(/^[^:]*/, nonces.get(elt)));
});

document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful) nonces.delete(detail.elt);
});
