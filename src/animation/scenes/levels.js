import { TapeReader } from "../player/tape.js";

/** @typedef {{step: number, end: number, lines: number, rows: string}} LevelsData */

/** Counts that a `film::Levels` noted at even steps. */
export class Levels {
  /** @type {number[][]} */
  #rows = [];
  #from;
  #end;

  /**
   * @param {LevelsData} data
   * @param {number} from
   */
  constructor({ step, end, lines, rows }, from) {
    this.step = step;
    this.#from = from;
    this.#end = end;
    const tape = new TapeReader(rows);
    while (!tape.done) this.#rows.push(Array.from({ length: lines }, () => tape.whole()));
  }

  /**
   * As last noted.
   * @param {number} time
   */
  at(time) {
    const last = this.#rows.length - 1;
    const row = time >= this.#end ? last : Math.floor((time - this.#from) / this.step + 1e-9);
    return this.#rows[Math.min(Math.max(row, 0), last)];
  }
}
