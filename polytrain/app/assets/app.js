// The page's side of exchange.py. One request is under way at a time, however slow the replies are.
// A part is clear only while the server has called it current and nothing has been changed since.
import { replace } from "./charts.js";
import { drawn, fill, form, mark, redraw, showFirstError, texts } from "./form.js";

const PAUSE = 250; // ms without a key, after which the form is sent
const IDLE = 2000; // ms between questions for what other tabs have done
const LEAVING = 10000; // ms after which a page that has not been left goes on
const main = document.querySelector("main");
const byId = (id) => document.getElementById(id);
const parts = () => [...document.querySelectorAll("[data-part]")];
const DRAFT = `polytrain ${main.dataset.store}`;

let { revision, shape } = main.dataset;
let tab = crypto.randomUUID();
let options = Object.fromEntries(new URLSearchParams(location.search));
let [count, edits, saved, changes, lastKey] = [0, 0, 0, 0, 0];
let [action, conflict, leaving, wake] = [null, null, null, () => {}];
let wasRunning = null; // the tag of the run that was shown when the server fell silent during another
let [tried, remember, reveal] = [false, false, "run" in options];

function show(state, words = "") {
  document.body.dataset.state = state;
  byId("status").textContent = words;
}

function setHtml(element, html) {
  if (element.dataset.html !== html) element.innerHTML = element.dataset.html = html;
}

function fade() {
  for (const part of parts()) part.classList.add("stale");
}

function changed() {
  changes += 1;
  fade();
  if (!conflict) show("edited", parts().some((part) => part.firstChild) ? "Out of date: not yet worked out" : "");
  wake();
}

// Until the server has them, the texts wait in the browser, through a reload and a stopped server too.
function stash() {
  try {
    if (edits === saved) localStorage.removeItem(DRAFT);
    else localStorage.setItem(DRAFT, JSON.stringify({ revision, tab, count, texts: texts() }));
  } catch {} // storage may be full or forbidden
}

function edited() {
  [edits, lastKey] = [edits + 1, performance.now()];
  setHtml(byId("notice"), "");
  if (options.run?.includes("-")) {
    options = { ...options, run: options.run.split("-")[0] }; // from one kept run back to its study's current one
    keepOptions();
  }
  stash();
  drawn();
  changed();
}

function request(name, files = []) {
  const tagged = parts().filter((part) => part.dataset.tag);
  const body = new FormData();
  const units = document.querySelector("#units :checked").value;
  const shown = Object.fromEntries(tagged.map(({ dataset }) => [dataset.part, dataset.tag]));
  const values = edits === saved ? null : texts();
  count += 1;
  body.set("request", JSON.stringify({ revision, values, count, tab, shape, shown, options, units, tried, remember, action: name }));
  for (const file of files) body.append("files", file);
  return { method: "POST", body };
}

function showProgress(progress) {
  const place = byId("progress");
  if (!place) return;
  place.hidden = !progress;
  if (!progress) return;
  place.querySelector("span").textContent = progress.text;
  if (progress.share === null) place.querySelector("progress").removeAttribute("value");
  else place.querySelector("progress").value = progress.share;
}

function tell(text) {
  const paragraph = Object.assign(document.createElement("p"), { textContent: text });
  setHtml(byId("notice"), paragraph.outerHTML);
}

function keepOptions() {
  const query = new URLSearchParams(options).toString();
  history.replaceState(null, "", location.pathname + (query && `?${query}`));
}

function showResults(reply, asked) {
  for (const part of parts()) part.classList.toggle("stale", !reply.current.includes(part.dataset.part));
  const isSpared = mark(reply.errors, tried || "live" in main.dataset);
  setHtml(byId("summary"), isSpared ? "" : reply.summary);
  if (reply.options.run !== options.run) {
    options = reply.options;
    keepOptions();
  }
  if (asked && reply.summary) showFirstError();
  if (reveal && !reply.busy && !action) {
    reveal = false;
    const head = byId("run-head");
    if (reply.summary) showFirstError();
    else if (head?.firstChild && head.getBoundingClientRect().top > innerHeight / 2) head.scrollIntoView();
  }
  const isOld = parts().some((part) => part.firstChild && part.matches(".stale") && part.id !== "run");
  if (action || (reply.busy && !reply.progress)) show("busy", isOld ? "Working; faded figures are out of date" : "Working…");
  else show(reply.busy ? "busy" : "settled", isOld ? "No result for these inputs; faded figures are of earlier ones" : "");
}

