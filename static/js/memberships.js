// Redraws a factor's membership functions as their corners are typed.
function points(box) {
  return [...box.querySelectorAll("[data-term]")].flatMap((row) => {
    const inputs = [...row.querySelectorAll("input")];
    if (!inputs.every((input) => input.validity.valid)) return [];
    return inputs.map((input, corner) => ({ term: row.dataset.term, corner, rating: input.valueAsNumber, membership: Number(corner === 1 || corner === 2) }));
  });
}

for (const box of document.querySelectorAll("[data-terms]")) {
  box.addEventListener("chart:drawn", ({ detail: view }) => {
    box.addEventListener("input", () => view.data("corners", points(box)).runAsync());
  });
}
