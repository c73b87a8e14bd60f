// Where each entity is drawn, and how.
/** @import { Point, View } from "../../player/types.js" */
/** @import { Geometry, Grid } from "./geometry.js" */
/** @import { Census, FlowData, Stay } from "./types.js" */
import { pointAlong } from "./geometry.js";
import { DOING } from "./states.js";

const TRAVELLING_RADIUS = 5.3;

/**
 * @typedef {object} Dot
 * @property {number} x
 * @property {number} y
 * @property {number} radius
 * @property {Stay | null} stay None for one who is only counted.
 * @property {number} count Of those that it stands for.
 */

/** @typedef {{at: Point, radius: number, isHidden: boolean}} Resting */

/** @param {number} share */
function eased(share) {
  return share * share * (3 - 2 * share);
}

/**
 * Each moves up as those ahead of it go, and makes way as a more urgent one comes.
 * @param {Census} census
 * @param {Grid} grid
 * @param {View} view
 * @param {Map<Stay, Resting>} resting
 * @returns {number} The first place that is left.
 */
function lineUp({ stays }, grid, view, resting) {
  const isAtDoor = (/** @type {Stay} */ stay) => Number(stay.doing === DOING.atDoor);
  let place = 0;
  for (const stay of [...stays].sort((one, other) => isAtDoor(one) - isAtDoor(other) || one.rank - other.rank || 0)) {
    resting.set(stay, { at: grid.at(place), radius: grid.radius, isHidden: place > grid.capacity - 0.5 });
    place += eased(view.glided(stay.from)) - (stay.to <= view.time ? eased(view.glided(stay.to)) : 0);
  }
  return Math.round(place);
}

/**
 * @param {FlowData} data
 * @param {Geometry} geometry
 * @param {Census[]} all
 * @param {Grid[]} grids
 * @param {View} view
 */
function findRestingPlaces(data, geometry, all, grids, view) {
  /** @type {Map<Stay, Resting>} */
  const resting = new Map();
  /** @type {Dot[]} */
  const extras = [];
  all.forEach((census, place) => {
    const [spot, grid] = [data.spots[place], grids[place]];
    let next = spot.kind === "queue" ? lineUp(census, grid, view, resting) : 0;
    const taken = new Set();
    for (const stay of spot.kind === "queue" ? [] : census.stays) {
      const isSeated = spot.pitch > 0;
      const at = isSeated ? geometry.seat(place, stay.seats[0] ?? 0) : grid.at(stay.slot);
      const radius = isSeated ? spot.pitch * 0.22 : grid.radius;
      resting.set(stay, { at, radius, isHidden: stay.slot >= grid.capacity });
      if (census.extras > 0 && stay.to > view.time) taken.add(stay.slot);
    }
    for (let left = spot.pitch > 0 ? 0 : census.extras; left > 0 && next < grid.capacity; next++) {
      if (taken.has(next)) continue;
      const [x, y] = grid.at(next);
      extras.push({ x, y, radius: grid.radius, stay: null, count: 1 });
      left--;
    }
  });
  return { resting, extras };
}

/**
 * @param {FlowData} data
 * @param {Geometry} geometry
 * @param {{stays: Stay[], census: Census[], grids: Grid[]}} moment
 * @param {View} view
 */
export function placeDots(data, geometry, { stays, census, grids }, view) {
  const { resting, extras: dots } = findRestingPlaces(data, geometry, census, grids, view);
  /** @type {Map<string, Dot>} Those who are served together share a dot. */
  const seated = new Map();
  for (const stay of stays) {
    const isLeaving = stay.spot < 0;
    if (!isLeaving && (stay.to <= view.time || stay.doing === DOING.nothing)) continue;
    const end = resting.get(stay) ?? { at: geometry.layout.nodes[stay.node], radius: 0, isHidden: true };
    // One whose stay is short hurries, so as to be there when it must go on.
    const hurried = isLeaving ? 0 : (view.time - stay.from) / (stay.to - stay.from);
    const done = stay.isElsewhere || stay.wasThere ? 1 : Math.max(view.glided(stay.from), hurried);
    const count = stay.actor?.members || 1;
    if (done < 1) {
      const start = stay.origin && (resting.get(stay.origin)?.at ?? geometry.layout.nodes[stay.origin.node]);
      const way = geometry.wayTo(stay);
      const ending = isLeaving && way.length > 1 ? [] : [end.at];
      const [x, y] = pointAlong([...(start ? [start] : []), ...way, ...ending], eased(done));
      const size = Math.min(TRAVELLING_RADIUS, (stay.origin && resting.get(stay.origin)?.radius) ?? Infinity);
      dots.push({ x, y, radius: size + (end.radius - size) * done ** (isLeaving ? 8 : 1), stay, count });
    } else if (!end.isHidden) {
      const key = stay.units === 0 && stay.seats.length > 0 ? `${stay.spot} ${stay.seats[0]}` : "";
      const shared = seated.get(key);
      const dot = { x: end.at[0], y: end.at[1], radius: end.radius, stay, count };
      if (shared) shared.count += count;
      else dots.push(dot);
      if (shared && stay.actor?.key === view.selected) shared.stay = stay;
      if (key && !shared) seated.set(key, dot);
    }
  }
  return dots;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Dot[]} dots
 * @param {View} view
 * @param {(stay: Stay | null) => string} colorOf A key of the view's colours.
 */
export function paintDots(context, dots, view, colorOf) {
  /** @type {Map<string, {solid: Path2D, hollow: Path2D}>} */
  const paths = new Map();
  for (const dot of dots) {
    const color = colorOf(dot.stay);
    const own = paths.get(color) ?? { solid: new Path2D(), hollow: new Path2D() };
    paths.set(color, own);
    const isHollow = dot.stay?.isElsewhere && dot.radius > 2;
    const radius = (dot.count > 1 ? 1.3 * dot.radius : dot.radius) - (isHollow ? 0.8 : 0);
    const path = isHollow ? own.hollow : own.solid;
    if (radius * view.scale < 2) {
      path.rect(dot.x - 0.9 * radius, dot.y - 0.9 * radius, 1.8 * radius, 1.8 * radius);
    } else {
      path.moveTo(dot.x + radius, dot.y);
      path.arc(dot.x, dot.y, radius, 0, 2 * Math.PI);
    }
  }
  context.lineWidth = 1.8;
  for (const [color, { solid, hollow }] of paths) {
    context.fillStyle = context.strokeStyle = view.colors[color];
    context.fill(solid);
    context.stroke(hollow);
  }
  context.textAlign = "center";
  context.font = `700 8.5px ${view.font}`;
  for (const { x, y, radius, count, stay } of dots) {
    if (count === 1 || radius < 4) continue;
    context.fillStyle = stay?.isElsewhere ? view.colors.ink : view.colors.paper;
    context.fillText(String(count), x, y + 3, 2.2 * radius);
  }
}

/**
 * Rings the dots of one entity, and threads them together.
 * @param {CanvasRenderingContext2D} context
 * @param {Dot[]} dots
 * @param {View} view
 */
export function paintSelection(context, dots, view) {
  context.strokeStyle = view.colors.ink;
  context.lineWidth = 2;
  for (const { x, y, radius } of dots) {
    context.beginPath();
    context.arc(x, y, radius + 5, 0, 2 * Math.PI);
    context.stroke();
  }
  context.lineWidth = 1;
  context.setLineDash([2, 3]);
  context.beginPath();
  for (const { x, y } of dots) context.lineTo(x, y);
  context.stroke();
  context.setLineDash([]);
}
