// Ticks on the attention list: one box ticks them all, and the button waits for at least one.
const ticks = () => [...document.querySelectorAll("#attention [name=line]")];

function refresh() {
  const all = document.querySelector("[data-tick-all]");
  if (!all) return;
  const ticked = ticks().filter((tick) => tick.checked).length;
  all.checked = ticked === ticks().length;
  all.indeterminate = ticked > 0 && !all.checked;
  document.querySelector("[data-needs-ticks]").disabled = !ticked;
}

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-tick-all]")) for (const tick of ticks()) tick.checked = target.checked;
  refresh();
});
document.addEventListener("htmx:afterSettle", refresh);
window.addEventListener("pageshow", refresh);
