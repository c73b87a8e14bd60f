/** @import { Film, Host, View } from "../../player/types.js" */
/** @import { Lane } from "./signals.js" */
import { make } from "../../player/dom.js";
import { lastAtOrBefore } from "../../player/search.js";

const AXIS = 20;
const [LABELS, RIGHT] = [72, 14];
const MOST_DIGITS = 10;
/** How far across the cursor stays, while the waves move under it. */
const CURSOR = 0.65;

/** The waveforms about the present time, on a canvas of their own. A click on them goes to that time. */
export class Waves {
  #canvas = make("canvas", { class: "waves", role: "img", "aria-label": "Waveforms" });
  #context = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext("2d"));
  #film;
  #host;
  #lanes;
  #window;
  #laneHeight;
  /** Where the waves begin, after the labels and the present values. */
  #left;
  /** What was last drawn: the time at the left edge, and the pixels in a unit of time. */
  #start = 0;
  #zoom = 1;

  /**
   * @param {Film} film
   * @param {Host} host
   * @param {Lane[]} lanes
   * @param {number} length Of the time in view.
   */
  constructor(film, host, lanes, length) {
    this.#film = film;
    this.#host = host;
    this.#lanes = lanes;
    this.#window = length;
    this.#laneHeight = Math.round(Math.min(Math.max(130 / (lanes.length + 1), 14), 19));
    const digits = Math.ceil(Math.log10(2) * Math.max(1, ...lanes.map((lane) => lane.wires.length)));
    this.#left = LABELS + 14 + 7 * Math.min(digits, MOST_DIGITS);
    this.#canvas.style.height = `${(lanes.length + 1) * this.#laneHeight + AXIS + 4}px`;
    this.#canvas.addEventListener("click", ({ offsetX }) => {
      if (offsetX >= this.#left) host.seek(this.#start + (offsetX - this.#left) / this.#zoom);
    });
    host.element.append(this.#canvas);
  }

  /**
   * @param {View} view
   * @param {Lane | null} chosen It is drawn below the others.
   */
  draw(view, chosen) {
    const [canvas, context] = [this.#canvas, this.#context];
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const pixels = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
    if (canvas.width !== pixels.width || canvas.height !== pixels.height) Object.assign(canvas, pixels);
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    const { from, to } = this.#film;
    this.#start = Math.max(Math.min(view.time - CURSOR * this.#window, to - this.#window), from);
    this.#zoom = Math.max(width - this.#left - RIGHT, 1) / this.#window;
    context.textBaseline = "middle";
    this.#drawAxis(view, height - AXIS);
    [...this.#lanes, chosen].forEach((lane, row) => this.#drawLane(view, lane, 4 + row * this.#laneHeight));
    const now = this.#across(view.time);
    Object.assign(context, { fillStyle: view.colors.paper, globalAlpha: 0.55 });
    context.fillRect(now, 0, width - now, height - AXIS);
    Object.assign(context, { fillStyle: view.colors.ink, globalAlpha: 1 });
    context.fillRect(now - 1, 2, 2, height - AXIS);
  }

  /** @param {number} time */
  #across(time) {
    return this.#left + Math.min(Math.max(time - this.#start, 0), this.#window) * this.#zoom;
  }

  /**
   * @param {View} view
   * @param {number} bottom
   */
  #drawAxis(view, bottom) {
    const context = this.#context;
    const least = 80 / this.#zoom;
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * ([1, 2, 5].find((times) => times * power >= least) ?? 10);
    Object.assign(context, { font: `11px ${view.font}`, textAlign: "center" });
    for (let tick = Math.ceil(this.#start / step); tick * step <= this.#start + this.#window; tick++) {
      const x = this.#across(tick * step);
      const text = this.#host.timeText(tick * step).replace(/(\.\d*[1-9])0+ |\.0+ /, "$1 ");
      context.fillStyle = view.colors.line;
      context.fillRect(Math.round(x), 2, 1, bottom);
      context.fillStyle = view.colors.soft;
      if (x + context.measureText(text).width / 2 < this.#canvas.clientWidth) context.fillText(text, x, bottom + 11);
    }
  }

  /**
   * @param {View} view
   * @param {Lane | null} lane
   * @param {number} top
   */
  #drawLane(view, lane, top) {
    const context = this.#context;
    const middle = top + this.#laneHeight / 2;
    Object.assign(context, { font: `11.5px ${view.font}`, textAlign: "left", fillStyle: view.colors.soft });
    if (!lane) return context.fillText("Click a gate to see its wave.", 12, middle);
    context.fillText(lane.label.length > 12 ? `${lane.label.slice(0, 11)}…` : lane.label, 12, middle, LABELS - 12);
    const now = lane.valueAt(view.time);
    Object.assign(context, { font: `600 11.5px ${view.font}`, textAlign: "right", fillStyle: view.colors.ink });
    context.fillText(now.length > MOST_DIGITS ? "…" : now, this.#left - 8, middle);
    Object.assign(context, { font: `11px ${view.font}`, textAlign: "center", strokeStyle: view.colors.c0 });
    const end = this.#start + this.#window;
    for (let time = this.#start; time < end; ) {
      // Changes within one pixel are drawn as one.
      const next = lane.times[lastAtOrBefore(lane.times, time + 0.5 / this.#zoom) + 1] ?? Infinity;
      const box = { left: this.#across(time), right: this.#across(next), top: top + 3, middle };
      const value = lane.valueAt(time + 0.5 / this.#zoom);
      const hasEdge = time > this.#start;
      if (value === "x") this.#shade(box, view.colors.c5, 0.3);
      else if (lane.wires.length > 1) this.#drawWord(view, box, value);
      else this.#drawLevel(view, box, value, hasEdge);
      time = next;
    }
  }

  /**
   * @param {Stretch} box
   * @param {string} color
   * @param {number} opacity
   */
  #shade({ left, right, top, middle }, color, opacity) {
    Object.assign(this.#context, { fillStyle: color, globalAlpha: opacity });
    this.#context.fillRect(left, top, right - left, 2 * (middle - top));
    this.#context.globalAlpha = 1;
  }

  /**
   * @param {View} view
   * @param {Stretch} box
   * @param {string} value
   * @param {boolean} hasEdge
   */
  #drawLevel(view, box, value, hasEdge) {
    const context = this.#context;
    const bottom = 2 * box.middle - box.top;
    const [level, other] = value === "1" ? [box.top, bottom] : [bottom, box.top];
    if (value === "1") this.#shade(box, view.colors.c0, 0.14);
    context.beginPath();
    context.moveTo(box.left, hasEdge ? other : level);
    context.lineTo(box.left, level);
    context.lineTo(box.right, level);
    context.lineWidth = 1.4;
    context.stroke();
  }

  /**
   * @param {View} view
   * @param {Stretch} box
   * @param {string} value
   */
  #drawWord(view, { left, right, top, middle }, value) {
    const context = this.#context;
    const slope = Math.min((right - left) / 2, 3);
    context.beginPath();
    for (const y of [top, 2 * middle - top]) {
      context.moveTo(left, middle);
      context.lineTo(left + slope, y);
      context.lineTo(right - slope, y);
      context.lineTo(right, middle);
    }
    context.lineWidth = 1;
    context.stroke();
    context.fillStyle = view.colors.ink;
    if (context.measureText(value).width + 6 < right - left) context.fillText(value, (left + right) / 2, middle + 0.5);
  }
}

/** @typedef {{left: number, right: number, top: number, middle: number}} Stretch Of a lane, in pixels. */
