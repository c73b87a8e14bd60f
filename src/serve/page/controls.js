/** @import {Control, Value} from "./types.js" */
import { createBars } from "./bars.js";
import { button, element, menu, numberBox, tidy } from "./dom.js";
import { numbersOf, valueText } from "./values.js";

/**
 * The part of a control that holds its value. `beside` stands next to the label.
 * @typedef {{beside?: HTMLElement, below?: HTMLElement, show: (value: Value, found?: Value) => void}} Editor
 */

/**
 * @param {Control} control
 * @param {(value: Value) => void} set
 * @returns {Editor}
 */
function createSlider(control, set) {
  const { from, to, step, label } = control;
  const unit = control.kind === "factor" ? "×" : control.unit.trim();
  const box = numberBox(`${label}, as a number`, "");
  const slider = element("input", { type: "range", min: from, max: to, step, "aria-label": label });
  const share = (/** @type {number} */ number) => String(Math.min(Math.max((number - from) / (to - from), 0), 1));
  const ends = element("p", { class: "ends" }, element("span", {}, `${from}`), element("span", {}, `${to}`));
  const below = element("div", { class: "slider" }, element("i", { title: "The base" }), slider, ends);
  below.style.setProperty("--base", share(numbersOf(control)[0]));
  slider.addEventListener("input", () => set(tidy(slider.valueAsNumber)));
  let isTyping = false;
  box.addEventListener("input", () => (isTyping = true));
  box.addEventListener("change", () => {
    isTyping = false;
    if (box.reportValidity()) set(box.valueAsNumber);
  });
  box.addEventListener("keydown", (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    isTyping = false;
    set(tidy((box.valueAsNumber || 0) + direction * step));
  });
  return {
    beside: element("span", { class: "amount" }, box, unit),
    below,
    show(value, found) {
      const [number] = numbersOf(control, value, found);
      if (!isTyping) box.value = number === undefined ? "" : String(tidy(number, 8));
      box.placeholder = number === undefined ? valueText(control, value) : "";
      if (number === undefined) return;
      if (slider.valueAsNumber !== number) slider.valueAsNumber = number;
      slider.setAttribute("aria-valuetext", `${tidy(number, 8)} ${unit}`.trim());
      below.style.setProperty("--at", share(number));
    },
  };
}

/**
 * @param {Control} control
 * @param {(value: Value) => void} set
 * @returns {Editor}
 */
function createChoice(control, set) {
  const { label, name } = control;
  const choices = control.choices.toSorted((one, other) => one.rank - other.rank);
  if (choices.length === 1) {
    const title = "List its values under 'controls' in the model, to choose among them here";
    return { below: element("code", { class: "fixed", title }, choices[0].label), show() {} };
  }
  if (choices.length > 5) {
    const select = menu(label, choices.map((choice) => [choice.value, choice.label]));
    select.addEventListener("change", () => set(select.value));
    return { below: select, show: (value) => void (select.value = String(value)) };
  }
  const radios = choices.map(({ value }) => element("input", { type: "radio", name: `choice ${name}`, value }));
  const labels = choices.map((choice, place) => element("label", {}, radios[place], choice.label));
  const isShort = choices.map((choice) => choice.label).join("___").length < 30;
  const look = isShort ? "choices" : "choices stacked";
  for (const radio of radios) radio.addEventListener("change", () => set(radio.value));
  return {
    below: element("div", { class: look, role: "radiogroup", "aria-label": label }, ...labels),
    show: (value) => radios.forEach((radio) => (radio.checked = radio.value === value)),
  };
}

/**
 * @param {Control} control
 * @param {(value: Value | undefined) => void} set Is given nothing for the base's value.
 */
export function createControl(control, set) {
  const create = { number: createSlider, factor: createSlider, bars: createBars, choice: createChoice }[control.kind];
  const editor = create(control, set);
  const title = `Put ${control.label} back to ${control.kind === "bars" ? "the base" : valueText(control)}`;
  const undo = button("↺", () => set(undefined), { class: "quiet undo", title, "aria-label": title });
  const heading = element("div", { class: "heading" }, element("h3", { title: control.name }, control.label), undo);
  const whole = element("div", { class: "control", "data-name": control.name }, heading, editor.below ?? "");
  heading.append(editor.beside ?? "");
  if (control.kind === "factor") whole.append(element("code", { class: "fixed" }, control.choices[0].label));
  if (control.hint) whole.append(element("p", { class: "hint" }, control.hint));
  return {
    control,
    whole,
    /**
     * @param {Value | undefined} setting
     * @param {Value} [found] What the last run found it to be, where other parameters decide that.
     */
    show(setting, found) {
      whole.classList.toggle("changed", setting !== undefined);
      editor.show(setting ?? control.choices[0].value, found);
    },
  };
}
