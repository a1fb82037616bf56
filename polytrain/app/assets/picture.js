// Clicks on a curve sheet's picture. They go into the form's fields, in the picture's own pixels.
import { form } from "./form.js";

const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#5d3a9b", "#8c6d31", "#117733"];
const byId = (id) => document.getElementById(id);
const [image, overlay] = byId("sheet").children;
const targets = () => [...form.querySelectorAll("input[data-kind]")];
const pointsOf = (input) => input.value.split(" ").filter(Boolean);
const labelOf = (input) => input.getAttribute("aria-label");
const isOpen = (input) => input.nextElementSibling.checkVisibility();
let [chosen, zoom, history] = [null, 1, []];

// The one that was chosen, or else the first mark that is missing, or else the first line.
function target() {
  const all = targets();
  const missing = all.find((input) => input.dataset.kind === "mark" && !input.value && isOpen(input));
  return all.find(({ name }) => name === chosen) ?? missing ?? all.find((input) => input.dataset.kind === "clicks");
}

function shape(name, attributes) {
  const element = document.createElementNS(overlay.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  overlay.append(element);
}

function draw() {
  const name = form.elements.picture.value;
  const source = name && byId("picture").dataset.source + encodeURIComponent(name);
  if (source && image.getAttribute("src") !== source) image.src = source;
  image.hidden = !source;
  const active = source ? target() : undefined;
  const pixel = image.naturalWidth / image.clientWidth || 1;
  overlay.replaceChildren();
  overlay.setAttribute("viewBox", `0 0 ${image.naturalWidth} ${image.naturalHeight}`);
  for (const input of targets()) {
    const [button, isMark] = [input.nextElementSibling, input.dataset.kind === "mark"];
    const points = pointsOf(input).map((pair) => pair.split(",").map(Number)).filter((p) => p.length === 2 && p.every(Number.isFinite));
    const stroke = isMark ? "#d55e00" : COLOURS[(input.closest("tr").rowIndex - 1) % COLOURS.length];
    const pen = { stroke, fill: "none", "stroke-width": (input === active ? 2.5 : 1.5) * pixel };
    button.textContent = isMark ? (points.length ? "Marked" : "Mark") : points.length ? `${points.length} points` : "Click";
    button.setAttribute("aria-pressed", input === active);
    button.style.borderLeft = `5px solid ${stroke}`;
    if (!isMark) shape("polyline", { ...pen, points: points.toSorted((a, b) => a[0] - b[0]).join(" "), opacity: 0.5 });
    for (const [x, y] of points) {
      const arm = 9 * pixel;
      if (isMark) shape("path", { ...pen, d: `M${x - arm} ${y}h${2 * arm}M${x} ${y - arm}v${2 * arm}` });
      else shape("circle", { ...pen, cx: x, cy: y, r: 4 * pixel });
    }
  }
  const verb = active?.dataset.kind === "mark" ? "Click the tick" : "Click along";
  byId("prompt").textContent = active ? `${verb}: ${labelOf(active)}` : "Load a picture of the sheet.";
}

function set(input, points) {
  history.push([input.name, input.value]);
  input.value = points.join(" ");
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

function at({ clientX, clientY }) {
  const box = image.getBoundingClientRect();
  return [((clientX - box.x) / box.width) * image.naturalWidth, ((clientY - box.y) / box.height) * image.naturalHeight];
}

image.addEventListener("click", (event) => {
  const [input, point] = [target(), at(event).map((number) => number.toFixed(1)).join(",")];
  if (!input) return;
  chosen = input.dataset.kind === "mark" ? null : input.name;
  set(input, input.dataset.kind === "mark" ? [point] : [...pointsOf(input), point]);
});
// The right button takes away the nearest point of the line in hand.
image.addEventListener("contextmenu", (event) => {
  event.preventDefault();
  const [input, [x, y]] = [target(), at(event)];
  const distance = (pair) => Math.hypot(pair.split(",")[0] - x, pair.split(",")[1] - y);
  if (input?.value) set(input, pointsOf(input).toSorted((a, b) => distance(a) - distance(b)).slice(1));
});
form.addEventListener("click", ({ target: button }) => {
  chosen = button.dataset.picks ?? chosen;
  draw();
});
byId("undo").addEventListener("click", () => {
  const [name, before] = history.pop() ?? [];
  const input = targets().find((each) => each.name === name);
  if (!input) return;
  chosen = name;
  set(input, [before]);
  history.pop();
});
byId("clear").addEventListener("click", () => target() && set(target(), []));
for (const [id, factor] of [["larger", 1.5], ["smaller", 1 / 1.5]])
  byId(id).addEventListener("click", () => {
    zoom = Math.min(Math.max(zoom * factor, 0.4), 8);
    byId("sheet").style.width = `${100 * zoom}%`;
    draw();
  });
form.addEventListener("drawn", draw);
image.addEventListener("load", draw);
draw();
