/** How long a move that takes no time in the model is shown for, in our seconds. */
const GLIDE = 0.7;

/** The time that is shown, and how it runs. */
export class Transport {
  playing = false;
  /** Model time in a second. */
  speed = 1;
  /** Moves up to this time are at rest. */
  #since;
  /** How far the later ones have come by themselves, since the clock stopped. */
  #settling = 1;
  #lastFrame = 0;
  #isDue = false;
  #draw;

  /**
   * @param {number} from
   * @param {number} to
   * @param {() => void} draw Is called for each frame.
   */
  constructor(from, to, draw) {
    this.from = from;
    this.to = to;
    this.time = this.#since = from;
    this.#draw = draw;
  }

  play() {
    if (this.time >= this.to) this.time = this.from;
    this.#since = this.time;
    this.#settling = 0;
    this.playing = true;
    this.redraw();
  }

  pause() {
    this.playing = false;
    this.redraw();
  }

  toggle() {
    if (this.playing) this.pause();
    else this.play();
  }

  /** @param {number} time */
  seek(time) {
    this.time = this.#since = Math.min(Math.max(time, this.from), this.to);
    this.redraw();
  }

  /**
   * Stops there, and lets what moves on the way glide.
   * @param {number} time
   */
  stepTo(time) {
    const before = this.time;
    this.playing = false;
    this.seek(time);
    this.#since = Math.min(before, this.time);
    this.#settling = 0;
  }

  /** @param {number} moved */
  glided(moved) {
    if (moved <= this.#since) return 1;
    return Math.min((this.time - moved) / (GLIDE * this.speed) + this.#settling, 1);
  }

  redraw() {
    if (this.#isDue) return;
    this.#isDue = true;
    this.#lastFrame = performance.now();
    requestAnimationFrame(() => this.#frame());
  }

  #frame() {
    // A tab that was hidden goes on from where it was.
    const passed = Math.min((performance.now() - this.#lastFrame) / 1000, 0.25);
    if (this.playing) {
      this.time = Math.min(this.time + passed * this.speed, this.to);
      this.playing = this.time < this.to;
    } else {
      this.#settling = Math.min(this.#settling + passed / GLIDE, 1);
    }
    this.#isDue = false;
    if (this.playing || this.#settling < 1) this.redraw();
    this.#draw();
  }
}
