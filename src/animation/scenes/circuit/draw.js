/** @import { View } from "../../player/types.js" */
/** @import { Gate, Link } from "./schematic.js" */
import { addCircle } from "../drawing.js";
import { traceLink } from "./schematic.js";

/** @type {Record<string, string>} For each value. */
export const COLORS = { 0: "edge", 1: "c0", x: "c5" };

const AND = "M-14,-13H0a13,13 0 0 1 0,26H-14z";
const OR = "M-15,-13Q4,-14 14,0Q4,14 -15,13Q-8,0 -15,-13z";
const XOR = `${OR}M-19,-13Q-12,0 -19,13Q-12,0 -19,-13`;
const BUF = "M-11,-13L14,0L-11,13z";
const BUBBLE = "M14,0a3,3 0 0 1 6,0a3,3 0 0 1 -6,0z";
const TERMINAL = "M-2,-7.5H14L21,0L14,7.5H-2z";

/** The usual symbols (ANSI/IEEE 91), and how far along each its value is written. */
const SYMBOLS = new Map(
  /** @type {[string, string, number][]} */ ([
    ["AND", AND, -2],
    ["NAND", AND + BUBBLE, -2],
    ["OR", OR, -1],
    ["NOR", OR + BUBBLE, -1],
    ["XOR", XOR, -1],
    ["XNOR", XOR + BUBBLE, -1],
    ["BUF", BUF, -3],
    ["NOT", BUF + BUBBLE, -3],
    ["DFF", "M-14,-14H14V14H-14zM-14,5l6,4l-6,4l6,-4z", 1],
  ]).map(([type, path, middle]) => [type, { path: new Path2D(path), middle }]),
);
const SOURCE = { path: new Path2D(TERMINAL), middle: 8 };

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Link[]} links
 * @param {string} color
 * @param {number} width
 */
export function strokeLinks(context, links, color, width) {
  Object.assign(context, { strokeStyle: color, lineWidth: width, lineJoin: "round" });
  for (const link of links) {
    context.beginPath();
    traceLink(context, link);
    context.stroke();
  }
}

/**
 * Behind those that have just switched.
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Gate[]} gates
 * @param {number} lasts
 */
export function drawGlows(context, view, gates, lasts) {
  context.fillStyle = view.colors.c1;
  for (const { wire, x, y } of gates) {
    const age = wire.ageAt(view.time) / lasts;
    if (age >= 1) continue;
    context.globalAlpha = 0.6 * (1 - age);
    context.beginPath();
    if (wire.inputs > 0) addCircle(context, x, y, 23);
    else addCircle(context, x + 8, y, 15);
    context.fill();
  }
  context.globalAlpha = 1;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Gate} gate
 */
export function drawGate(context, view, { wire, x, y }) {
  const { colors } = view;
  const value = wire.valueAt(view.time);
  const symbol = SYMBOLS.get(wire.type) ?? SOURCE;
  context.save();
  context.translate(x, y);
  context.fillStyle = value === "0" ? colors.paper : colors[COLORS[value]];
  context.strokeStyle = wire.isOutput ? colors.ink : colors[COLORS[value]];
  context.lineWidth = wire.isOutput ? 2.2 : 1.4;
  context.fill(symbol.path);
  context.stroke(symbol.path);
  context.restore();
  Object.assign(context, { font: `600 12px ${view.font}`, textAlign: "center", textBaseline: "middle" });
  context.fillStyle = value === "0" ? colors.soft : colors.paper;
  context.fillText(value, x + symbol.middle, y + 0.5);
  context.font = `${wire.isOutput ? 600 : 400} 11px ${view.font}`;
  context.fillStyle = wire.isOutput ? colors.ink : colors.soft;
  const name = wire.name.length > 14 ? `${wire.name.slice(0, 13)}…` : wire.name;
  if (symbol === SOURCE) context.textAlign = "right";
  if (symbol === SOURCE) context.fillText(name, x - 6, y, 34);
  else context.fillText(name, x, y - 20, 70);
}

/**
 * For gates that are too small for their symbols.
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Gate[]} gates
 * @param {number} lasts How long one that has switched stands out.
 */
export function drawCells(context, view, gates, lasts) {
  let last = "";
  for (const { wire, x, y } of gates) {
    const value = wire.valueAt(view.time);
    const color = wire.ageAt(view.time) < lasts / 2 ? "c1" : value === "0" ? "data" : COLORS[value];
    if (color !== last) context.fillStyle = view.colors[(last = color)];
    context.fillRect(x - 26, y - 17, 52, 34);
  }
}
