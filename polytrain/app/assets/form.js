// The page's fields: their texts, their errors, and drawing them anew without losing a key.
export const form = document.getElementById("form");
const fields = document.getElementById("fields");
const controls = () => [...fields.querySelectorAll("[name]")];

// A field that stands at its start is blank, so that it follows the case and the units.
export function texts() {
  const own = controls().filter((control) => control.type !== "radio" || control.checked);
  return Object.fromEntries(own.map(({ name, value, dataset }) => [name, value === dataset.start ? "" : value]));
}

export function fill(changes) {
  for (const control of controls().filter(({ name }) => Object.hasOwn(changes, name))) {
    const text = changes[control.name] || control.dataset.start;
    if (control.type === "radio") control.checked = control.value === text;
    else control.value = text;
  }
  drawn();
}

// `sent` has the texts that the new HTML was made from; what has been typed since then stays.
export function redraw(html, sent) {
  const since = Object.fromEntries(Object.entries(texts()).filter(([name, text]) => text !== sent[name]));
  const groups = () => [...fields.querySelectorAll("details")];
  const opened = new Map(groups().map((group) => [group.dataset.group, group.open]));
  const active = fields.contains(document.activeElement) ? document.activeElement : {};
  const { name, selectionStart, selectionEnd, scrollTop, value: typed, dataset } = active;
  fields.innerHTML = html;
  fill(since);
  for (const group of groups()) group.open = opened.get(group.dataset.group) ?? group.open;
  const control = controls().find((each) => each.name === name && (each.type !== "radio" || each.checked));
  // A field that was just emptied must not fill with its start under the cursor.
  if (control?.type === "text" && typed === "" && control.value === dataset.start) control.value = "";
  control?.focus({ preventScroll: true });
  if (typeof selectionStart === "number") control?.setSelectionRange?.(selectionStart, selectionEnd);
  if (control) control.scrollTop = scrollTop;
}

export function drawn() {
  const sample = form.querySelector('[data-action="sample"]');
  if (sample) sample.hidden = Object.values(texts()).some(Boolean);
  form.dispatchEvent(new Event("drawn"));
}

// Unless `all`, the field under the cursor is spared, since it is not finished.
export function mark(errors, all) {
  let isSpared = false;
  for (const field of fields.querySelectorAll(".field")) {
    let text = Object.hasOwn(errors, field.dataset.path) ? errors[field.dataset.path] : "";
    if (text && !all && field.contains(document.activeElement)) [text, isSpared] = ["", true];
    const note = field.querySelector(".error");
    if (text && note.textContent !== text) field.closest("details")?.setAttribute("open", "");
    if (note.textContent !== text) note.textContent = text;
    for (const control of field.querySelectorAll("[name]")) control.setAttribute("aria-invalid", Boolean(text));
  }
  return isSpared;
}

export function showFirstError() {
  fields.querySelector(".error:not(:empty)")?.closest(".field").scrollIntoView({ block: "center" });
}
