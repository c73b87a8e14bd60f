// The map: where each road's lane lies, and when its light is green.
/** @import { Point } from "../../player/types.js" */
import { TapeReader } from "../../player/tape.js";
import { positiveMedian } from "../drawing.js";

/** @typedef {{cycle: number, greens: [number, number][]}} Signal */
/** @typedef {{places: string[], names: string[], roads: string, signals: Signal[]}} MapData */
/** @typedef {{name: string, x: number, y: number, isTwoWay: boolean}} Place */

/**
 * @typedef {object} Road
 * @property {string} name
 * @property {Place} from
 * @property {Place} to
 * @property {number} travelTime
 * @property {number} storage Infinite if it has no limit.
 * @property {boolean} isClosed
 * @property {Signal | undefined} signal
 * @property {number} offset Of its light's cycle.
 * @property {Point} start Of its lane, just past one junction.
 * @property {Point} end The stop line, just before the other.
 * @property {Point} heading A unit vector.
 * @property {number} length From `start` to `end`.
 */

const SIDE = 1100;
const MARGIN = 44;
const WIDEST_LANE = 17;

export class Network {
  /**
   * @param {MapData} data
   * @param {Point[]} positions East and north.
   */
  constructor(data, positions) {
    const [west, east] = rangeOf(positions.map(([x]) => x));
    const [south, north] = rangeOf(positions.map(([, y]) => y));
    const scale = SIDE / (Math.max(east - west, north - south) || 1);
    this.width = scale * (east - west) + 2 * MARGIN;
    this.height = scale * (north - south) + 2 * MARGIN;
    /** @type {Place[]} */
    this.places = positions.map(([x, y], place) => ({
      name: data.places[place],
      x: MARGIN + scale * (x - west),
      y: MARGIN + scale * (north - y),
      isTwoWay: false,
    }));
    const tape = new TapeReader(data.roads);
    this.roads = data.names.map((name) => readRoad(name, tape, this.places, data.signals));
    const usual = positiveMedian(this.roads.map(({ from, to }) => Math.hypot(to.x - from.x, to.y - from.y)));
    /** The width of one. */
    this.lane = Math.min(usual / 11 || WIDEST_LANE, WIDEST_LANE);
    this.#placeLanes();
  }

  /** Traffic keeps to the right, and roads between the same places lie side by side. */
  #placeLanes() {
    const link = (/** @type {Place} */ from, /** @type {Place} */ to) => `${from.name}\n${to.name}`;
    const laid = new Map(this.roads.map(({ from, to }) => [link(from, to), 0]));
    for (const road of this.roads) {
      const { from, to } = road;
      const before = laid.get(link(from, to)) ?? 0;
      laid.set(link(from, to), before + 1);
      const isTwoWay = laid.has(link(to, from));
      if (isTwoWay) from.isTwoWay = true;
      const aside = this.lane * (1.06 * before + (isTwoWay ? 0.53 : 0));
      const whole = Math.hypot(to.x - from.x, to.y - from.y);
      const [x, y] = whole > 0 ? [(to.x - from.x) / whole, (to.y - from.y) / whole] : [1, 0];
      const junction = Math.min(1.25 * this.lane, whole / 4);
      road.heading = [x, y];
      road.start = [from.x - aside * y + junction * x, from.y + aside * x + junction * y];
      road.end = [to.x - aside * y - junction * x, to.y + aside * x - junction * y];
      road.length = whole - 2 * junction;
    }
  }
}

/** @param {number[]} values */
function rangeOf(values) {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/**
 * @param {string} name
 * @param {TapeReader} tape
 * @param {Place[]} places
 * @param {Signal[]} signals
 * @returns {Road}
 */
function readRoad(name, tape, places, signals) {
  const [from, to] = [places[tape.whole()], places[tape.whole()]];
  const travelTime = tape.number();
  const storage = tape.whole() || Infinity;
  const code = tape.whole();
  const signal = code > 1 ? signals[(code >> 1) - 1] : undefined;
  const offset = signal ? tape.number() : 0;
  const isClosed = code % 2 === 1;
  return {
    ...{ name, from, to, travelTime, storage, isClosed, signal, offset },
    start: [0, 0],
    end: [0, 0],
    heading: [1, 0],
    length: 0,
  };
}

/**
 * By the rule of `Signal::green_at`, with its allowance for rounding.
 * @param {Road} road
 * @param {number} time
 */
export function isGreen({ signal, offset }, time) {
  if (!signal) return true;
  const since = time + 1e-10 * signal.cycle + 1e-13 * time - offset;
  const within = since - Math.floor(since / signal.cycle) * signal.cycle;
  return signal.greens.some(([from, until]) => from <= within && within < until);
}

/**
 * From a point to the road's lane.
 * @param {Road} road
 * @param {number} x
 * @param {number} y
 */
export function distanceTo({ start, heading, length }, x, y) {
  const along = Math.min(Math.max((x - start[0]) * heading[0] + (y - start[1]) * heading[1], 0), length);
  return Math.hypot(x - start[0] - along * heading[0], y - start[1] - along * heading[1]);
}
