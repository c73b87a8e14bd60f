/** @import {Control, Value} from "./types.js" */
import { tidy } from "./dom.js";

// Throughout, no value stands for the base's.

/**
 * The numbers of a value. One that other parameters decide has the choice in which it is written.
 * @param {Control} control
 * @param {Value} [value]
 * @returns {{number: number, follows?: string}[]}
 */
function partsOf(control, value = control.choices[0].value) {
  if (typeof value === "number") return [{ number: value }];
  if (typeof value !== "string") {
    const base = partsOf(control);
    return value.map((number, place) => (number === null ? base[place] : { number }));
  }
  const { numbers = [], follows = [] } = control.choices.find((choice) => choice.value === value) ?? {};
  return numbers.map((number, place) => (follows[place] ? { number, follows: value } : { number }));
}

/**
 * Where a value puts the slider or the bars; empty if it cannot.
 * @param {Control} control
 * @param {Value} [value]
 * @param {Value} [found] What the last run made of it.
 */
export function numbersOf(control, value, found) {
  const latest = partsOf(control, found ?? value);
  return partsOf(control, value).map((part, place) => ((part.follows && latest[place]) || part).number);
}

/**
 * @param {Control} control
 * @param {Value} [one]
 * @param {Value} [other]
 */
export function areAlike(control, one = control.choices[0].value, other = control.choices[0].value) {
  if (typeof one === "string" && typeof other === "string") return one === other;
  return JSON.stringify(partsOf(control, one)) === JSON.stringify(partsOf(control, other));
}

/**
 * Without what the base has anyway.
 * @param {Control} control
 * @param {Value} [value]
 */
export function simplified(control, value) {
  if (areAlike(control, value)) return undefined;
  if (!Array.isArray(value)) return value;
  const base = partsOf(control);
  return value.map((number, place) => (!base[place].follows && number === base[place].number ? null : number));
}

/**
 * Only what differs from the base, if that is little.
 * @param {Control} control
 * @param {number[]} numbers
 */
function barsText(control, numbers) {
  const { keys, unit } = control;
  const base = numbersOf(control);
  const texts = numbers.map((number) => String(tidy(number, 4)));
  const moved = [...keys.keys()].filter((place) => numbers[place] !== base[place]);
  if (keys[0] && moved.length > 0 && moved.length <= 2) {
    return moved.map((place) => `${texts[place]}${unit} at ${keys[place]}`).join(" and ");
  }
  return numbers.length <= 12 ? texts.join(" ") : "changed";
}

/**
 * @param {Control} control
 * @param {Value} [value]
 */
export function valueText(control, value = control.choices[0].value) {
  const numbers = numbersOf(control, value);
  if (control.kind === "factor" && numbers.length > 0) return `× ${numbers[0]}`;
  if (typeof value === "number") return `${value}${control.unit}`;
  if (control.kind === "bars" && numbers.length > 0) return barsText(control, numbers);
  return control.choices.find((choice) => choice.value === value)?.label ?? "";
}
