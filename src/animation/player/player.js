/** @import { Colors, Screening } from "./types.js" */
import { scenes } from "../scenes/list.js";
import { Controls } from "./controls.js";
import { Cursor } from "./cursor.js";
import { make, menu, part } from "./dom.js";
import { Panel } from "./panel.js";
import { Stage } from "./stage.js";
import { Transport } from "./transport.js";
import { Words } from "./words.js";

const COLORS = "paper wash line edge ink soft data good bad accent stop c0 c1 c2 c3 c4 c5 c6 c7 r0 r1 r2 r3 r4 r5";
/** As in player.css: the page then scrolls. */
const TALL = "(max-width: 700px), (max-height: 460px)";

/** Plays a screening's films to one clock. */
export class Player {
  /** @type {Colors} */
  #colors = {};
  #font = "";
  #colorBy = "";
  #all;
  #cursors;

  /** @param {Screening} screening */
  constructor(screening) {
    const words = new Words(screening);
    const { from, to } = screening.films[0];
    const transport = (this.transport = new Transport(from, to, () => this.#draw()));
    const panel = (this.panel = new Panel(words, transport));
    const host = {
      timeText: (/** @type {number} */ time) => words.time(time),
      durationText: (/** @type {number} */ duration) => words.duration(duration),
      redraw: () => transport.redraw(),
      rearrange: () => this.#arrange(),
      seek: (/** @type {number} */ time) => transport.seek(time),
    };
    const select = (/** @type {string | null} */ key) => {
      if (key !== null || panel.topic === "story") panel.open(key === null ? null : "story", key);
    };
    this.#all = screening.films.map((film) => new Stage(film, scenes[film.scene], host, select));
    /** Those that are shown. */
    this.stages = this.#all;
    this.#cursors = this.#all.map((_, place) => {
      const figure = part("charts").querySelector(`[data-film="${place}"]`);
      return figure instanceof HTMLElement ? new Cursor(figure, transport) : null;
    });
    const pace = Math.min(...this.#all.map((stage) => stage.scene.pace));
    this.controls = new Controls(transport, words, pace, (direction) => this.step(direction));
    part("span").textContent = words.span();
    part("stages").append(...this.#all.map((stage) => stage.element));
    part("stages").classList.toggle("of-one", this.#all.length === 1);
    this.#addOptions();
    this.#readStyle();
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#readStyle());
    // A stage may change its own height, which an observer must not do in the frame that it is told in.
    new ResizeObserver(() => requestAnimationFrame(() => this.#arrange())).observe(part("stages"));
    this.#arrange();
  }

  /** @param {number} direction */
  step(direction) {
    const times = this.stages.map((stage) => stage.scene.step(this.transport.time, direction));
    this.transport.stepTo(direction > 0 ? Math.min(...times) : Math.max(...times));
  }

  /**
   * Tells the story of the next or the previous one on the stage.
   * @param {number} direction
   */
  selectNext(direction) {
    const keys = [...new Set(this.stages.flatMap((stage) => stage.scene.keys?.(this.transport.time) ?? []))];
    const place = keys.indexOf(this.panel.selected ?? "");
    const key = keys.at(place < 0 ? Math.min(direction, 0) : (place + direction) % keys.length);
    if (key !== undefined) this.panel.open("story", key);
  }

  #addOptions() {
    const options = part("options");
    if (this.#all.length > 1) {
      const choices = ["both", ...this.#all.map((stage) => stage.film.title)];
      options.append(menu("Show", choices, (place) => this.#showOnly(place - 1)).element);
    }
    const colorings = [...new Set(this.#all.flatMap((stage) => stage.scene.colorings ?? []))];
    if (colorings.length > 1) {
      options.append(menu("Colour by", colorings, (place) => this.#color(colorings[place])).element);
    }
    this.#color(colorings[0] ?? "");
    for (const [topic, label] of /** @type {const} */ ([["counts", "Counts"], ["keys", "Keys"]])) {
      const button = make("button", { type: "button", class: topic }, label);
      button.addEventListener("click", () => this.panel.open(this.panel.topic === topic ? null : topic));
      options.append(button);
    }
  }

  /** @param {number} only A place among the films, or -1 for all. */
  #showOnly(only) {
    this.#all.forEach((stage, place) => {
      stage.element.hidden = only >= 0 && place !== only;
      this.#cursors[place]?.figure.toggleAttribute("hidden", stage.element.hidden);
    });
    this.stages = this.#all.filter((stage) => !stage.element.hidden);
    this.#arrange();
  }

  /** @param {string} colorBy */
  #color(colorBy) {
    this.#colorBy = colorBy;
    const entries = new Map(this.#all.flatMap((stage) => stage.scene.legend(colorBy)).map((one) => [one.label, one]));
    const items = [...entries.values()].map(({ label, color, shape = "dot" }) =>
      make("li", {}, make("i", { class: shape, style: `color: var(--${color})` }), label),
    );
    part("legend").replaceChildren(...items);
    this.transport.redraw();
  }

  #readStyle() {
    const style = getComputedStyle(document.body);
    this.#colors = Object.fromEntries(COLORS.split(" ").map((name) => [name, style.getPropertyValue(`--${name}`)]));
    this.#font = style.fontFamily;
    this.transport.redraw();
  }

  /** Two stages stand beside each other, unless they come out clearly larger one above the other. */
  #arrange() {
    const all = part("stages");
    const isTall = matchMedia(TALL).matches;
    const scaleIn = (/** @type {number} */ width, /** @type {number} */ height) =>
      Math.min(...this.stages.map((stage) => stage.fitIn(width, height).scale));
    const [width, height] = [all.clientWidth, all.clientHeight];
    all.classList.toggle("stacked", isTall || scaleIn(width, height / 2 - 4) > 1.08 * scaleIn(width / 2 - 4, height));
    if (!isTall) for (const stage of this.stages) stage.frame.style.minHeight = "";
    const scale = Math.min(...this.stages.map((stage) => stage.fit(isTall).scale));
    for (const stage of this.stages) stage.resize(isTall, scale);
    this.#draw();
  }

  #draw() {
    const { transport } = this;
    const view = {
      time: transport.time,
      speed: transport.speed,
      playing: transport.playing,
      glided: (/** @type {number} */ moved) => transport.glided(moved),
      colors: this.#colors,
      font: this.#font,
      selected: this.panel.selected,
      colorBy: this.#colorBy,
    };
    this.#all.forEach((stage, place) => {
      if (stage.element.hidden) return;
      stage.draw(view);
      this.#cursors[place]?.show(stage.scene.levels(view.time));
    });
    this.controls.show();
    this.panel.show(this.stages, view.time);
  }
}
