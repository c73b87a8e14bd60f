/** @import {Answer, Settings} from "./types.js" */
/** @import {Form} from "./forms.js" */
/** @import {State} from "./state.js" */
import { button, element, find } from "./dom.js";
import { createAnimationForm, createSearchForm, createSensitivityForm } from "./forms.js";
import { Sheet } from "./sheet.js";

/** The tabs. The one in front follows the settings, but for the search, which runs when it is asked to. */
export class Views {
  #state;
  #changed;
  #turned;
  #tabs = [...document.querySelectorAll("[role=tab]")].filter((tab) => tab instanceof HTMLElement);
  /** @type {Record<string, Sheet>} */
  #sheets = {};
  /** @type {Record<string, Form>} */
  #forms = {};
  /** The question that each view last asked of this version of the model. @type {Record<string, string>} */
  #asked = {};
  #formsAreFor = "";
  #front = "answer";
  #isPaused = false;
  /** @type {string[]} */
  #varied = [];
  #useBest = button("Use these settings", () => this.#takeBest(), { hidden: true });
  #alone = element("p", { class: "hint" }, "There is nothing to compare yet. Change a setting, and pin it to keep it.");

  /**
   * @param {State} state
   * @param {(found?: Settings) => void} changed Is called whenever a sheet changes.
   * @param {(view: string) => void} turned Is called when another view comes to the front.
   */
  constructor(state, changed, turned) {
    this.#state = state;
    this.#changed = changed;
    this.#turned = turned;
    this.#tabs.forEach((tab, place) => {
      const view = tab.dataset.view ?? "";
      this.#sheets[view] = new Sheet(view, (answer) => this.#hear(view, answer));
      this.#sheets[view].whole.setAttribute("aria-label", tab.textContent ?? "");
      find("#live > main", HTMLElement).append(this.#sheets[view].whole);
      tab.setAttribute("aria-controls", `view-${view}`);
      tab.addEventListener("click", () => this.#turnTo(view));
      tab.addEventListener("keydown", (event) => {
        const along = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
        if (!along) return;
        const next = this.#tabs.at((place + along) % this.#tabs.length);
        next?.focus();
        next?.click();
      });
    });
    this.#sheets.scenarios.tools.append(this.#alone);
  }

  get front() {
    return this.#sheets[this.#front];
  }

  /** For a new version of the model. What was typed into the forms stays, unless they have other things to offer. */
  build() {
    const { model } = this.#state;
    this.#asked = {};
    this.#isPaused = false;
    this.#sheets.search.outdate("The model has changed since this search.");
    const offered = JSON.stringify([model.metrics, model.controls.map(({ name, kind, unit }) => [name, kind, unit])]);
    if (offered === this.#formsAreFor) return;
    this.#formsAreFor = offered;
    this.#forms = {
      animation: createAnimationForm(() => this.follow()),
      search: createSearchForm(model, () => this.#search()),
      sensitivity: createSensitivityForm(model, () => this.follow()),
    };
    for (const [view, form] of Object.entries(this.#forms)) this.#sheets[view].tools.replaceChildren(form.whole);
    this.#forms.search.whole.append(this.#useBest);
  }

  /** Until the next `build`, nothing is run. */
  pause() {
    this.#isPaused = true;
    for (const sheet of Object.values(this.#sheets)) sheet.outdate("This is the last good answer.");
  }

  /** @param {string} view */
  open(view) {
    if (!Object.hasOwn(this.#sheets, view)) view = "answer";
    if (view !== this.#front && this.#front !== "search") this.front.stop();
    if (view !== this.#front) this.#turned(view);
    this.#front = view;
    for (const tab of this.#tabs) {
      const isFront = tab.dataset.view === view;
      tab.setAttribute("aria-selected", String(isFront));
      tab.tabIndex = isFront ? 0 : -1;
      this.#sheets[tab.dataset.view ?? ""].whole.hidden = !isFront;
    }
    history.replaceState(null, "", view === "answer" ? location.pathname + location.search : `#${view}`);
    this.follow();
    this.#changed();
  }

  /** Brings the view in front up to date. */
  follow() {
    const state = this.#state;
    const isChanged = Object.keys(state.settings).length > 0;
    this.#alone.hidden = isChanged || state.model.scenarios.length + state.pins.length > 1;
    this.#sheets.animation.tools.hidden = !isChanged;
    if (this.#isPaused) return;
    if (this.#asked.search && this.#asked.search !== this.#fixedInSearch()) {
      this.#sheets.search.outdate("The settings have changed since this search.");
    }
    if (this.#front === "search") return;
    const question = { ...state.question(), ...this.#forms[this.#front]?.read() };
    const text = JSON.stringify(question);
    if (text === this.#asked[this.#front] && /waiting|narrowing|done/.test(this.front.state ?? "")) return;
    this.#asked[this.#front] = text;
    this.front.ask(question);
  }

  /**
   * Opens a view at its top, however far the last one had been read.
   * @param {string} view
   */
  #turnTo(view) {
    this.open(view);
    const main = find("#live > main", HTMLElement);
    if (main.getBoundingClientRect().top < 0) main.scrollIntoView();
  }

  /** A search holds for as long as what it did not vary stays. */
  #fixedInSearch() {
    const { settings, sampling } = this.#state;
    return JSON.stringify([Object.entries(settings).filter(([name]) => !this.#varied.includes(name)), sampling]);
  }

  #search() {
    if (this.#isPaused) return;
    const fields = /** @type {{search: {vary: {name: string}[]}}} */ (this.#forms.search.read());
    this.#varied = fields.search.vary.map(({ name }) => name);
    this.#asked.search = this.#fixedInSearch();
    this.#sheets.search.ask({ ...this.#state.question(), ...fields });
  }

  #takeBest() {
    const best = this.#sheets.search.answer?.best ?? {};
    for (const control of this.#state.model.controls) {
      if (this.#varied.includes(control.name)) this.#state.set(control, best[control.name]);
    }
    this.#turnTo("answer");
  }

  /**
   * @param {string} view
   * @param {Answer} [answer]
   */
  #hear(view, answer) {
    if (view === "search") {
      this.#useBest.hidden = !answer?.best;
      // Below a long form, the outcome would be out of sight.
      if (answer || this.#sheets.search.state === "failed") this.#sheets.search.reveal();
    }
    this.#changed(answer?.values);
  }
}
