/** @import { View } from "../../player/types.js" */
/** @import { Network, Place, Road } from "./network.js" */
/** @import { Vehicle } from "./trips.js" */
import { numberText } from "../../player/words.js";
import { addCircle, grouped, inSight } from "../drawing.js";
import { isGreen } from "./network.js";

/** In pixels. A lane that is narrower shows neither its arrow nor its light. */
const PLAIN_LANE = 2.5;
const TYPE_SIZE = 11.5;
const MAX_NAMES = 150;

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Road[]} roads
 * @param {string} color
 * @param {number} width
 */
export function strokeRoads(context, roads, color, width) {
  Object.assign(context, { strokeStyle: color, lineWidth: width, lineCap: "round", lineJoin: "round" });
  // One path of many lines is far slower to stroke than many paths.
  for (const { from, start, end, heading } of roads) {
    const junction = (start[0] - from.x) * heading[0] + (start[1] - from.y) * heading[1];
    context.beginPath();
    context.moveTo(start[0] - junction * heading[0], start[1] - junction * heading[1]);
    context.lineTo(end[0] + junction * heading[0], end[1] + junction * heading[1]);
    context.stroke();
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Network} network
 */
export function drawMap(context, view, network) {
  const { colors, scale } = view;
  const { lane } = network;
  const open = network.roads.filter((road) => !road.isClosed);
  context.setLineDash([0.1, 1.2 * lane]);
  strokeRoads(context, network.roads.filter((road) => road.isClosed), colors.edge, lane / 2);
  context.setLineDash([]);
  strokeRoads(context, open, colors.data, lane + 1 / scale);
  if (lane * scale >= PLAIN_LANE) {
    fillJunctions(context, network, colors.data, 0.5 / scale);
    strokeRoads(context, open, colors.paper, lane - 1 / scale);
    fillJunctions(context, network, colors.paper, -0.5 / scale);
    context.beginPath();
    for (const { start, end, heading, length } of open) {
      if (length < 3 * lane) continue;
      const [x, y] = [(start[0] + end[0]) / 2, (start[1] + end[1]) / 2];
      const [east, south] = heading.map((part) => 0.2 * lane * part);
      context.moveTo(x - east - south, y - south + east);
      context.lineTo(x, y);
      context.lineTo(x - east + south, y - south - east);
    }
    Object.assign(context, { strokeStyle: colors.data, lineWidth: lane / 10 });
    context.stroke();
  }
  drawNames(context, view, network);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Network} network
 * @param {string} color
 * @param {number} rim
 */
function fillJunctions(context, { places, lane }, color, rim) {
  context.fillStyle = color;
  for (const { x, y, isTwoWay } of places) {
    context.beginPath();
    addCircle(context, x, y, (isTwoWay ? 1.14 : 0.72) * lane + rim);
    context.fill();
  }
}

/**
 * The upper right, unless another is clearly better.
 * @param {number[][]} headings Of the roads, away from their place.
 */
function clearestCorner(headings) {
  const corners = [[1, -1], [-1, -1], [1, 1], [-1, 1]];
  const closeness = corners.map(([east, south]) => Math.max(1.1, ...headings.map(([x, y]) => x * east + y * south)));
  return corners[closeness.indexOf(Math.min(...closeness))];
}

/**
 * Those that have room, each in the corner that is clearest of roads.
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Network} network
 */
function drawNames(context, view, { places, roads, lane, width }) {
  const isInSight = inSight(context, 0);
  const named = places.filter(({ x, y }) => isInSight(x, y));
  if (named.length > MAX_NAMES) return;
  const size = TYPE_SIZE / view.scale;
  Object.assign(context, { font: `${size}px ${view.font}`, fillStyle: view.colors.soft });
  const [leaving, coming] = [grouped(roads, (road) => road.from), grouped(roads, (road) => road.to)];
  /** @type {{left: number, right: number, y: number}[]} */
  const taken = [];
  for (const place of named) {
    const name = place.name.length > 24 ? `${place.name.slice(0, 23)}…` : place.name;
    const length = context.measureText(name).width;
    const [east, south] = clearestCorner([
      ...(leaving.get(place) ?? []).map(({ heading }) => heading),
      ...(coming.get(place) ?? []).map(({ heading }) => heading.map((part) => -part)),
    ]);
    const [across, down] = place.isTwoWay ? [1.95 * lane, 1.35 * lane] : [lane, lane];
    const wanted = east > 0 ? place.x + across : place.x - across - length;
    const left = Math.max(Math.min(wanted, width + 8 / view.scale - length), -8 / view.scale);
    const box = { left, right: left + length + size / 2, y: south > 0 ? place.y + down + 0.7 * size : place.y - down };
    if (taken.some((one) => Math.abs(one.y - box.y) < size && one.left < box.right && box.left < one.right)) continue;
    taken.push(box);
    context.fillText(name, left, box.y);
  }
}

/**
 * A red light is a bar across the lane, and a green one a dot beside it, so that colour alone need not tell them apart.
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Network} network
 */
export function drawLights(context, view, { roads, lane }) {
  if (lane * view.scale < PLAIN_LANE) return;
  const isInSight = inSight(context, 2 * lane);
  Object.assign(context, { strokeStyle: view.colors.stop, fillStyle: view.colors.c2 });
  Object.assign(context, { lineWidth: 0.36 * lane, lineCap: "round" });
  for (const road of roads) {
    if (!road.signal || !isInSight(...road.end)) continue;
    const [[x, y], [east, south]] = [road.end, road.heading.map((part) => part * lane)];
    context.beginPath();
    if (isGreen(road, view.time)) {
      addCircle(context, x - 0.88 * south - 0.2 * east, y + 0.88 * east - 0.2 * south, 0.32 * lane);
      context.fill();
    } else {
      context.moveTo(x + 0.3 * south + 0.22 * east, y - 0.3 * east + 0.22 * south);
      context.lineTo(x - 0.4 * south + 0.22 * east, y + 0.4 * east + 0.22 * south);
      context.stroke();
    }
  }
}

/**
 * Each ends at its position. Those of a dense queue merge into a band, until the view is zoomed.
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Vehicle[]} vehicles
 * @param {number} lane
 * @param {(vehicle: Vehicle) => string} colorOf
 */
export function drawVehicles(context, view, vehicles, lane, colorOf) {
  const isInSight = inSight(context, 2 * lane);
  const least = 2.5 / view.scale;
  const shortest = Math.max(Math.min(0.9 * lane, 7.5 / view.scale), 1.3 * least);
  // So small a square looks the same, and is drawn many times faster.
  const isTiny = lane * view.scale < PLAIN_LANE;
  const base = context.getTransform();
  const { a: scale, e: left, f: top } = base;
  for (const [color, own] of [...grouped(vehicles, colorOf)].sort(([one], [other]) => one.localeCompare(other))) {
    context.fillStyle = view.colors[color];
    for (const { x, y, east, south, length: spacing } of own) {
      if (!isInSight(x, y)) continue;
      if (isTiny) {
        context.fillRect(x - least / 2, y - least / 2, least, least);
        continue;
      }
      const length = Math.max(0.82 * spacing, shortest);
      const across = Math.max(Math.min(0.62 * lane, 0.66 * length), least);
      const [cosine, sine] = [scale * east, scale * south];
      context.setTransform(cosine, sine, -sine, cosine, left + scale * x, top + scale * y);
      context.beginPath();
      context.roundRect(-length, -across / 2, length, across, across * view.scale > 4 ? across / 3.5 : 0);
      context.fill();
    }
  }
  context.setTransform(base);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {[Place, number][]} waiting How many wait to set out from each.
 * @param {number} lane
 */
export function drawWaiting(context, view, waiting, lane) {
  const size = TYPE_SIZE / view.scale;
  Object.assign(context, { font: `600 ${size}px ${view.font}`, textAlign: "center", textBaseline: "middle" });
  const isInSight = inSight(context, 0);
  const shown = waiting.filter(([{ x, y }]) => isInSight(x, y)).sort((one, other) => other[1] - one[1]);
  for (const [place, count] of shown.slice(0, 40)) {
    const text = `+${numberText(count)}`;
    const width = context.measureText(text).width + size;
    const [x, y] = [place.x, place.y + 1.3 * lane + 0.8 * size];
    context.beginPath();
    context.roundRect(x - width / 2, y - 0.7 * size, width, 1.4 * size, 0.7 * size);
    Object.assign(context, { fillStyle: view.colors.paper, strokeStyle: view.colors.c1, lineWidth: 1.5 / view.scale });
    context.fill();
    context.stroke();
    context.fillStyle = view.colors.ink;
    context.fillText(text, x, y);
  }
}
