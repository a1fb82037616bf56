// A chart is drawn when it comes into view, as wide as its place allows. Plotly loads with the first.
const TOOLS = {
  displaylogo: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
  doubleClick: "reset",
};
const figures = new WeakMap();
let library;

function loaded() {
  library ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: "/plotly.js", onload: resolve });
    script.onerror = () => {
      library = undefined;
      reject(new Error("plotly did not load"));
    };
    document.head.append(script);
  });
  return library;
}

async function draw(place) {
  try {
    await loaded();
  } catch {
    return setTimeout(() => place.isConnected && draw(place), 2000);
  }
  if (!place.isConnected) return;
  const { data, layout } = figures.get(place);
  const width = Math.min(place.clientWidth || layout.width, 1.2 * layout.width);
  await Plotly.react(place, data, { ...layout, width }, TOOLS);
  place.dataset.drawn = "";
}

const watcher = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      watcher.unobserve(target);
      draw(target);
    }
  },
  { rootMargin: "300px" },
);

export function replace(part, html) {
  for (const place of part.querySelectorAll(".chart")) {
    watcher.unobserve(place);
    window.Plotly?.purge(place);
  }
  part.innerHTML = html; // from the templates and show/, which escape users' text
  for (const place of part.querySelectorAll(".chart")) {
    figures.set(place, JSON.parse(place.nextElementSibling.textContent));
    place.style.height = `${figures.get(place).layout.height}px`;
    watcher.observe(place);
  }
}

let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(() => document.querySelectorAll(".chart[data-drawn]").forEach(draw), 200);
});
// Paper has no scrolling, so nothing would ever come into view.
addEventListener("beforeprint", () => document.querySelectorAll(".chart:not([data-drawn])").forEach(draw));
