// Editing in place: a click turns a row into its form, on the cell that was clicked.
import { hasUnsavedText } from "./forms/in-use.js";
import { fetchPage } from "./page.js";
import { suggestIn } from "./suggestions.js";

const sheet = document.querySelector("#sheet");
let focusAfterSwap = null;

async function addLine(url) {
  document.querySelector("#no-lines")?.remove();
  sheet.parentElement.hidden = false;
  if (!sheet.querySelector("#new-line")) await htmx.ajax("GET", url, { target: sheet, swap: "beforeend" });
  sheet.querySelector('#new-line [name="item"]')?.focus();
}

async function edit(row, field) {
  await htmx.ajax("GET", row.dataset.edit, { source: row, target: row, swap: "outerHTML" });
  const input = sheet.querySelector(`#${row.id} [name="${field}"]`);
  input?.focus();
  input?.setSelectionRange(input.value.length, input.value.length);
}

document.addEventListener("click", ({ target }) => {
  const row = target.closest("[data-edit]");
  const field = target.closest("[data-field]")?.dataset.field;
  if (row && field && getSelection().isCollapsed) edit(row, field);
  else if (target.closest("[data-add-line]")) addLine(target.closest("[data-add-line]").dataset.addLine);
  else if (target.closest("[data-remove]")) {
    target.closest(".editor").remove();
    document.querySelector("[data-add-line]").focus();
  } else if (target.closest(".editor button")) focusAfterSwap = target.closest(".editor").id;
});

suggestIn(sheet, sheet.parentElement.dataset.suggestions);

sheet.addEventListener("keydown", (event) => {
  const editor = event.target.closest(".editor");
  if (!editor || event.defaultPrevented || event.isComposing) return;
  if (event.key === "Escape") editor.querySelector("[data-cancel]").click();
  if (event.key === "Enter" && !event.shiftKey && event.target.matches("textarea")) {
    event.preventDefault();
    editor.querySelector("[data-save]").click();
  }
});

document.addEventListener("htmx:afterSwap", () => {
  const row = focusAfterSwap && sheet.querySelector(`#${focusAfterSwap}`);
  if (!row) return;
  focusAfterSwap = null;
  const wanted = ['[aria-invalid="true"]', '[name="failure_mode"]', "button"];
  wanted.map((selector) => row.querySelector(selector)).find(Boolean)?.focus();
});

// Only the figures follow the ranking: text under somebody's cursor never moves.
document.body.addEventListener("results:changed", async () => {
  const page = await fetchPage();
  if (!page) return;
  for (const row of page.querySelectorAll("#sheet tbody")) {
    const fresh = row.querySelectorAll("[data-figure]");
    sheet.querySelectorAll(`#${row.id} [data-figure]`).forEach((cell, index) => fresh[index] && cell.replaceWith(fresh[index]));
  }
  const status = page.querySelector("[data-refresh-figures]");
  if (!status) return;
  document.querySelector("[data-refresh-figures]").replaceWith(status);
  htmx.process(status);
});

// Rewording in all lines reloads the page. That editor is saved, so only the others are a reason to ask first.
sheet.addEventListener("htmx:beforeOnLoad", ({ detail: { elt, xhr } }) => {
  if (elt.matches("[data-save]") && xhr.getResponseHeader("HX-Refresh")) elt.closest(".editor").remove();
});

addEventListener("beforeunload", (event) => {
  if (hasUnsavedText(sheet)) event.preventDefault();
});
