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
    // These options keep Vega from evaluating strings and injecting styles, which the security policy forbids.
    const options = { renderer: "svg", actions: false, ast: true, defaultStyle: false, tooltip: { disableDefaultStyle: true } };
    const { view } = await window.vegaEmbed(figure.lastElementChild, JSON.parse(figure.firstElementChild.textContent), options);
    views.set(figure, view);
    figure.dispatchEvent(new CustomEvent("chart:drawn", { bubbles: true, detail: view }));
  }
}
