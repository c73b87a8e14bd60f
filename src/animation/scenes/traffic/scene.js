/** @import { Film, Host, LegendEntry, NodeMap, Scene, View } from "../../player/types.js" */
/** @import { LevelsData } from "../levels.js" */
/** @import { MapData, Place } from "./network.js" */
/** @import { Vehicle } from "./trips.js" */
import { stepAmong } from "../../player/search.js";
import { numberText } from "../../player/words.js";
import { Backdrop, drawRing, nearest, positiveMedian } from "../drawing.js";
import { Levels } from "../levels.js";
import { drawLights, drawMap, drawVehicles, drawWaiting, strokeRoads } from "./draw.js";
import { distanceTo, Network } from "./network.js";
import { roadStory, tripStory } from "./stories.js";
import { delayAt, Trips } from "./trips.js";

/** @typedef {{map: MapData, oneIn: number, trips: string, levels: LevelsData}} TrafficData */

const MAX_ROADS_COUNTED = 100;
/** Bounds of delay, in usual times to drive one road, and the colours below, between and above them. */
const DELAY_STEPS = [0.5, 2, 6];
const DELAY_COLORS = ["c0", "c2", "c1", "c5"];

/**
 * Vehicles and lights on a map.
 * @implements {Scene}
 */
export class TrafficScene {
  colorings = ["state", "delay so far"];
  #film;
  #host;
  #network;
  #trips;
  #levels;
  #delaySteps;
  #backdrop = new Backdrop();
  /** @type {{time: number, vehicles: Vehicle[], waiting: [Place, number][]}} */
  #moment = { time: NaN, vehicles: [], waiting: [] };
  #scale = 1;

