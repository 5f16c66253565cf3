// Ticking a dispute means that the next round is to be on the ticked lines.
document.addEventListener("change", ({ target }) => {
  if (!target.matches('.dispute [name="subjects"]')) return;
  const ticked = document.querySelector('.dispute [name="subjects"]:checked');
  document.querySelector(ticked ? "#scope-ticked" : "#scope-all").checked = true;
});
