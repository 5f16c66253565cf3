// While someone types in a [data-suggest] field, offers wordings from the projects that they may see.
const list = Object.assign(document.createElement("ul"), { className: "suggestions", id: "suggestions", role: "listbox", ariaLabel: "Used before" });
let input = null;
let timer = 0;

function close() {
  clearTimeout(timer);
  list.remove();
  input?.removeAttribute("aria-activedescendant");
}

function choose(option) {
  input.value = option.textContent;
  close();
}

async function offer(url) {
  const text = input.value.trim();
  if (text.length < 2) return close();
  const response = await fetch(`${url}?${new URLSearchParams({ field: input.dataset.suggest, text: text.slice(0, 200) })}`).catch(() => null);
  const found = response?.ok ? (await response.json()).suggestions : [];
  if (!found.length || document.activeElement !== input || input.value.trim() !== text) return close();
  list.replaceChildren(
    ...found.map((words, index) => Object.assign(document.createElement("li"), { id: `suggestion-${index}`, role: "option", textContent: words })),
  );
  input.setAttribute("aria-controls", list.id);
  input.after(list);
}

function onKey(event) {
  if (!list.isConnected) return;
  const options = [...list.children];
  const at = options.findIndex((option) => option.ariaSelected === "true");
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    const next = options.at((Math.max(at, step > 0 ? -1 : 0) + step) % options.length);
    for (const option of options) option.ariaSelected = String(option === next);
    input.setAttribute("aria-activedescendant", next.id);
  } else if (event.key === "Enter" && at >= 0) choose(options[at]);
  else if (event.key === "Escape") close();
  else return;
  event.preventDefault();
}

export function suggestIn(root, url) {
  root.addEventListener("input", ({ target }) => {
    if (!target.dataset.suggest) return;
    clearTimeout(timer);
    input = target;
    timer = setTimeout(offer, 150, url);
  });
  root.addEventListener("keydown", onKey);
  root.addEventListener("focusout", close);
  list.addEventListener("mousedown", (event) => {
    event.preventDefault();
    if (event.target.role === "option") choose(event.target);
  });
}
