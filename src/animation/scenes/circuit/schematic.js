// Where the gates stand, and how the wires run between them. Signals go from left to right.
/** @import { Layout, Point } from "../../player/types.js" */
/** @import { Wire } from "./signals.js" */
import { grouped } from "../drawing.js";

/** @typedef {{wire: Wire, x: number, y: number}} Gate */
/** @typedef {{width: number, height: number, gates: Gate[], links: Link[]}} Schematic */

/**
 * @typedef {object} Link
 * @property {Gate} from
 * @property {Gate} to
 * @property {number} pin How far below the gate's middle it ends.
 * @property {Point[]} [route] The layout's.
 * @property {number} [detour] If it leads back: the level at which it does.
 */

/** From a gate's middle to where its wires begin, as `draw_graph` tells the layout. */
const REACH = 24;
const MARGIN = 40;
const CELL = { width: 72, height: 46 };
const ASPECT = 2.2;
/** A wider layout turns back at the edge of the page, which would turn the gates round. */
const WIDEST_LAYOUT = 900;

/**
 * As the report's layout has it, or in columns if there is none that suits.
 * @param {Wire[]} wires
 * @param {Layout | undefined} layout
 */
export function arrange(wires, layout) {
  const suits = layout && layout.routes.length > 0 && layout.width <= WIDEST_LAYOUT;
  return suits ? followLayout(wires, layout) : arrangeInColumns(wires);
}

/**
 * One for each input of each gate, in order.
 * @param {Gate[]} gates
 * @returns {Link[]}
 */
function linksOf(gates) {
  const gateOf = new Map(gates.map((gate) => [gate.wire, gate]));
  return gates.flatMap((to) => {
    const sources = to.wire.sources.map((source) => /** @type {Gate} */ (gateOf.get(source)));
    const downwards = [...sources.keys()].sort((one, other) => sources[one].y - sources[other].y);
    const pins = new Map(downwards.map((source, rank) => [source, (22 * (rank + 0.5)) / sources.length - 11]));
    return sources.map((from, source) => {
      const pin = pins.get(source) ?? 0;
      return { from, to, pin, detour: from.x < to.x ? undefined : to.y + (pin < 0 ? -27 : 18) };
    });
  });
}

/**
 * The layout turns the edges of loops round, so that they would end at a gate's output. Those go below it instead.
 * @param {Wire[]} wires
 * @param {Layout} layout
 * @returns {Schematic}
 */
function followLayout(wires, layout) {
  /** @type {(point: Point) => Point} */
  const moved = ([x, y]) => [x + MARGIN, y + MARGIN / 2];
  const gates = layout.nodes.map(moved).map(([x, y], at) => ({ wire: wires[at], x, y }));
  const links = linksOf(gates);
  let height = layout.height + MARGIN / 2 + 4;
  links.forEach((link, at) => {
    if (link.detour !== undefined) return Object.assign(link, { pin: 8, detour: (height += 6) });
    const route = layout.routes[at].map(moved);
    return Object.assign(link, { route, pin: route[route.length - 1][1] - link.to.y });
  });
  return { width: layout.width + 2 * MARGIN, height: height + MARGIN / 2, gates, links };
}

/**
 * Each gate comes after those that it reads, and as late as those that read it allow, which keeps wires short.
 * @param {Wire[]} wires
 */
function levelsOf(wires) {
  /** @type {Map<Wire, number>} */
  const depths = new Map();
  const depthOf = (/** @type {Wire} */ wire) => depths.get(wire) ?? 0;
  const followed = (/** @type {Wire} */ wire) => (wire.type === "DFF" ? [] : wire.sources);
  for (const wire of wires) {
    depths.set(wire, followed(wire).reduce((most, source) => Math.max(most, depthOf(source) + 1), 0));
  }
  /** @type {Map<Wire, number>} */
  const latest = new Map();
  for (const wire of wires.toReversed()) {
    const depth = latest.get(wire) ?? depthOf(wire);
    depths.set(wire, depth);
    for (const source of followed(wire)) latest.set(source, Math.min(latest.get(source) ?? Infinity, depth - 1));
  }
  return [...grouped(wires, depthOf)].sort(([one], [other]) => one - other).map(([, level]) => level);
}

/**
 * Puts each gate near those that it reads, and those that read none at the top.
 * @param {Wire[][]} levels
 */
function untangle(levels) {
  /** @type {Map<Wire, number>} How far down its level each is, from 0 to 1. */
  const shares = new Map();
  const pull = (/** @type {Wire} */ { sources }) =>
    sources.reduce((sum, source) => sum + (shares.get(source) ?? 0.5), 0) / Math.max(sources.length, 1);
  for (const level of levels) {
    const pulls = new Map(level.map((wire) => [wire, pull(wire)]));
    level.sort((one, other) => (pulls.get(one) ?? 0) - (pulls.get(other) ?? 0));
    level.forEach((wire, rank) => shares.set(wire, (rank + 0.5) / level.length));
  }
  return levels;
}

/**
 * A large level takes several columns, and a long row of columns goes on below, as text does.
 * @param {Wire[]} wires
 * @returns {Schematic}
 */
function arrangeInColumns(wires) {
  const levels = untangle(levelsOf(wires));
  const aspectWith = (/** @type {number} */ rows) =>
    (levels.reduce((sum, level) => sum + Math.ceil(level.length / rows), 0) * CELL.width) / (rows * CELL.height);
  const most = Math.min(Math.max(...levels.map((level) => level.length)), (2 * wires.length) / levels.length);
  let rows = 1;
  while (rows < most && aspectWith(rows) > ASPECT) rows++;
  const columns = levels.flatMap((level) => {
    const length = Math.ceil(level.length / Math.ceil(level.length / rows));
    const count = Math.ceil(level.length / length);
    return Array.from({ length: count }, (_, at) => level.slice(at * length, (at + 1) * length));
  });
  const bands = columns.length > 20 ? Math.round(Math.sqrt(aspectWith(rows) / ASPECT)) || 1 : 1;
  const across = Math.ceil(columns.length / bands);
  const bandHeight = (rows + 0.5) * CELL.height;
  const gates = columns.flatMap((column, at) =>
    column.map((wire, down) => ({
      wire,
      x: MARGIN + (at % across) * CELL.width,
      y: (Math.floor(at / across) + 0.5) * bandHeight + (down - (column.length - 1) / 2) * CELL.height,
    })),
  );
  const width = (across - 1) * CELL.width + 2 * MARGIN;
  return { width, height: Math.ceil(columns.length / across) * bandHeight, gates, links: linksOf(gates) };
}

/**
 * Adds a wire to the path, from under one gate's symbol to under the other's.
 * @param {CanvasPath} path
 * @param {Link} link
 */
export function traceLink(path, { from, to, pin, route, detour }) {
  const [start, end, level] = [from.x + REACH, to.x - REACH, to.y + pin];
  path.moveTo(from.x, from.y);
  path.lineTo(start - 3, from.y);
  if (route) {
    for (const point of route) path.lineTo(...point);
  } else if (detour !== undefined) {
    path.bezierCurveTo(start + 12, from.y, start + 12, detour, start - 6, detour);
    path.lineTo(end + 6, detour);
    path.bezierCurveTo(end - 12, detour, end - 12, level, end, level);
  } else {
    const waist = (start + end) / 2;
    path.bezierCurveTo(waist, from.y, waist, level, end, level);
  }
  path.lineTo(to.x - 8, level);
}
