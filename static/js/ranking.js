// The slider and the ticks redraw the ranking without loading the page, and keep its address fit to share.
import { toast } from "./page.js";

const form = document.querySelector("#view");
const [slider, alpha] = ["#alpha-slider", "#alpha"].map((selector) => form.querySelector(selector));
const MOST_PICKED = 5;

function changed() {
  if (!form.checkValidity()) return;
  history.replaceState(null, "", `?${new URLSearchParams(new FormData(form))}`);
  document.body.dispatchEvent(new Event("view:changed"));
}

slider?.addEventListener("input", () => {
  alpha.value = slider.value;
  changed();
});

alpha?.addEventListener("input", () => {
  if (alpha.value === "") return;
  slider.value = alpha.value;
  changed();
});

document.addEventListener("change", ({ target }) => {
  if (target.name !== "pick") return;
  if (new FormData(form).getAll("pick").length <= MOST_PICKED) return changed();
  target.checked = false;
  toast(`The chart holds ${MOST_PICKED} ticked lines. Untick one first.`);
});
