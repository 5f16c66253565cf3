// Ticking a dispute means that the next round is to be on the ticked lines and effects.
const TICK = '.dispute [form="another-round"]';

document.addEventListener("change", ({ target }) => {
  if (!target.matches(TICK)) return;
  const ticked = document.querySelector(`${TICK}:checked`);
  document.querySelector(ticked ? "#scope-ticked" : "#scope-all").checked = true;
});
