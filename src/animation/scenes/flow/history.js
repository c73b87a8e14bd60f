/** @import { Stay } from "./types.js" */
import { lastAtOrBefore } from "../../player/search.js";

const ERAS = 48;

/**
 * Values that each hold until the next.
 * @template Value
 */
export class Steps {
  times = [-Infinity];

  /** @param {Value} first */
  constructor(first) {
    this.values = [first];
  }

  get last() {
    return this.values[this.values.length - 1];
  }

  /**
   * @param {number} time
   * @param {Value} value
   */
  add(time, value) {
    this.times.push(time);
    this.values.push(value);
  }

  /** @param {number} time */
  at(time) {
    return this.values[lastAtOrBefore(this.times, time)];
  }
}

/** Finds the stays of a time without going through all of them. */
export class StayIndex {
  #stays;
  /** @type {Steps<{open: Stay[], next: number}>} */
  #marks = new Steps({ open: [], next: 0 });

  /** @param {Stay[]} stays In order of their starts. */
  constructor(stays) {
    this.#stays = stays;
    for (let { open, next } = this.#marks.last; ; ) {
      const end = next + Math.max(open.length, 256);
      if (end >= stays.length) return;
      const time = stays[end].from;
      open = [...open, ...stays.slice(next, end)].filter((stay) => stay.to >= time);
      this.#marks.add(time, { open, next: (next = end) });
    }
  }

  /**
   * Those that have begun by `time`, and had not ended before `since`, in order.
   * @param {number} since
   * @param {number} time
   */
  between(since, time) {
    const { open, next } = this.#marks.at(since);
    const found = open.filter((stay) => stay.to >= since);
    for (let place = next; this.#stays[place]?.from <= time; place++) {
      if (this.#stays[place].to >= since) found.push(this.#stays[place]);
    }
    return found;
  }
}

/** The most that a spot holds about each time. Its dots are sized by that, so that they do not flicker. */
export class Peaks {
  #peaks = new Float64Array(ERAS);
  #era = 0;
  #size = 0;
  #from;
  #length;

  /**
   * @param {number} from
   * @param {number} to
   */
  constructor(from, to) {
    this.#from = from;
    this.#length = (to - from) / ERAS || 1;
  }

  /**
   * @param {number} time
   * @param {number} size
   */
  note(time, size) {
    for (const era = this.#eraOf(time); this.#era < era; ) this.#peaks[++this.#era] = this.#size;
    this.#size = size;
    this.#peaks[this.#era] = Math.max(this.#peaks[this.#era], size);
  }

  /** @param {number} time */
  about(time) {
    const era = this.#eraOf(time);
    return era > this.#era ? this.#size : Math.max(...this.#peaks.subarray(Math.max(era - 1, 0), era + 2));
  }

  /** @param {number} time */
  #eraOf(time) {
    return Math.min(Math.floor((time - this.#from) / this.#length), ERAS - 1);
  }
}

/** Hands out the lowest place in a crowd that is free. */
export class Slots {
  /** @type {number[]} 1 for each that is taken, up to the last. */
  #taken = [];
  #lowest = 0;

  get size() {
    return this.#taken.length;
  }

  take() {
    const free = this.#taken.indexOf(0, this.#lowest);
    const slot = free < 0 ? this.#taken.length : free;
    this.#taken[slot] = 1;
    this.#lowest = slot + 1;
    return slot;
  }

  /** @param {number} slot */
  giveBack(slot) {
    this.#taken[slot] = 0;
    this.#lowest = Math.min(this.#lowest, slot);
    while (this.#taken.at(-1) === 0) this.#taken.pop();
  }
}
