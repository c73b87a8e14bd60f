/** @import { Film, Host, Scene, View } from "./types.js" */
import { iconButton, make } from "./dom.js";

const MARGIN = 10;
const MAX_FIT = 1.6;
const MAX_ZOOM = 40;

/** The canvas of one film, which can be zoomed, dragged and clicked. */
export class Stage {
  canvas = make("canvas", { role: "img" });
  #extent = { width: 1, height: 1 };
  #room = { width: 1, height: 1 };
  #fit = 1;
  #zoom = 1;
  /** What is in the middle, as shares of the extent. */
  #middle = { x: 0.5, y: 0.5 };
  /** @type {Map<number, PointerEvent>} */
  #pointers = new Map();
  #dragged = 0;
  #redraw;

  /**
   * @param {Film} film
   * @param {(film: Film, host: Host) => Scene} createScene
   * @param {Omit<Host, "element">} host
   * @param {(key: string | null) => void} select
   */
  constructor(film, createScene, host, select) {
    this.film = film;
    this.#redraw = host.redraw;
    this.canvas.setAttribute("aria-label", `An animation of ${film.title}. The button “Counts” tells what it shows.`);
    const zooms = make(
      "div",
      { class: "zooms" },
      iconButton("zoom-out", "Zoom out", () => this.#zoomBy(1 / 1.6)),
      iconButton("zoom-in", "Zoom in", () => this.#zoomBy(1.6)),
    );
    this.frame = make("div", { class: "frame" }, this.canvas, zooms);
    this.element = make("section", { class: "stage" }, make("h2", {}, film.title), this.frame);
    this.scene = createScene(film, { ...host, element: this.element });
    if (this.scene.note) this.element.append(make("p", { class: "aside" }, this.scene.note));
    this.#listen(select);
  }

  /**
   * How large the scene would be drawn in so many pixels. On a page that scrolls, it is not enlarged.
   * @param {number} width
   * @param {number} height It may be infinite.
   */
  fitIn(width, height) {
    const room = { width: Math.max(width - 2 * MARGIN, 1), height: Math.max(height - 2 * MARGIN, 1) };
    const extent = this.scene.size(room.width, room.height);
    const most = height === Infinity ? 1 : MAX_FIT;
    return { extent, scale: Math.min(room.width / extent.width, room.height / extent.height, most) };
  }

  /** @param {boolean} isTall The page scrolls, so the stage takes the height that the scene needs. */
  fit(isTall) {
    return this.fitIn(this.frame.clientWidth, isTall ? Infinity : this.frame.clientHeight);
  }

  /**
   * @param {boolean} isTall
   * @param {number} scale At most that which fits.
   */
  resize(isTall, scale) {
    this.#extent = this.fit(isTall).extent;
    this.#fit = Math.max(scale, 1e-9);
    this.frame.style.minHeight = isTall ? `${Math.ceil(this.#extent.height * scale + 2 * MARGIN)}px` : "";
    this.#room = { width: this.frame.clientWidth, height: this.frame.clientHeight };
    this.canvas.width = Math.round(this.#room.width * devicePixelRatio);
    this.canvas.height = Math.round(this.#room.height * devicePixelRatio);
  }

  /** @param {Omit<View, "scale">} view */
  draw(view) {
    const context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    const { scale, left, top } = this.#placing();
    const ratio = this.canvas.width / this.#room.width;
    context.resetTransform();
    context.clearRect(0, 0, this.canvas.width, this.canvas.height);
    context.setTransform(scale * ratio, 0, 0, scale * ratio, left * ratio, top * ratio);
    context.save();
    this.scene.draw(context, { ...view, scale });
    context.restore();
  }

  #placing() {
    const [room, extent] = [this.#room, this.#extent];
    const scale = this.#fit * this.#zoom;
    const left = room.width / 2 - this.#middle.x * extent.width * scale;
    return { scale, left, top: room.height / 2 - this.#middle.y * extent.height * scale };
  }

  /**
   * Moves the scene by so many pixels, as far as it is out of view.
   * @param {number} across
   * @param {number} down
   */
  #shift(across, down) {
    const { scale } = this.#placing();
    const moved = (/** @type {number} */ share, /** @type {number} */ by, /** @type {"width" | "height"} */ side) => {
      const length = this.#extent[side] * scale;
      const least = Math.min((this.#room[side] / 2 - MARGIN) / length, 0.5);
      return Math.min(Math.max(share - by / length, least), 1 - least);
    };
    this.#middle = { x: moved(this.#middle.x, across, "width"), y: moved(this.#middle.y, down, "height") };
    this.#redraw();
  }

  /**
   * @param {number} factor
   * @param {MouseEvent} [about] What is under it stays there.
   */
  #zoomBy(factor, about) {
    const zoom = Math.min(Math.max(this.#zoom * factor, 1), MAX_ZOOM);
    const growth = zoom / this.#zoom - 1;
    this.#zoom = zoom;
    this.frame.classList.toggle("zoomed", zoom > 1);
    if (!about) return this.#shift(0, 0);
    this.#shift(growth * (this.#room.width / 2 - about.offsetX), growth * (this.#room.height / 2 - about.offsetY));
  }

  /** @param {MouseEvent} event */
  #pick(event) {
    const { scale, left, top } = this.#placing();
    return this.scene.pick?.((event.offsetX - left) / scale, (event.offsetY - top) / scale) ?? null;
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return void this.canvas.classList.toggle("pointing", this.#pick(event) !== null);
    this.#pointers.set(event.pointerId, event);
    const [across, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
    this.#dragged += Math.hypot(across, down);
    const other = [...this.#pointers.values()].find((one) => one !== event);
    if (!other) return this.#shift(across, down);
    const apart = (/** @type {PointerEvent} */ one) =>
      Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) + 1;
    this.#zoomBy(apart(event) / apart(last), other);
  }

  /** @param {(key: string | null) => void} select */
  #listen(select) {
    const { canvas } = this;
    canvas.addEventListener("pointerdown", (event) => {
      if (this.#pointers.size === 0) this.#dragged = 0;
      this.#pointers.set(event.pointerId, event);
    });
    canvas.addEventListener("pointermove", (event) => this.#move(event));
    for (const name of /** @type {const} */ (["pointerup", "pointercancel", "pointerleave"])) {
      canvas.addEventListener(name, (event) => this.#pointers.delete(event.pointerId));
    }
    canvas.addEventListener("click", (event) => {
      if (this.#dragged < 8) select(this.#pick(event));
    });
    const turn = (/** @type {WheelEvent} */ event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.#zoomBy(Math.exp(-Math.min(Math.max(event.deltaY, -30), 30) / 100), event);
    };
    canvas.addEventListener("wheel", turn, { passive: false });
  }
}
