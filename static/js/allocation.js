// The slider's figure follows the hand; the tables follow when the server answers.
document.addEventListener("input", ({ target }) => {
  if (target.id === "alpha") document.querySelector('output[for="alpha"]').value = +Number(target.value).toFixed(4);
});
