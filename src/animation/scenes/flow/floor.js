// Lays the diagram out by the positions that the model gives.
/** @import { Layout, Point } from "../../player/types.js" */
/** @import { FlowData, FlowNode, Rectangle } from "./types.js" */

const GAP = 34;
const USUAL_WIDTH = 760;
const MAX_WIDTH = 5000;

/**
 * How far apart two boxes are, as a share of what would keep them clear of each other.
 * @param {FlowNode} one
 * @param {Point} here
 * @param {FlowNode} other
 * @param {Point} there
 */
function clearance(one, here, other, there) {
  return Math.max(
    Math.abs(here[0] - there[0]) / ((one.width + other.width) / 2 + GAP),
    Math.abs(here[1] - there[1]) / ((one.height + other.height) / 2 + GAP),
  );
}

/**
 * Pixels for each unit of the positions: enough to keep the boxes apart, and to fill a page with a picture.
 * @param {FlowNode[]} nodes
 * @param {HTMLImageElement | null} picture
 */
function scaleFor(nodes, picture) {
  const placed = nodes.flatMap((node) => (node.position ? [{ node, at: node.position }] : []));
  let scale = picture ? USUAL_WIDTH / Math.max(picture.width, picture.height) : 0;
  let reach = picture ? Math.max(picture.width, picture.height) : 0;
  for (const one of placed) {
    for (const other of placed) {
      const apart = clearance(one.node, one.at, other.node, other.at);
      if (apart > 0) scale = Math.max(scale, 1 / apart);
      reach = Math.max(reach, Math.abs(one.at[0] - other.at[0]), Math.abs(one.at[1] - other.at[1]));
    }
  }
  return Math.min(scale, MAX_WIDTH / reach) || 1;
}

/**
 * A box with no position goes among its neighbours. Any box goes to the nearest place that is free.
 * @param {FlowData} data
 * @param {number} scale
 */
function findCentres({ nodes, edges }, scale) {
  /** @type {Point[]} */
  const centres = nodes.map(({ position }) => (position ? [position[0] * scale, position[1] * scale] : [NaN, NaN]));
  const loose = [...nodes.keys()].filter((place) => !nodes[place].position);
  const neighbours = nodes.map((_, place) =>
    edges.flatMap(([from, to]) => (from === place ? [to] : to === place ? [from] : [])),
  );
  for (let round = 0; round < 40; round++) {
    for (const place of loose) {
      const near = neighbours[place].map((other) => centres[other]).filter(([x]) => !Number.isNaN(x));
      const mean = (/** @type {number} */ axis) => near.reduce((sum, at) => sum + at[axis], 0) / near.length;
      centres[place] = [mean(0), mean(1)];
    }
  }
  /** @type {number[]} */
  const settled = [];
  for (const place of [...[...nodes.keys()].filter((one) => nodes[one].position), ...loose]) {
    const [x, y] = Number.isNaN(centres[place][0]) ? centres[settled[0]] : centres[place];
    const firstAngle = nodes[place].shape === "source" ? Math.PI : 0;
    const isInTheWay = (/** @type {number} */ other) =>
      clearance(nodes[place], centres[place], nodes[other], centres[other]) < 0.999;
    for (let tries = 0; tries === 0 || settled.some(isInTheWay); tries++) {
      const [radius, angle] = [20 * Math.ceil(tries / 8), firstAngle + ((tries - 1) * Math.PI) / 4];
      centres[place] = [x + 1.8 * radius * Math.cos(angle), y + radius * Math.sin(angle)];
    }
    settled.push(place);
  }
  return centres;
}

/**
 * Straight from border to border, but bowed if there is a way back too.
 * @param {FlowData} data
 * @param {Point[]} centres
 * @param {number} from
 * @param {number} to
 */
function routeBetween({ nodes, edges }, centres, from, to) {
  const [[x0, y0], [x1, y1]] = [centres[from], centres[to]];
  const pieces = Array.from({ length: 201 }, (_, piece) => piece / 200);
  if (from === to) {
    const right = x0 + nodes[from].width / 2;
    return pieces.map((part) => {
      const sweep = Math.sin(Math.PI * part);
      return /** @type {Point} */ ([right + 28 * sweep, y0 - (8 + 10 * sweep) * Math.cos(Math.PI * part)]);
    });
  }
  const [across, down] = [x1 - x0, y1 - y0];
  const bow = edges.some((edge) => edge[0] === to && edge[1] === from) ? 64 / Math.hypot(across, down) : 0;
  const isOutside = (/** @type {Point} */ [x, y], /** @type {number} */ node) =>
    Math.abs(x - centres[node][0]) > nodes[node].width / 2 || Math.abs(y - centres[node][1]) > nodes[node].height / 2;
  return pieces
    .map((part) => {
      const aside = bow * part * (1 - part);
      return /** @type {Point} */ ([x0 + across * part + down * aside, y0 + down * part - across * aside]);
    })
    .filter((point) => isOutside(point, from) && isOutside(point, to));
}

/**
 * @param {FlowData} data Some of its nodes have positions.
 * @param {HTMLImageElement | null} picture Its pixels are their unit.
 * @returns {Layout & {picture: Rectangle}}
 */
export function layOutFloor(data, picture) {
  const scale = scaleFor(data.nodes, picture);
  const centres = findCentres(data, scale);
  const [width, height] = [(picture?.width ?? 0) * scale, (picture?.height ?? 0) * scale];
  const routes = data.edges.map(([from, to]) => routeBetween(data, centres, from, to));
  const corners = data.nodes.flatMap((node, place) =>
    [-0.5, 0.5].map((side) => [centres[place][0] + side * node.width, centres[place][1] + side * node.height]),
  );
  corners.push(...routes.flatMap((route) => route.slice(route.length >> 1).slice(0, 1)));
  if (picture) corners.push([0, 0], [width, height]);
  const [xs, ys] = [corners.map((corner) => corner[0]), corners.map((corner) => corner[1])];
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  const shifted = (/** @type {Point} */ [x, y]) => /** @type {Point} */ ([x - left, y - top]);
  return {
    width: Math.max(...xs) - left,
    height: Math.max(...ys) - top,
    nodes: centres.map(shifted),
    labels: routes.map((route) => shifted(route[route.length >> 1])),
    routes: routes.map((route) => route.filter((_, at) => at % 8 === 0 || at === route.length - 1).map(shifted)),
    picture: { x: -left, y: -top, width, height },
  };
}
