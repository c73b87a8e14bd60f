/** @import { Layout, Point } from "../../player/types.js" */
/** @import { FlowData, Rectangle, Spot, Stay } from "./types.js" */
import { COUNTLESS } from "./states.js";

const PITCHES = [13, 10, 8, 6.5, 5, 4, 3.1];
export const BAR_HEIGHT = 12;

/** Places for dots in a rectangle, as large as leaves room for so many. */
export class Grid {
  /**
   * @param {Rectangle} area
   * @param {number} most
   * @param {"left" | "right" | null} head The side at which a queue begins; it then winds to and fro.
   */
  constructor(area, most, head) {
    const fitting = (/** @type {number} */ length, /** @type {number} */ pitch) => Math.floor(length / pitch + 1e-6);
    const capacityAt = (/** @type {number} */ pitch) => fitting(area.width, pitch) * fitting(area.height, pitch);
    this.pitch = PITCHES.find((pitch) => capacityAt(pitch) >= most) ?? PITCHES[PITCHES.length - 1];
    this.columns = Math.max(fitting(area.width, this.pitch), 1);
    this.capacity = capacityAt(this.pitch);
    this.radius = this.pitch * 0.41;
    this.area = area;
    this.head = head;
  }

  /**
   * @param {number} place It may lie between two.
   * @returns {Point}
   */
  at(place) {
    const within = Math.max(Math.min(place, this.capacity - 1), 0);
    const row = Math.floor(within / this.columns);
    const along = Math.min(within - row * this.columns, this.columns - 1);
    const turning = within - row * this.columns - along;
    const fromRight = this.head !== null && (this.head === "right") === (row % 2 === 0);
    const column = fromRight ? this.columns - 1 - along : along;
    return [this.area.x + (column + 0.5) * this.pitch, this.area.y + (row + turning + 0.5) * this.pitch];
  }
}

/** Where everything is, in one layout of the diagram. */
export class Geometry {
  /** @type {Map<string, Point[]>} */
  #routes;
  #data;

  /**
   * @param {FlowData} data
   * @param {Layout & {picture?: Rectangle}} layout
   */
  constructor(data, layout) {
    this.#data = data;
    this.layout = layout;
    this.#routes = new Map(layout.routes.map((route, place) => [String(data.edges[place].slice(0, 2)), route]));
    /** @type {Rectangle[]} */
    this.boxes = data.nodes.map(({ width, height }, place) => {
      const [x, y] = layout.nodes[place];
      return { x: x - width / 2, y: y - height / 2, width, height };
    });
    /** Those that are entered only from the right have their queues there. */
    this.mirrored = this.boxes.map((box, place) => {
      const entries = layout.routes.filter((_, edge) => data.edges[edge][1] === place && data.edges[edge][0] !== place);
      return entries.length > 0 && entries.every((route) => route[route.length - 1][0] >= box.x + box.width - 1);
    });
    /** @type {Rectangle[]} */
    this.areas = data.spots.map(({ node, x, y, width, height }) => {
      const box = this.boxes[node];
      return { x: box.x + (this.mirrored[node] ? box.width - x - width : x), y: box.y + y, width, height };
    });
  }

  /**
   * @param {number} place Of a spot that holds dots.
   * @param {number} most
   */
  grid(place, most) {
    const spot = this.#data.spots[place];
    const area = this.areas[place];
    if (spot.kind === "queue") return new Grid(area, most, this.mirrored[spot.node] ? "left" : "right");
    const bar = hasBar(spot) ? BAR_HEIGHT : 0;
    return new Grid({ ...area, y: area.y + bar, height: area.height - bar }, most, null);
  }

  /**
   * The centre of a server.
   * @param {number} place Of its spot.
   * @param {number} seat
   * @returns {Point}
   */
  seat(place, seat) {
    const { pitch, node } = this.#data.spots[place];
    const { x, y, width } = this.areas[place];
    const columns = Math.round(width / pitch);
    const across = ((seat % columns) + 0.5) * pitch;
    return [x + (this.mirrored[node] ? width - across : across), y + (Math.floor(seat / columns) + 0.5) * pitch];
  }

  /**
   * The way by which an entity came to a stay, along the arrows where there are any.
   * @param {Stay} stay
   * @returns {Point[]}
   */
  wayTo({ origin, via, node }) {
    const start = origin && origin.node >= 0 ? origin.node : (via[0] ?? node);
    const stops = [node];
    const last = via.lastIndexOf(node);
    for (const passed of via.slice(0, last < 0 ? via.length : last).reverse()) {
      if (this.#routes.has(`${passed},${stops[0]}`)) stops.unshift(passed);
    }
    if (stops[0] !== start || (origin && last >= 0 && stops.length === 1)) stops.unshift(start);
    const way = stops.slice(1).flatMap((stop, leg) => this.#routes.get(`${stops[leg]},${stop}`) ?? []);
    return way.length > 0 || (origin && origin.node >= 0) ? way : [this.layout.nodes[start]];
  }
}

/**
 * Whether its servers are too many to draw, but have a limit.
 * @param {Spot} spot
 */
export function hasBar(spot) {
  return spot.kind === "servers" && spot.pitch === 0 && spot.peakServers < COUNTLESS;
}

/**
 * The point at a share of the length of a line.
 * @param {Point[]} points
 * @param {number} share
 * @returns {Point}
 */
export function pointAlong(points, share) {
  const lengths = points.slice(1).map(([x, y], leg) => Math.hypot(x - points[leg][0], y - points[leg][1]));
  let left = share * lengths.reduce((sum, length) => sum + length, 0);
  for (const [leg, length] of lengths.entries()) {
    if (left < length) {
      const [[x0, y0], [x1, y1]] = [points[leg], points[leg + 1]];
      return [x0 + ((x1 - x0) * left) / length, y0 + ((y1 - y0) * left) / length];
    }
    left -= length;
  }
  return points[points.length - 1];
}
