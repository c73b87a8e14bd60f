/** @import {Scenario, Settings, Value} from "./types.js" */
/** @import {State} from "./state.js" */
import { createControl } from "./controls.js";
import { button, element, find } from "./dom.js";

/** The settings beside the answer: controls, scenarios and how sure to be. */
export class Panel {
  #state;
  /** @type {ReturnType<typeof createControl>[]} */
  #controls = [];
  /** @type {Map<Scenario, HTMLElement>} */
  #scenarios = new Map();
  /** @type {Map<string, Value>} */
  #found = new Map();
  #builtFor = "";
  #isFoldedByHand = false;
  #name = find("#pin input", HTMLInputElement);
  #replications = find("[name=replications]", HTMLInputElement);
  #seed = find("[name=seed]", HTMLInputElement);

  /** @param {State} state */
  constructor(state) {
    this.#state = state;
    find("#reset", HTMLElement).addEventListener("click", () => state.load({}));
    find("#pin", HTMLFormElement).addEventListener("submit", (event) => {
      event.preventDefault();
      const name = this.#name.value.replace(/^[-\s]+/, "").trim() || this.#name.placeholder;
      this.#name.value = "";
      state.pin(name);
    });
    find("#sampling", HTMLElement).addEventListener("change", () => {
      if (!this.#replications.reportValidity() || !this.#seed.reportValidity()) return;
      const given = (/** @type {HTMLInputElement} */ box) => (box.value ? box.valueAsNumber : undefined);
      state.sample({ replications: given(this.#replications), seed: given(this.#seed) });
    });
    find("#fold", HTMLElement).addEventListener("click", () => {
      this.#isFoldedByHand = !document.body.classList.contains("folded");
      this.#fold(this.#isFoldedByHand);
    });
  }

  /**
   * On a narrow screen the settings would cover an animation's buttons, or the form of a search.
   * @param {string} view The one that has just been opened.
   */
  makeRoomFor(view) {
    this.#fold(this.#isFoldedByHand || view === "animation" || view === "search");
  }

  /** @param {boolean} isFolded */
  #fold(isFolded) {
    document.body.classList.toggle("folded", isFolded);
    find("#fold", HTMLElement).setAttribute("aria-expanded", String(!isFolded));
  }

  /** For a new version of the model. The controls stay as they are unless it changes them. */
  build() {
    const { model, sampling } = this.#state;
    this.#replications.max = String(model.maxReplications);
    this.#replications.placeholder = String(model.replications);
    this.#replications.value = String(sampling.replications ?? "");
    this.#seed.placeholder = model.seed;
    this.#seed.value = String(sampling.seed ?? "");
    if (this.#builtFor === JSON.stringify(model.controls)) return;
    this.#builtFor = JSON.stringify(model.controls);
    this.#found.clear();
    this.#controls = model.controls.map((one) => createControl(one, (value) => this.#state.set(one, value)));
    const none = "This model has no parameters. Name some values under “parameters” in its file, to get sliders.";
    const parts = this.#controls.map(({ whole }) => whole);
    find("#controls", HTMLElement).replaceChildren(...parts, parts[0] ? "" : element("p", { class: "hint" }, none));
  }

  /** @param {Settings} [found] The parameters as a run has just had them. */
  show(found) {
    const state = this.#state;
    if (found) this.#found = new Map(Object.entries(found));
    for (const { control, show } of this.#controls) show(state.settings[control.name], this.#found.get(control.name));
    const all = [...state.model.scenarios, ...state.pins];
    if (all.length !== this.#scenarios.size || all.some((one) => !this.#scenarios.has(one))) this.#list(all);
    const present = all.find((one) => state.isAt(one));
    for (const [scenario, choose] of this.#scenarios) choose.setAttribute("aria-pressed", String(scenario === present));
    const hasRoom = state.pins.length < state.model.maxPins;
    const canPin = hasRoom && !present;
    this.#name.disabled = find("#pin button", HTMLButtonElement).disabled = !canPin;
    const advice = hasRoom ? "Change a setting to pin it" : "Remove a pin to make room";
    this.#name.placeholder = canPin ? [...state.describe(state.settings)].slice(0, 60).join("").trim() : advice;
    find("#reset", HTMLElement).hidden = Object.keys(state.settings).length === 0;
  }

  /** @param {Scenario[]} all */
  #list(all) {
    const state = this.#state;
    this.#scenarios.clear();
    const items = all.map((scenario, place) => {
      const choose = button(scenario.name, () => state.load(scenario.settings));
      const words = place === 0 ? "The base for comparisons" : state.describe(scenario.settings);
      if (words !== scenario.name) choose.append(element("small", {}, words));
      this.#scenarios.set(scenario, choose);
      const remove = { class: "quiet", "aria-label": `Remove ${scenario.name}`, title: "Remove" };
      const isPin = state.pins.includes(scenario);
      return element("li", {}, choose, isPin ? button("×", () => state.unpin(scenario), remove) : "");
    });
    find("#scenarios-list", HTMLElement).replaceChildren(...items);
  }
}
