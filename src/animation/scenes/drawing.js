// What the scenes with thousands of things in them share.
/** @import { Colors, Point, View } from "../player/types.js" */

/** What does not move. It is painted again only when the view is resized, zoomed, dragged or recoloured. */
export class Backdrop {
  #canvas = document.createElement("canvas");
  #placing = "";
  /** @type {Colors | null} */
  #colors = null;

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   * @param {(context: CanvasRenderingContext2D) => void} paint
   */
  draw(context, view, paint) {
    const { width, height } = context.canvas;
    if (width === 0 || height === 0) return;
    const transform = context.getTransform();
    const placing = `${width} ${height} ${transform}`;
    if (placing !== this.#placing || view.colors !== this.#colors) {
      Object.assign(this.#canvas, { width, height });
      const own = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext("2d"));
      own.setTransform(transform);
      paint(own);
      this.#placing = placing;
      this.#colors = view.colors;
    }
    context.resetTransform();
    context.drawImage(this.#canvas, 0, 0);
    context.setTransform(transform);
  }
}

/**
 * A test of whether a point is on the canvas, or within a margin of it.
 * @param {CanvasRenderingContext2D} context
 * @param {number} margin In the scene's units.
 */
export function inSight(context, margin) {
  const { a: scale, e: left, f: top } = context.getTransform();
  const [west, east] = [-left / scale - margin, (context.canvas.width - left) / scale + margin];
  const [north, south] = [-top / scale - margin, (context.canvas.height - top) / scale + margin];
  return (/** @type {number} */ x, /** @type {number} */ y) => x >= west && x <= east && y >= north && y <= south;
}

/**
 * @template Item, Key
 * @param {Iterable<Item>} items
 * @param {(item: Item) => Key} keyOf
 */
export function grouped(items, keyOf) {
  /** @type {Map<Key, Item[]>} */
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/**
 * Of the items that are closer than `reach`.
 * @template Item
 * @param {Iterable<Item>} items
 * @param {(item: Item) => number} distanceTo
 * @param {number} reach
 */
export function nearest(items, distanceTo, reach) {
  let best = null;
  let least = reach;
  for (const item of items) {
    const distance = distanceTo(item);
    if (distance < least) [best, least] = [item, distance];
  }
  return best;
}

/**
 * Of the positive ones, or 0 if there are none.
 * @param {Iterable<number>} values
 */
export function positiveMedian(values) {
  const sorted = Float64Array.from(values).filter((value) => value > 0).sort();
  return sorted[sorted.length >> 1] ?? 0;
}

/**
 * Adds a circle to the path.
 * @param {CanvasPath} path
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 */
export function addCircle(path, x, y, radius) {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, 2 * Math.PI);
}

/**
 * Marks what is selected.
 * @param {CanvasRenderingContext2D} context
 * @param {View} view
 * @param {Point} centre
 * @param {number} radius
 */
export function drawRing(context, view, [x, y], radius) {
  context.beginPath();
  addCircle(context, x, y, radius + 4 / view.scale);
  context.strokeStyle = view.colors.ink;
  context.lineWidth = 2 / view.scale;
  context.stroke();
}