  /**
   * @param {Film<TrafficData>} film
   * @param {Host} host
   */
  constructor(film, host) {
    const { map, oneIn, trips, levels } = film.data;
    const { positions, isInvented } = /** @type {NodeMap} */ (film.map);
    this.#film = film;
    this.#host = host;
    this.#network = new Network(map, positions);
    this.#trips = new Trips(trips, this.#network);
    this.#levels = new Levels(levels, film.from);
    const usual = positiveMedian(this.#network.roads.map((road) => road.travelTime)) || (film.to - film.from) / 100;
    this.pace = usual / 2.5;
    this.#delaySteps = DELAY_STEPS.map((step) => step * usual);
    this.note = [
      isInvented ? "The model gives no positions, so this shows how places are joined, not where they lie." : "",
      oneIn > 1 ? `One vehicle in ${numberText(oneIn)} is drawn, so queues look shorter than they are.` : "",
      oneIn > 1 ? `The chart counts them all, every ${host.durationText(levels.step)}.` : "",
    ].join(" ").trim();
  }

  size() {
    return this.#network;
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   */
  draw(context, view) {
    const network = this.#network;
    const { time, vehicles, waiting } = this.#at(view.time);
    const { trip, road } = this.#find(view.selected ?? "");
    this.#scale = view.scale;
    this.#backdrop.draw(context, view, (own) => drawMap(own, view, network));
    const marked = trip ? trip.stays.slice(1).map((stay) => stay.road) : road ? [road] : [];
    context.globalAlpha = 0.35;
    strokeRoads(context, marked, view.colors.c4, Math.max(network.lane, 4 / view.scale));
    context.globalAlpha = 1;
    drawVehicles(context, view, vehicles, network.lane, ({ stay }) => {
      if (view.colorBy !== "delay so far") return stay.ready <= time ? "c1" : "c0";
      return DELAY_COLORS[this.#delaySteps.findLastIndex((step) => step <= delayAt(stay, time)) + 1];
    });
    drawLights(context, view, network);
    drawWaiting(context, view, waiting, network.lane);
    const chosen = trip && vehicles.find(({ stay }) => stay.trip === trip);
    if (chosen) drawRing(context, view, middleOf(chosen), 0.6 * network.lane);
  }

  /**
   * @param {number} time
   * @param {number} direction
   */
  step(time, direction) {
    return stepAmong(this.#trips.times, time, direction);
  }

  /** @param {number} time */
  levels(time) {
    if (this.#film.data.oneIn > 1) return this.#levels.at(time);
    const { driving, queuing, waiting } = this.#tally(time);
    return [driving + queuing + waiting, queuing + waiting];
  }

  /**
   * @param {number} time
   * @returns {[string, number][]}
   */
  counts(time) {
    const { driving, queuing, waiting } = this.#tally(time);
    const own = this.#at(time).time;
    const drawn = this.#film.data.oneIn > 1 ? ", of those drawn" : "";
    /** @type {[string, number][]} */
    const counts = [
      ["On their way", this.levels(time)[0]],
      [`Driving${drawn}`, driving],
      [`Queuing on roads${drawn}`, queuing],
      [`Waiting to set out${drawn}`, waiting],
    ];
    for (const road of this.#network.roads.length <= MAX_ROADS_COUNTED ? this.#network.roads : []) {
      const present = this.#trips.roads.get(road)?.at(own) ?? [];
      counts.push([`${road.name}: queuing${drawn}`, present.filter((stay) => stay.ready <= own).length]);
    }
    return counts;
  }

  /** @param {string} colorBy */
  legend(colorBy) {
    const steps = this.#delaySteps.map(this.#host.durationText);
    const labels = [...steps.map((step) => `delay under ${step}`), "longer delay"];
    /** @type {LegendEntry[]} */
    const entries =
      colorBy === "delay so far"
        ? labels.map((label, place) => ({ label, color: DELAY_COLORS[place], shape: "block" }))
        : ["driving", "queuing"].map((label, place) => ({ label, color: `c${place}`, shape: "block" }));
    const { roads } = this.#network;
    if ([...this.#trips.origins.values()].some((line) => line.stays.some((stay) => stay.ready < stay.left))) {
      entries.push({ label: "waiting to set out", color: "c1", shape: "ring" });
    }
    if (roads.some((road) => road.signal)) {
      entries.push({ label: "green light", color: "c2" }, { label: "red light", color: "stop", shape: "line" });
    }
    if (roads.some((road) => road.isClosed)) entries.push({ label: "closed road", color: "edge", shape: "dashed" });
    return entries;
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  pick(x, y) {
    const reach = Math.max(0.6 * this.#network.lane, 7 / this.#scale);
    const distance = (/** @type {Vehicle} */ one) => Math.hypot(middleOf(one)[0] - x, middleOf(one)[1] - y);
    const vehicle = nearest(this.#moment.vehicles, distance, reach);
    if (vehicle) return `trip ${vehicle.stay.trip.number}`;
    const road = nearest(this.#network.roads, (one) => distanceTo(one, x, y), reach);
    return road && `road ${road.name}`;
  }

  /** @param {number} time */
  keys(time) {
    const numbers = this.#at(time).vehicles.map(({ stay }) => stay.trip.number);
    return [
      ...numbers.sort((one, other) => one - other).map((number) => `trip ${number}`),
      ...this.#network.roads.map((road) => `road ${road.name}`),
    ];
  }

  /**
   * @param {string} key
   * @param {number} time
   */
  story(key, time) {
    const { trip, road } = this.#find(key);
    if (trip) return tripStory(trip, this.#film.to, this.#host);
    const own = this.#at(time).time;
    return road ? roadStory(road, this.#trips.roads.get(road)?.at(own) ?? [], own, this.#host) : null;
  }

  /** @param {string} key */
  #find(key) {
    const name = key.slice(5);
    if (key.startsWith("road ")) return { road: this.#network.roads.find((road) => road.name === name) };
    return { trip: this.#trips.byNumber.get(Number(name)) };
  }

  /**
   * Beside a longer run, it stays as it was at its end.
   * @param {number} time
   */
  #at(time) {
    const own = Math.min(time, this.#film.data.levels.end);
    if (own === this.#moment.time) return this.#moment;
    /** @type {[Place, number][]} */
    const waiting = [...this.#trips.origins].map(([place, line]) => [place, line.at(own).length]);
    this.#moment = { time: own, vehicles: this.#trips.vehiclesAt(own), waiting: waiting.filter((one) => one[1] > 0) };
    return this.#moment;
  }

  /** @param {number} time */
  #tally(time) {
    const { time: own, vehicles, waiting } = this.#at(time);
    const queuing = vehicles.filter(({ stay }) => stay.ready <= own).length;
    return { driving: vehicles.length - queuing, queuing, waiting: waiting.reduce((sum, one) => sum + one[1], 0) };
  }
}

/**
 * @param {Vehicle} vehicle
 * @returns {[number, number]}
 */
function middleOf({ x, y, east, south, length }) {
  return [x - 0.41 * length * east, y - 0.41 * length * south];
}
