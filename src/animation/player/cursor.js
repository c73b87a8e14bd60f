/** @import { Transport } from "./transport.js" */
import { make, setText } from "./dom.js";
import { numberText } from "./words.js";

/** Puts a cursor, which can be dragged, on a chart that the page is written with. */
export class Cursor {
  #line = make("div", { class: "cursor" });
  #values;
  #transport;

  /**
   * @param {HTMLElement} figure
   * @param {Transport} transport
   */
  constructor(figure, transport) {
    this.figure = figure;
    this.#transport = transport;
    this.#values = [...figure.querySelectorAll(".legend b")];
    const drawing = /** @type {SVGElement} */ (figure.querySelector(".plot > svg"));
    const track = make("div", { class: "scrubbing" }, this.#line);
    drawing.replaceWith(track);
    track.prepend(drawing);
    const scrub = (/** @type {PointerEvent} */ event) => {
      const { left, width } = track.getBoundingClientRect();
      transport.seek(transport.from + ((event.clientX - left) / width) * (transport.to - transport.from));
    };
    track.addEventListener("pointerdown", (event) => {
      track.setPointerCapture(event.pointerId);
      scrub(event);
    });
    track.addEventListener("pointermove", (event) => {
      if (track.hasPointerCapture(event.pointerId)) scrub(event);
    });
  }

  /** @param {number[]} levels */
  show(levels) {
    const { time, from, to } = this.#transport;
    this.#line.style.left = `${to > from ? (100 * (time - from)) / (to - from) : 0}%`;
    this.#values.forEach((value, place) => setText(value, numberText(levels[place])));
  }
}
