// Draws each {% chart %}. Vega is large, so only a page that has a chart loads it.
let vega;
const views = new Map();

function loadVega() {
  vega ??= new Promise((resolve, reject) => {
    const src = new URL("vega.js", import.meta.url);
    document.head.append(Object.assign(document.createElement("script"), { src, onload: resolve, onerror: reject }));
  });
  return vega;
}

// A chart that replaces another of the same name shows the old picture until its own is drawn, so nothing jumps.
export function keepPictures(root) {
  const replaced = [...views.keys()].filter((figure) => !figure.isConnected);
  for (const figure of root.querySelectorAll("[data-chart]")) {
    const picture = replaced.find((old) => old.ariaLabel === figure.ariaLabel)?.querySelector("svg");
    if (picture && !views.has(figure)) figure.lastElementChild.replaceChildren(picture.cloneNode(true));
  }
}

// A drawn chart sends "chart:drawn", with its Vega view as the detail.
export async function drawCharts(root) {
  for (const [figure, view] of views) {
    if (figure.isConnected) continue;
    view?.finalize();
    views.delete(figure);
  }
  for (const figure of root.querySelectorAll("[data-chart]")) {
    if (views.has(figure)) continue;
    views.set(figure, null);
    await loadVega();
    if (!figure.isConnected) continue;
    figure.style.minHeight = `${figure.offsetHeight}px`;
    // These options keep Vega from evaluating strings and injecting styles, which the security policy forbids.
    const options = { renderer: "svg", actions: false, ast: true, defaultStyle: false, tooltip: { disableDefaultStyle: true } };
    const { view } = await window.vegaEmbed(figure.lastElementChild, JSON.parse(figure.dataset.chart), options);
    figure.style.minHeight = "";
    views.set(figure, view);
    figure.dispatchEvent(new CustomEvent("chart:drawn", { bubbles: true, detail: view }));
  }
}
