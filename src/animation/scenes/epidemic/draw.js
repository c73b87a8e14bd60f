/** @import { Point, View } from "../../player/types.js" */
/** @import { Panel, Tile, TownPlan } from "./town_plan.js" */
import { addCircle, inSight } from "../drawing.js";
import { dotAt, HEADING } from "./town_plan.js";

const TYPE_SIZE = 12;

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Tile} tile
 * @param {number} pitch
 */
function traceTile(context, { x, y, width, height }, pitch) {
  context.beginPath();
  context.roundRect(x, y, width, height, 0.45 * pitch);
}

/**
 * The tiles, with everybody as if susceptible.
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {TownPlan} plan
 */
export function drawPlaces(context, view, { panels, pitch }) {
  const dots = [];
  // An outline would swamp very small dots.
  const isOutlined = pitch * view.scale > 6;
  const fillStyle = isOutlined ? view.colors.paper : view.colors.line;
  Object.assign(context, { fillStyle, strokeStyle: view.colors.data, lineWidth: 1 / view.scale });
  for (const tile of panels.flatMap((panel) => panel.tiles)) {
    traceTile(context, tile, pitch);
    context.fill();
    if (isOutlined) context.stroke();
    for (const member of tile.place.members.keys()) dots.push(dotAt(tile, member, pitch));
  }
  drawDots(context, view, dots, view.colors.data, 0.27 * pitch);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Point[]} dots
 * @param {string} color
 * @param {number} radius
 */
export function drawDots(context, view, dots, color, radius) {
  const isInSight = inSight(context, radius);
  // So small a square looks the same, and is drawn many times faster.
  const half = radius * view.scale < 2 ? 0.9 * radius : 0;
  context.fillStyle = color;
  for (const [x, y] of dots) {
    if (!isInSight(x, y)) continue;
    if (half > 0) {
      context.fillRect(x - half, y - half, 2 * half, 2 * half);
    } else {
      context.beginPath();
      addCircle(context, x, y, radius);
      context.fill();
    }
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Tile} tile
 * @param {number} pitch
 */
export function outline(context, tile, pitch) {
  traceTile(context, tile, pitch);
  context.stroke();
}

/**
 * A slight arc, from the one who infects to the one who is infected.
 * @param {CanvasRenderingContext2D} context
 * @param {Point} from
 * @param {Point} to
 */
export function drawLink(context, [x, y], to) {
  const [across, down] = [to[0] - x, to[1] - y];
  const bend = Math.min(1 / 8, 24 / Math.hypot(across, down));
  context.beginPath();
  context.moveTo(x, y);
  context.quadraticCurveTo(x + across / 2 + bend * down, y + down / 2 - bend * across, ...to);
  context.stroke();
}

/**
 * Writes pieces of text one after another, squeezed if they must be.
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {{x: number, y: number, width: number}} box
 * @param {{text: string, color: string, isBold?: boolean}[]} pieces
 */
export function drawHeading(context, view, box, pieces) {
  const gap = 0.6 * TYPE_SIZE;
  const fonts = pieces.map(({ isBold }) => `${isBold ? 600 : 400} ${TYPE_SIZE}px ${view.font}`);
  const widths = pieces.map(({ text }, at) => Object.assign(context, { font: fonts[at] }).measureText(text).width);
  const squeeze = Math.min(box.width / widths.reduce((sum, width) => sum + width + gap, -gap), 1);
  let { x } = box;
  pieces.forEach(({ text, color }, at) => {
    Object.assign(context, { font: fonts[at], fillStyle: view.colors[color] });
    context.fillText(text, x, box.y + HEADING - 5, widths[at] * squeeze);
    x += (widths[at] + gap) * squeeze;
  });
}

/**
 * Veils the places of a kind that is closed. Their members' states still show through.
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Panel} panel
 */
export function drawClosure(context, view, { x, y, width, height }) {
  Object.assign(context, { globalAlpha: 0.62, fillStyle: view.colors.wash });
  context.fillRect(x - 1, y + HEADING - 1, width + 2, height - HEADING + 2);
  context.globalAlpha = 1;
}