// Returns how long to wait before the next.
async function exchange() {
  const [asked, sentEdits, sentChanges, sent] = [action, edits, changes, texts()];
  let reply;
  try {
    reply = await (await fetch(location.pathname, request(asked?.name ?? "", asked?.files))).json();
  } catch {
    const kept = edits === saved ? "" : " What you have typed waits in this browser.";
    reply = { trouble: `polytrain does not answer. Start polytrain app again.${kept}` };
  }
  if (action === asked && !reply.waiting) action = null;
  byId("trouble").textContent = reply.trouble ?? "";
  if (reply.trouble) {
    if (asked) tell("That was not done. Press the button again once the trouble is over.");
    leaving = null;
    if (byId("progress")?.hidden === false) wasRunning = byId("run")?.dataset.tag ?? "";
    fade();
    showProgress(null);
    show("trouble", parts().some((part) => part.firstChild) ? "Faded figures may be out of date" : "");
    return 1000;
  }
  if (reply.conflict) {
    [conflict, action, leaving, byId("conflict").hidden] = [reply.conflict, null, null, false];
    fade();
    show("conflict");
    return IDLE;
  }
  const wasEdited = saved !== sentEdits;
  [revision, saved, remember] = [reply.revision, sentEdits, false];
  if (wasEdited) stash();
  if (reply.go) {
    if (reply.here) history.replaceState(null, "", reply.here);
    if (reply.go === reply.here) location.reload();
    else location.assign(reply.go);
    return LEAVING;
  }
  if (leaving && edits === saved) {
    location.assign(leaving);
    leaving = null;
    return LEAVING;
  }
  if ((reply.shape === "none") !== (shape === "none") && edits === saved) {
    location.reload(); // its machine has been mended, or broken, in another tab
    return LEAVING;
  }
  if (reply.form !== undefined) redraw(reply.form, sent);
  shape = reply.shape;
  for (const part of parts().filter(({ dataset }) => Object.hasOwn(reply.parts, dataset.part))) {
    replace(part, reply.parts[part.dataset.part].html);
    part.dataset.tag = reply.parts[part.dataset.part].tag;
  }
  setHtml(byId("outside"), reply.outside ?? "");
  showProgress(reply.progress);
  if (!reply.progress && wasRunning === (byId("run")?.dataset.tag ?? "")) tell("The run ended when polytrain stopped. Start it again.");
  wasRunning = null;
  if (reply.notice) tell(reply.notice);
  if (reply.refusal) setHtml(byId("notice"), `<div class="error">${reply.refusal}</div>`);
  if (reply.download) Object.assign(document.createElement("a"), { href: reply.download, download: "" }).click();
  if (changes !== sentChanges) {
    fade();
    return 0;
  }
  showResults(reply, asked && !reply.waiting);
  return action || reply.busy ? 30 : IDLE;
}

function pause(time) {
  return new Promise((resolve) => {
    wake = resolve;
    setTimeout(resolve, time);
  });
}

async function converse() {
  for (;;) {
    const typing = lastKey + PAUSE - performance.now();
    if (conflict) await pause(IDLE);
    else if (typing > 0 && lastKey && !action && !leaving) await pause(typing);
    else {
      const before = changes;
      const wait = await exchange();
      if (wait === LEAVING) await new Promise((resolve) => setTimeout(resolve, wait));
      else if (before === changes && !leaving && (!action || wait < IDLE)) await pause(document.hidden ? 10 * wait : wait);
    }
  }
}

function act(name, files) {
  if (conflict) return byId("mine").focus();
  const verb = name.split(":")[0];
  tried ||= !["upload", "sample", "sheets", "example", "remove", "cancel", "adopt", "rewrite"].includes(verb);
  reveal = ["run", "sections"].includes(verb);
  action = { name, files };
  setHtml(byId("notice"), "");
  show("busy", "Working…");
  changes += 1;
  wake();
}

form.addEventListener("input", ({ target }) => target.name && edited());
form.addEventListener("focusout", () => wake());
form.addEventListener("submit", (event) => {
  event.preventDefault();
  act(form.querySelector('[type="submit"]').dataset.action);
});
addEventListener("change", ({ target }) => {
  if (target.dataset.upload && target.files.length) {
    const [files, most] = [[...target.files], Number(main.dataset.mostBytes)];
    target.value = "";
    if (files.reduce((sum, { size }) => sum + size, 0) > most) return tell(`One upload is limited to ${most / 1e6} MB.`);
    act(`upload:${target.dataset.upload}`, files);
    fade();
  } else if (target.name === "units" || "option" in target.dataset) {
    if (target.name === "units") remember = true;
    else options = { ...options, [target.name]: target.value };
    keepOptions();
    changed();
  }
});
addEventListener("click", (event) => {
  const button = event.target.closest('[data-action][type="button"]');
  if (button) act(button.dataset.action);
  const link = event.target.closest('a[href^="/"]');
  if (link && edits !== saved && !conflict && !byId("trouble").textContent && !event.ctrlKey && !event.metaKey) {
    event.preventDefault(); // the next screen must find what was just typed
    leaving = link.href;
    wake();
  }
  if (event.target.closest("#notice")) setHtml(byId("notice"), "");
});
// A file that misses its place would replace the page.
for (const kind of ["dragover", "drop"])
  addEventListener(kind, (event) => event.dataTransfer.types.includes("Files") && event.target.type !== "file" && event.preventDefault());

byId("theirs").addEventListener("click", () => {
  saved = edits;
  stash();
  location.reload();
});
byId("mine").addEventListener("click", () => {
  [revision, conflict, byId("conflict").hidden] = [conflict, null, true];
  changed();
});
addEventListener("pagehide", () => {
  if (edits === saved || conflict) return;
  fetch(location.pathname, { ...request(""), keepalive: true }).catch(() => {});
  stash();
});
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
addEventListener("focus", () => wake());
document.addEventListener("visibilitychange", () => wake());

try {
  const draft = JSON.parse(localStorage.getItem(DRAFT));
  if (draft && shape !== "none") {
    ({ revision, tab } = draft);
    [count, edits] = [draft.count + 10, 1];
    fill(draft.texts);
  }
} catch {}
drawn();
show("busy");
const { start, ...rest } = options;
if (start) {
  options = rest;
  keepOptions();
  act(`run:${start}`);
}
converse();
