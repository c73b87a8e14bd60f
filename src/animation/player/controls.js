/** @import { Transport } from "./transport.js" */
/** @import { Words } from "./words.js" */
import { iconButton, make, menu, part, setText } from "./dom.js";
import { lengthText, roundSpeeds } from "./words.js";

const SLIDER_STEPS = 1000;

/** The bar with the buttons, the clock, the slider and the speed. */
export class Controls {
  #time = make("b", { id: "time" });
  #modelTime = make("small");
  #slider = make("input", { type: "range", min: "0", max: String(SLIDER_STEPS), "aria-label": "Time" });
  #transport;
  #words;
  #play;
  #speeds;
  #speedMenu;

  /**
   * @param {Transport} transport
   * @param {Words} words
   * @param {number} pace The speed to begin near.
   * @param {(direction: number) => void} step
   */
  constructor(transport, words, pace, step) {
    this.#transport = transport;
    this.#words = words;
    const { seconds } = words.screening;
    const length = transport.to - transport.from;
    const usual = Math.min(Math.max(pace * seconds || seconds, 1e-12), 1e15);
    const speeds = roundSpeeds(usual / 30, Math.max(30 * usual, (length * seconds) / 4));
    this.#speeds = speeds.map((speed) => speed / seconds);
    const labels = speeds.map((speed) => `${lengthText(speed)}/s`);
    const { select, element } = menu("Speed", labels, (place) => this.#setSpeed(place));
    this.#speedMenu = select;
    const misses = speeds.map((speed) => Math.abs(Math.log(speed / usual)));
    this.#setSpeed(misses.indexOf(Math.min(...misses)));

    this.#play = iconButton("play", "Play", () => transport.toggle());
    this.#slider.addEventListener("input", () =>
      transport.seek(transport.from + (this.#slider.valueAsNumber / SLIDER_STEPS) * length),
    );
    part("controls").append(
      iconButton("back", "Step back", () => step(-1)),
      this.#play,
      iconButton("forward", "Step forward", () => step(1)),
      make("div", { class: "clock", role: "timer" }, this.#time, this.#modelTime),
      this.#slider,
      element,
    );
  }

  /** @param {number} notches */
  speedUp(notches) {
    this.#setSpeed(Math.min(Math.max(this.#speedMenu.selectedIndex + notches, 0), this.#speeds.length - 1));
  }

  show() {
    const { time, from, to, playing } = this.#transport;
    const [text, exact] = [this.#words.time(time), this.#words.modelTime(time)];
    setText(this.#time, text);
    setText(this.#modelTime, exact === text ? "" : exact);
    this.#slider.valueAsNumber = to > from ? (SLIDER_STEPS * (time - from)) / (to - from) : 0;
    if (!playing) this.#slider.setAttribute("aria-valuetext", text);
    if (this.#play.classList.contains("pause") === playing) return;
    this.#play.classList.toggle("pause", playing);
    this.#play.title = playing ? "Pause" : "Play";
    this.#play.setAttribute("aria-label", this.#play.title);
  }

  /** @param {number} place */
  #setSpeed(place) {
    this.#speedMenu.selectedIndex = place;
    this.#transport.speed = this.#speeds[place];
    this.#words.grain = this.#speeds[place] / 5;
    this.#transport.redraw();
  }
}
