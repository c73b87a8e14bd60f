/** @import {Control, Metric, Model} from "./types.js" */
import { button, element, menu, numberBox } from "./dom.js";

/**
 * What a view asks beside the settings. `read` gives its fields of a question.
 * @typedef {{whole: HTMLElement, read: () => object}} Form
 */

/**
 * @param {Metric[]} metrics
 * @returns {[string, string][]}
 */
function metricOptions(metrics, prefix = "") {
  return metrics.map(({ name, label, group }) => [prefix + name, group ? `${label} (${group})` : label]);
}

/** @param {(Node | string)[]} parts */
function line(...parts) {
  return element("div", { class: "fields" }, ...parts);
}

/**
 * Lines that can be added and removed.
 * @template {Form} Item
 * @param {string} noun
 * @param {() => Item} create
 */
function createList(noun, create) {
  /** @type {Set<Item>} */
  const items = new Set();
  const list = element("div");
  const add = () => {
    const item = create();
    const remove = () => items.delete(item) && item.whole.remove();
    item.whole.append(button("×", remove, { class: "quiet", "aria-label": `Remove this ${noun}` }));
    items.add(item);
    list.append(item.whole);
  };
  add();
  const whole = element("div", {}, list, button(`Add a ${noun}`, add, { class: "quiet link" }));
  return { whole, items, read: () => [...items].map((item) => item.read()) };
}

/**
 * @param {Control} control
 * @param {boolean} checked
 */
function createVaried(control, checked) {
  const { name, label, kind } = control;
  const tick = element("input", { type: "checkbox", checked });
  const [from, to, step] = /** @type {const} */ (["from", "to", "step"]).map((key) =>
    numberBox(`${label}: ${key}`, control[key]),
  );
  const range = element("fieldset", { disabled: !checked });
  if (kind === "choice") range.append(`among its ${control.choices.length} choices`);
  else range.append(kind === "bars" ? "each from" : "from", from, "to", to, "by", step, control.unit.trim());
  tick.addEventListener("change", () => (range.disabled = !tick.checked));
  const read = () => ({ name, from: from.valueAsNumber, to: to.valueAsNumber, step: step.valueAsNumber });
  return { whole: line(element("label", { class: "tick" }, tick, label), range), control, tick, read };
}

/**
 * Whether it can be a term of an objective. Rates and times in a timetable have no total.
 * @param {Control} control
 */
function isAmount({ kind, unit }) {
  return kind === "number" || (kind === "bars" && ["", "%"].includes(unit.trim()));
}

/**
 * What a planner most likely decides: a count, such as of servers, or else a rota.
 * @param {Control[]} controls
 */
function likeliest(controls) {
  const counts = controls.filter((one) => isAmount(one) && !one.unit && Number.isInteger(one.step));
  return counts.find(({ kind }) => kind === "number") ?? counts[0] ?? controls.find(isAmount) ?? controls[0];
}

/** @param {Model} model */
function createTerm({ controls, metrics }) {
  const total = (/** @type {Control} */ { label, keys }) =>
    keys.length === 0 ? label : `${label}, ${keys[0] ? "total hours" : "in all"}`;
  const amounts = controls.filter(isAmount);
  const what = menu("What to aim for", [
    ...amounts.map((control) => /** @type {[string, string]} */ ([`parameter ${control.name}`, total(control)])),
    ...metricOptions(metrics, "metric "),
  ]);
  const weight = numberBox("Its weight", 1);
  const read = () => {
    const [, kind, name] = /^(\w+) (.*)$/s.exec(what.value) ?? [];
    return { [kind]: name, weight: weight.valueAsNumber };
  };
  let isChosen = false;
  what.addEventListener("change", () => (isChosen = true));
  /** Until the user has chosen, the term is a parameter that is varied. @param {Control[]} varied */
  const suit = (varied) => {
    const amount = likeliest(varied.filter(isAmount));
    if (amount && !isChosen) what.value = `parameter ${amount.name}`;
  };
  return { whole: line(weight, "×", what), read, suit };
}

/** @param {Model} model */
function createRequirement({ metrics }) {
  const what = menu("What must hold", metricOptions(metrics));
  const side = menu("On which side", [["lower", "is at most"], ["higher", "is at least"]]);
  const limit = numberBox("The limit", "");
  const unit = element("span", { class: "unit" });
  const suit = () => {
    const metric = metrics[what.selectedIndex];
    side.value = metric?.better === "higher" ? "higher" : "lower";
    unit.textContent = metric?.unit ?? "";
  };
  what.addEventListener("change", suit);
  suit();
  const read = () => ({ metric: what.value, atLeast: side.value === "higher", limit: limit.valueAsNumber });
  return { whole: line(what, side, limit, unit), read };
}

/**
 * @param {Model} model
 * @param {() => void} start
 * @returns {Form}
 */
export function createSearchForm(model, start) {
  const free = model.controls.filter((one) => (one.kind === "choice" ? one.choices.length > 1 : one.kind !== "factor"));
  if (free.length === 0) {
    const words = "A search needs a parameter that is a number, a timetable or a choice, and this model has none.";
    return { whole: element("p", { class: "hint" }, words), read: () => ({}) };
  }
  const first = likeliest(free);
  const varied = free.map((control) => createVaried(control, control === first));
  const direction = menu("Lowest or highest", [["min", "the lowest"], ["max", "the highest"]]);
  const terms = createList("term", () => createTerm(model));
  const requirements = createList("requirement", () => createRequirement(model));
  const suitAim = () => {
    const [term, ...others] = terms.items;
    if (others.length === 0) term?.suit(varied.filter(({ tick }) => tick.checked).map(({ control }) => control));
  };
  for (const { tick } of varied) tick.addEventListener("change", suitAim);
  suitAim();
  const whole = element("form", { class: "search" });
  whole.append(element("h3", {}, "Vary"), element("div", {}, ...varied.map((one) => one.whole)));
  whole.append(element("h3", {}, "To find"), element("div", { class: "aim" }, line(direction), terms.whole));
  whole.append(element("h3", {}, "Provided that"), requirements.whole);
  whole.append(element("button", { class: "primary" }, "Find the best"));
  whole.addEventListener("submit", (event) => {
    event.preventDefault();
    start();
  });
  const read = () => {
    const vary = varied.filter(({ tick }) => tick.checked).map((one) => one.read());
    const maximize = direction.value === "max";
    return { search: { vary, maximize, terms: terms.read(), requirements: requirements.read() } };
  };
  return { whole, read };
}

/**
 * @param {Model} model
 * @param {() => void} changed
 * @returns {Form}
 */
export function createSensitivityForm(model, changed) {
  const step = menu("How far to move", ["5", "10", "20", "50"].map((size) => [size, `${size}%`]));
  step.value = "10";
  const metric = menu("What to rank by", [["", "the key figures"], ...metricOptions(model.metrics)]);
  const whole = line("From these settings, move each parameter by", step, "and rank by", metric);
  whole.addEventListener("change", changed);
  return { whole, read: () => ({ sensitivity: { step: Number(step.value), metric: metric.value || undefined } }) };
}

/**
 * @param {() => void} changed
 * @returns {Form}
 */
export function createAnimationForm(changed) {
  const tick = element("input", { type: "checkbox" });
  tick.addEventListener("change", changed);
  const whole = line(element("label", { class: "tick" }, tick, "Play these settings beside the base"));
  return { whole, read: () => ({ besideBase: tick.checked }) };
}
