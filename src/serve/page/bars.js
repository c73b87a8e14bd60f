/** @import {Control, Value} from "./types.js" */
/** @import {Editor} from "./controls.js" */
import { element, numberBox, tidy } from "./dom.js";
import { numbersOf, valueText } from "./values.js";

/** A timetable or a list, with a bar for each entry. A drag sets all the bars that it crosses. */
class Bars {
  #control;
  #set;
  #names;
  #bars;
  #box;
  #caption = element("span");
  #plot;
  /** @type {number[]} */
  #numbers;
  /** What an edit starts from. @type {(number | null)[]} */
  #entries = [];
  #chosen = 0;
  #isDragging = false;
  #isTyping = false;

  /**
   * @param {Control} control
   * @param {(value: Value) => void} set
   */
  constructor(control, set) {
    const { label, keys, from, to } = control;
    this.#control = control;
    this.#set = set;
    this.#numbers = numbersOf(control);
    this.#names = keys.map((key, place) => key || `no. ${place + 1}`);
    this.#bars = this.#names.map((name, place) => {
      const range = { "aria-orientation": "vertical", "aria-valuemin": from, "aria-valuemax": to };
      const bar = element("div", { role: "slider", "aria-label": `${label}, ${name}`, ...range });
      bar.style.setProperty("--base", this.#share(this.#numbers[place]));
      bar.addEventListener("focus", () => this.#choose(place));
      return bar;
    });
    this.#box = numberBox(`${label}, the chosen bar as a number`, "");
    this.#plot = element("div", { class: "bars", role: "group", "aria-label": label }, ...this.#bars);
    this.#plot.classList.toggle("few", keys.length <= 12);
    this.#plot.classList.toggle("many", keys.length > 48);
    this.beside = element("span", { class: "amount" }, this.#caption, this.#box, control.unit.trim());
    const fitsAll = this.#names.length * (Math.max(...this.#names.map((name) => name.length)) + 1) <= 42;
    const marks = fitsAll ? this.#names : [this.#names[0], this.#names[keys.length - 1]];
    const ends = element("p", { class: fitsAll ? "ends each" : "ends" });
    ends.append(...marks.map((mark) => element("span", {}, mark)));
    this.below = element("div", {}, this.#plot, ends);
    this.#listen();
  }

  /**
   * @param {Value} value
   * @param {Value} [found]
   */
  show(value, found) {
    const numbers = numbersOf(this.#control, value, found);
    // A scenario's timetable may have other times.
    this.#plot.classList.toggle("foreign", numbers.length === 0);
    this.#plot.title = numbers.length === 0 ? valueText(this.#control, value) : "";
    this.#numbers = numbers.length > 0 ? numbers : numbersOf(this.#control);
    const isBase = value === this.#control.choices[0].value;
    this.#entries = Array.isArray(value) ? value : this.#numbers.map((number) => (isBase ? null : number));
    this.#bars.forEach((bar, place) => {
      bar.style.setProperty("--at", this.#share(this.#numbers[place]));
      bar.setAttribute("aria-valuenow", String(tidy(this.#numbers[place], 6)));
      bar.dataset.label = String(tidy(this.#numbers[place], 3));
    });
    this.#choose(this.#chosen);
  }

  #listen() {
    this.#box.addEventListener("input", () => (this.#isTyping = true));
    this.#box.addEventListener("change", () => {
      this.#isTyping = false;
      if (this.#box.reportValidity()) this.#change(this.#chosen, this.#chosen, this.#box.valueAsNumber);
    });
    this.#plot.addEventListener("keydown", (event) => this.#press(event));
    this.#plot.addEventListener("pointerdown", (event) => {
      event.preventDefault();
      this.#plot.setPointerCapture(event.pointerId);
      this.#paint(event);
      this.#isDragging = true;
    });
    this.#plot.addEventListener("pointermove", (event) => this.#isDragging && this.#paint(event));
    this.#plot.addEventListener("lostpointercapture", () => (this.#isDragging = false));
  }

  /** @param {number} number */
  #share(number) {
    const { from, to } = this.#control;
    return String(Math.min(Math.max((number - from) / (to - from), 0), 1));
  }

  /** @param {number} place */
  #choose(place) {
    this.#chosen = place;
    this.#bars.forEach((bar, other) => (bar.tabIndex = other === place ? 0 : -1));
    this.#caption.textContent = this.#names[place];
    if (!this.#isTyping) this.#box.value = String(tidy(this.#numbers[place], 8));
  }

  /**
   * Of the bars from one to another.
   * @param {number} one
   * @param {number} other
   * @param {number} number
   */
  #change(one, other, number) {
    const entries = [...this.#entries].fill(number, Math.min(one, other), Math.max(one, other) + 1);
    if (entries.join() !== this.#entries.join()) this.#set(entries);
  }

  /** @param {PointerEvent} event */
  #paint(event) {
    const { from, to, step } = this.#control;
    const frame = this.#plot.getBoundingClientRect();
    const across = Math.floor(((event.clientX - frame.left) / frame.width) * this.#bars.length);
    const place = Math.min(Math.max(across, 0), this.#bars.length - 1);
    const height = Math.min(Math.max((frame.bottom - event.clientY) / frame.height, 0), 1);
    const first = this.#isDragging ? this.#chosen + Math.sign(place - this.#chosen) : place;
    this.#bars[place].focus({ preventScroll: true });
    this.#choose(place);
    this.#change(first, place, tidy(from + Math.round((height * (to - from)) / step) * step));
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const { from, step } = this.#control;
    const along = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const steps = { ArrowUp: 1, ArrowDown: -1, PageUp: 10, PageDown: -10 }[event.key];
    if (along) this.#bars[this.#chosen + along]?.focus();
    const number = tidy(this.#numbers[this.#chosen] + (steps ?? 0) * step);
    if (steps) this.#change(this.#chosen, this.#chosen, Math.max(number, from));
    if (along || steps) event.preventDefault();
  }
}

/**
 * @param {Control} control
 * @param {(value: Value) => void} set
 * @returns {Editor}
 */
export function createBars(control, set) {
  return new Bars(control, set);
}
