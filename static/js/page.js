// What every page does. Templates ask for it with data attributes, since inline script is not allowed.
import { drawCharts, keepPictures } from "./charts.js";
import "./forms/back.js";
import "./forms/drafts.js";
import "./forms/in-use.js";
import "./forms/once.js";
import "./forms/touched.js";

// This page as the server has it now, or null. For taking parts of it.
export async function fetchPage() {
  const response = await fetch(location.href, { headers: { "X-Requested-With": "fetch" } }).catch(() => null);
  return response?.ok && !response.redirected ? new DOMParser().parseFromString(await response.text(), "text/html") : null;
}

export function toast(text, kind = "error") {
  document.querySelector("main .toast")?.remove();
  const note = Object.assign(document.createElement("div"), { className: `notice toast ${kind}`, textContent: text });
  note.role = "alert";
  document.querySelector("main").append(note);
  setTimeout(() => note.remove(), kind === "success" ? 2500 : 8000);
}

// A box that scrolls must be within reach of the keyboard.
function prepare(root) {
  for (const box of root.querySelectorAll(".table-wrap")) {
    if (box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight) box.tabIndex = 0;
  }
  drawCharts(root);
}

document.addEventListener("change", (event) => {
  if (event.target.closest("[data-submit-on-change]")) event.target.form.requestSubmit();
});

document.addEventListener("click", async (event) => {
  for (const menu of document.querySelectorAll(".menu[open]")) {
    if (!menu.contains(event.target)) menu.open = false;
  }
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  button.previousElementSibling?.select?.();
  // The clipboard API exists only under HTTPS and on localhost.
  await (navigator.clipboard?.writeText(button.dataset.copy) ?? document.execCommand("copy"));
  toast("Copied.", "success");
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") document.querySelector(".menu[open]")?.removeAttribute("open");
});

// A form with errors comes back as 400 or 409, and is shown like any other answer.
document.addEventListener("htmx:beforeSwap", (event) => {
  if ([400, 409].includes(event.detail.xhr.status) && event.detail.requestConfig.verb !== "get") {
    Object.assign(event.detail, { shouldSwap: true, isError: false });
  }
  // Such a refusal brings a toast of its own.
  if (event.detail.xhr.getResponseHeader("HX-Trigger")) event.detail.isError = false;
});

document.addEventListener("htmx:sendError", () => toast("No connection to the server. What you see may be out of date."));
document.addEventListener("toast", (event) => toast(event.detail.text, "warning"));
document.addEventListener("htmx:responseError", (event) => toast(`The server refused that (${event.detail.xhr.status}).`));
document.addEventListener("htmx:afterSwap", () => keepPictures(document));
document.addEventListener("htmx:afterSettle", () => prepare(document));
prepare(document);
