// A project may have too many parts to list. As somebody types in a [data-choices] box, this asks the page for
// those that match, and puts them in the select or datalist that the box controls.
import { toast } from "./page.js";

async function search(box) {
  const text = box.value;
  const address = new URL(location.href);
  address.searchParams.set("choices", box.dataset.choices);
  address.searchParams.set("search", text);
  const response = await fetch(address).catch(() => null);
  if (!response?.ok || response.redirected) return toast(box.form.dataset.searchFailed);
  const { choices } = await response.json();
  if (box.value !== text) return;
  if (box.list) return box.list.replaceChildren(...choices.map(([, name]) => new Option(name, name)));
  // Searching must not change what is chosen, nor lose the saved choice.
  const select = document.getElementById(box.getAttribute("aria-controls"));
  for (const option of [...select.options]) {
    if (option.value && !option.selected && !option.defaultSelected) option.remove();
  }
  const kept = new Set([...select.options].map((option) => option.value));
  select.append(...choices.filter(([id]) => !kept.has(String(id))).map(([id, name]) => new Option(name, id)));
}

for (const box of document.querySelectorAll("[data-choices]")) {
  let timer = 0;
  box.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(search, 200, box);
  });
  if (box.list) search(box);
  else box.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
}
