// Places have no positions in the model. So each kind gets a panel, in which its places are tiles set in rows, and
// each member of a place is a dot in its tile. All is in CSS pixels.
/** @import { Point } from "../../player/types.js" */
/** @import { Person, Place } from "./outbreak.js" */

/** @typedef {{place: Place, x: number, y: number, width: number, height: number, columns: number}} Tile */
/** @typedef {{kind: number, x: number, y: number, width: number, height: number, tiles: Tile[]}} Panel */

/**
 * @typedef {object} TownPlan
 * @property {number} width
 * @property {number} height
 * @property {number} pitch From one dot to the next.
 * @property {Panel[]} panels
 */

export const HEADING = 19;
const PANEL_GAP = { across: 18, down: 7 };
const NARROWEST_PANEL = 270;
const [LEAST_PITCH, MOST_PITCH] = [2.2, 22];
/** In pitches: within a tile's edge, and between tiles. */
const [PADDING, TILE_GAP] = [0.08, 0.45];

/** @param {Place} place One that nobody belongs to needs room too. */
function dotsFor(place) {
  return place.members.length || 4;
}

/**
 * In pitches. Large tiles need more of it to be told apart.
 * @param {number} rows
 */
function gapFor(rows) {
  return TILE_GAP * Math.min(Math.max(rows - 1, 1), 4);
}

/**
 * The rows of dots in each of a kind's tiles. They are about square, or flatter if all then fit side by side.
 * @param {Place[]} places
 * @param {number} room In pitches.
 */
function rowsFor(places, room) {
  const square = Math.round(Math.sqrt(places.reduce((sum, place) => sum + dotsFor(place), 0) / places.length));
  const widthWith = (/** @type {number} */ rows) =>
    places.reduce((sum, place) => sum + Math.ceil(dotsFor(place) / rows) + 2 * PADDING + gapFor(rows), -gapFor(rows));
  let rows = square;
  while (rows > Math.max(square / 3, 2) && widthWith(rows - 1) <= room) rows--;
  return rows;
}

/**
 * With its corner at the origin.
 * @param {Place[]} places Some, of one kind.
 * @param {number} width
 * @param {number} pitch
 * @returns {Panel}
 */
function packPanel(places, width, pitch) {
  const usualRows = rowsFor(places, width / pitch);
  const gap = Math.min(gapFor(usualRows) * pitch, 10);
  const mostColumns = Math.max(Math.floor(width / pitch - 2 * PADDING), 1);
  let [x, y, right, bottom] = [0, HEADING, Math.min(NARROWEST_PANEL, width), HEADING];
  const tiles = places.map((place) => {
    const columns = Math.min(Math.ceil(dotsFor(place) / usualRows), mostColumns);
    const rows = Math.max(Math.ceil(dotsFor(place) / columns), usualRows);
    const size = { width: (columns + 2 * PADDING) * pitch, height: (rows + 2 * PADDING) * pitch };
    if (x > 0 && x + size.width > width) [x, y] = [0, bottom + gap];
    const tile = { place, x, y, ...size, columns };
    right = Math.max(right, x + size.width);
    bottom = Math.max(bottom, y + size.height);
    x += size.width + gap;
    return tile;
  });
  return { kind: places[0].kind, x: 0, y: 0, width: right, height: bottom, tiles };
}

/**
 * @param {Place[][]} kinds
 * @param {number} width
 * @param {number} top
 * @param {number} pitch
 * @returns {TownPlan}
 */
function packTown(kinds, width, top, pitch) {
  let [x, y, right, bottom] = [0, top, 1, top];
  const panels = kinds.filter((places) => places.length > 0).map((places) => packPanel(places, width, pitch));
  for (const panel of panels) {
    if (x > 0 && x + panel.width > width) [x, y] = [0, bottom + PANEL_GAP.down];
    Object.assign(panel, { x, y });
    for (const tile of panel.tiles) Object.assign(tile, { x: tile.x + x, y: tile.y + y });
    right = Math.max(right, x + panel.width);
    bottom = Math.max(bottom, y + panel.height);
    x += panel.width + PANEL_GAP.across;
  }
  return { width: right, height: Math.max(bottom, 1), pitch, panels };
}

/**
 * With dots as large as fit. It is taller than asked only if the smallest do not.
 * @param {Place[][]} kinds
 * @param {number} width
 * @param {number} height
 * @param {number} top Room to leave above.
 */
export function planTown(kinds, width, height, top) {
  let [low, high] = [LEAST_PITCH, MOST_PITCH];
  while (high > 1.015 * low) {
    const pitch = Math.sqrt(low * high);
    if (packTown(kinds, width, top, pitch).height <= height) low = pitch;
    else high = pitch;
  }
  return packTown(kinds, width, top, low);
}

/**
 * @param {Tile} tile
 * @param {number} member A place among its members.
 * @param {number} pitch
 * @returns {Point}
 */
export function dotAt({ x, y, columns }, member, pitch) {
  const inset = PADDING + 0.5;
  return [x + ((member % columns) + inset) * pitch, y + (Math.floor(member / columns) + inset) * pitch];
}

/**
 * Null if they do not belong there.
 * @param {Tile} tile
 * @param {Person | undefined} person
 * @param {number} pitch
 */
export function dotOf(tile, person, pitch) {
  const member = person ? tile.place.members.indexOf(person) : -1;
  return member < 0 ? null : dotAt(tile, member, pitch);
}
