// A diagram's pages are swapped whole. This keeps the reader's place in the drawing, and the focus, across a swap.
import { fetchPage } from "./page.js";

let before = {};

function revealSelected() {
  const drawing = document.querySelector("#drawing");
  const selected = drawing?.querySelector("[aria-current]");
  if (!selected) return;
  const [frame, part] = [drawing, selected].map((element) => element.getBoundingClientRect());
  const shift = (start, end, from, to) => (end > from && start < to && (end - start > to - from || (start >= from && end <= to)) ? 0 : start - from - Math.max(16, (to - from - (end - start)) / 2));
  drawing.scrollBy(shift(part.left, part.right, frame.left, frame.right), shift(part.top, part.bottom, frame.top, frame.bottom));
}

// htmx boosts HTML's links but not SVG's, so the drawing's borrow one.
document.addEventListener("click", (event) => {
  const part = event.target.closest("#drawing a");
  if (!part || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const link = Object.assign(document.createElement("a"), { href: part.getAttribute("href"), hidden: true });
  document.querySelector("#drawing").after(link);
  htmx.process(link);
  link.click();
});

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const drawing = document.querySelector("#drawing");
  const added = detail.requestConfig.verb === "post" && detail.requestConfig.elt.dataset.do === "add";
  if (!detail.target.matches("main")) return;
  const focus = document.activeElement;
  before = { view: drawing?.dataset.view, left: drawing?.scrollLeft, top: drawing?.scrollTop, added, focus: focus.id, height: focus.getBoundingClientRect().top };
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (!target.matches("main")) return;
  const drawing = document.querySelector("#drawing");
  if (drawing && drawing.dataset.view === before.view) drawing.scrollTo(before.left, before.top);
  revealSelected();
  const next = document.querySelector('[aria-invalid="true"]') ?? (before.added && document.querySelector("#id_name"));
  if (next) return next.focus();
  const focus = document.getElementById(before.focus);
  focus?.focus({ preventScroll: true });
  // A ticked box stays under the pointer, although what stands above it has grown.
  if (focus?.type === "checkbox") scrollBy(0, focus.getBoundingClientRect().top - before.height);
});

// The lines' ranks follow the worksheet's ranking.
document.body.addEventListener("results:changed", async () => {
  const address = location.href;
  const page = await fetchPage();
  if (!page || address !== location.href) return;
  // If the diagram changed too, the rows are other rows.
  if (page.querySelector("#units")?.dataset.version !== document.querySelector("#units")?.dataset.version) return location.reload();
  for (const fresh of page.querySelectorAll("[data-line-rank]")) {
    document.getElementById(fresh.id)?.replaceWith(fresh);
    htmx.process(fresh);
  }
});

revealSelected();
