/** @import {Control, Model, Scenario, Settings, Value} from "./types.js" */
import { example } from "./server.js";
import { areAlike, numbersOf, simplified, valueText } from "./values.js";

/**
 * With no prototype, since a parameter may be called "constructor".
 * @param {[string, Value][]} entries
 * @returns {Settings}
 */
function settingsFrom(entries) {
  return Object.assign(Object.create(null), Object.fromEntries(entries));
}

/**
 * The settings that mean the same to the controls after the file has changed as these did before.
 * @param {Settings} settings
 * @param {Model} before
 * @param {Model} after
 */
function carriedOver(settings, before, after) {
  const kept = settingsFrom([]);
  for (const [name, value] of Object.entries(settings)) {
    const [old, now] = [before, after].map(({ controls }) => controls.find((control) => control.name === name));
    if (!old || !now) continue;
    const numbers = numbersOf(old, value);
    const isOfOneForm = old.kind === now.kind && old.unit === now.unit && old.keys.join() === now.keys.join();
    if (now.choices.some((choice) => choice.value === value)) kept[name] = value;
    else if (isOfOneForm && typeof value !== "string") kept[name] = value;
    else if (isOfOneForm && numbers.length > 0) kept[name] = now.kind === "bars" ? numbers : numbers[0];
  }
  return kept;
}

/** All that the user has set. It outlasts changes to the file, and a reload of the tab. */
export class State {
  /** @type {Model} */
  model;
  settings = settingsFrom([]);
  /** @type {Scenario[]} */
  pins = [];
  /** @type {{replications?: number, seed?: number}} */
  sampling = {};
  #key;
  #changed;

  /**
   * @param {Model} model
   * @param {() => void} changed
   */
  constructor(model, changed) {
    this.model = model;
    this.#changed = changed;
    this.#key = `saltus ${example} ${model.file}`;
    Object.assign(this, JSON.parse(sessionStorage.getItem(this.#key) ?? "{}"));
    addEventListener("pagehide", () => sessionStorage.setItem(this.#key, JSON.stringify(this)));
    this.adopt(model);
  }

  /**
   * Takes a new version of the model. A value that was edited in the file prevails over its slider, and
   * settings that were one of its scenarios follow that scenario.
   * @param {Model} model
   */
  adopt(model) {
    const before = this.model;
    const present = before.scenarios.find((scenario) => this.isAt(scenario));
    const same = model.scenarios.slice(1).find(({ name }) => name === present?.name && present !== before.scenarios[0]);
    this.settings = same ? settingsFrom(Object.entries(same.settings)) : carriedOver(this.settings, before, model);
    for (const { name, choices } of same ? [] : model.controls) {
      if (before.controls.find((old) => old.name === name)?.choices[0].value !== choices[0].value) {
        delete this.settings[name];
      }
    }
    for (const pin of this.pins) pin.settings = carriedOver(pin.settings, before, model);
    for (const scenario of model.scenarios) scenario.settings = settingsFrom(Object.entries(scenario.settings));
    this.model = model;
  }

  /**
   * @param {Control} control
   * @param {Value | undefined} value Nothing for the base's.
   */
  set(control, value) {
    const own = simplified(control, value);
    if (own === undefined) delete this.settings[control.name];
    else this.settings[control.name] = own;
    this.#changed();
  }

  /** @param {Settings} settings */
  load(settings) {
    this.settings = settingsFrom(Object.entries(settings));
    this.#changed();
  }

  /** @param {Scenario} scenario */
  isAt({ settings }) {
    return this.model.controls.every((one) => areAlike(one, this.settings[one.name], settings[one.name]));
  }

  /** @param {Settings} settings */
  describe(settings) {
    return this.model.controls
      .filter((control) => control.name in settings)
      .map((control) => `${control.name.replaceAll("_", " ")} ${valueText(control, settings[control.name])}`)
      .join(", ");
  }

  /** @param {string} name */
  pin(name) {
    this.pins.push({ name, settings: settingsFrom(Object.entries(this.settings)) });
    this.#changed();
  }

  /** @param {Scenario} pin */
  unpin(pin) {
    this.pins = this.pins.filter((other) => other !== pin);
    this.#changed();
  }

  /** @param {{replications?: number, seed?: number}} sampling */
  sample(sampling) {
    this.sampling = sampling;
    this.#changed();
  }

  /** What every question holds. Settings that are a scenario's are spelled as it has them, and so get its name. */
  question() {
    const { settings } = [...this.model.scenarios, ...this.pins].find((one) => this.isAt(one)) ?? this;
    return { settings: { ...settings }, pins: [...this.pins], ...this.sampling };
  }
}
