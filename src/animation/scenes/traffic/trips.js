// The trips that src/models/traffic/run/camera.cpp wrote, and where their vehicles are at a time.
/** @import { Network, Place, Road } from "./network.js" */
import { lastAtOrBefore } from "../../player/search.js";
import { TapeReader } from "../../player/tape.js";
import { grouped } from "../drawing.js";

/** @typedef {{number: number, origin: Place, destination: Place, stays: Stay[]}} Trip */

/**
 * A vehicle's time on a road. A trip's first is its wait to set out, which may take no time.
 * @typedef {object} Stay
 * @property {Trip} trip
 * @property {Road} road
 * @property {Stay | null} before
 * @property {number} entered
 * @property {number} ready When it is past its travel time, and so is queuing.
 * @property {number} left Infinite if the film ends first.
 * @property {number} delay Of the trip, before this.
 */

/** @typedef {{stay: Stay, x: number, y: number, east: number, south: number, length: number}} Vehicle */

const [FILM_ENDS, TRIP_ENDS, ROAD_BEGINS] = [0, 1, 2];

/**
 * @param {TapeReader} tape
 * @param {Network} network
 * @returns {Trip}
 */
function readTrip(tape, { places, roads }) {
  /** @type {Trip} */
  const trip = { number: tape.whole(), origin: places[tape.whole()], destination: places[tape.whole()], stays: [] };
  const [first, started] = [roads[tape.whole()], tape.number()];
  /** @type {Stay} */
  let stay = { trip, road: first, before: null, entered: started, ready: started, left: Infinity, delay: 0 };
  for (;;) {
    trip.stays.push(stay);
    const code = tape.whole();
    if (code === FILM_ENDS) return trip;
    const time = (stay.left = tape.number());
    if (time - stay.ready <= 4e-12 * time) stay.ready = time;
    if (code === TRIP_ENDS) return trip;
    const road = roads[(code - ROAD_BEGINS) >> 1];
    const ready = code % 2 === 1 ? tape.number() : time + road.travelTime;
    stay = { trip, road, before: stay, entered: time, ready, left: Infinity, delay: stay.delay + time - stay.ready };
  }
}

/** The stays on one road, or those that wait to set out from one place, in the order in which they leave. */
class Line {
  /** @param {Stay[]} stays */
  constructor(stays) {
    this.stays = stays.sort((one, other) => one.left - other.left || one.ready - other.ready);
    this.left = Float64Array.from(stays, (stay) => stay.left);
    /** For each, the first time at which it or a later one entered. */
    this.earliest = Float64Array.from(stays, (stay) => stay.entered);
    for (let at = stays.length - 1; at-- > 0; ) this.earliest[at] = Math.min(this.earliest[at], this.earliest[at + 1]);
  }

  /**
   * From the front.
   * @param {number} time
   */
  at(time) {
    const present = [];
    for (let at = lastAtOrBefore(this.left, time) + 1; this.earliest[at] <= time; at++) {
      if (this.stays[at].entered <= time) present.push(this.stays[at]);
    }
    return present;
  }
}

/**
 * @template Key
 * @param {Stay[]} stays
 * @param {(stay: Stay) => Key} keyOf
 */
function linesOf(stays, keyOf) {
  return new Map([...grouped(stays, keyOf)].map(([key, own]) => [key, new Line(own)]));
}

export class Trips {
  /** @type {Map<number, Trip>} */
  byNumber = new Map();
  #carLength;

  /**
   * @param {string} text
   * @param {Network} network
   */
  constructor(text, network) {
    for (const tape = new TapeReader(text); !tape.done; ) {
      const trip = readTrip(tape, network);
      this.byNumber.set(trip.number, trip);
    }
    const stays = [...this.byNumber.values()].flatMap((trip) => trip.stays);
    this.roads = linesOf(stays.filter((stay) => stay.before), (stay) => stay.road);
    this.origins = linesOf(stays.filter((stay) => !stay.before), (stay) => stay.trip.origin);
    /** All at which something happens, in order. */
    this.times = Float64Array.from(stays.flatMap((stay) => [stay.ready, stay.left])).sort();
    this.#carLength = 1.15 * network.lane;
  }

  /**
   * The model knows only when a vehicle enters a road, joins its queue and leaves. So it is drawn going evenly
   * towards the back of the queue, which it reaches when its travel time is over.
   * @param {number} time
   */
  vehiclesAt(time) {
    /** @type {Vehicle[]} */
    const vehicles = [];
    for (const [road, line] of this.roads) {
      const present = line.at(time);
      if (present.length === 0) continue;
      const spacing = Math.min(road.length / road.storage || this.#carLength, road.length / present.length);
      const length = Math.min(spacing, this.#carLength);
      // The queue moves up after each one that leaves, in time for the next.
      const lastLeft = line.left[lastAtOrBefore(line.left, time)] ?? -Infinity;
      const moving = Math.min(present[0].left - lastLeft, (3 * road.travelTime * spacing) / road.length);
      const lag = time - lastLeft < moving ? 1 - (time - lastLeft) / moving : 0;
      present.forEach((stay, ahead) => {
        const share = time < stay.ready ? (time - stay.entered) / (stay.ready - stay.entered) : 1;
        vehicles.push(place(stay, share, road.length - (ahead + lag) * spacing, length));
      });
    }
    return vehicles;
  }
}

/**
 * A vehicle's way begins at the last road's stop line, and crosses the junction.
 * @param {Stay} stay
 * @param {number} share Of its way.
 * @param {number} goal How far along the lane that ends.
 * @param {number} length
 * @returns {Vehicle}
 */
function place(stay, share, goal, length) {
  const { start, heading } = stay.road;
  const [x, y] = stay.before?.before ? stay.before.road.end : start;
  const crossing = Math.hypot(start[0] - x, start[1] - y);
  const along = share * (crossing + Math.max(goal, 0)) - crossing;
  const [east, south] = along < 0 ? [(start[0] - x) / crossing, (start[1] - y) / crossing] : heading;
  return { stay, x: start[0] + along * east, y: start[1] + along * south, east, south, length };
}

/**
 * The time that the trip has lost so far.
 * @param {Stay} stay
 * @param {number} time
 */
export function delayAt(stay, time) {
  return stay.delay + Math.max(Math.min(time, stay.left) - stay.ready, 0);
}
