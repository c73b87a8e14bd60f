// Paints all but the entities. The room for each word is left by boxes.cpp.
/** @import { View } from "../../player/types.js" */
/** @import { Geometry, Grid } from "./geometry.js" */
/** @import { Census, FlowData, Rectangle } from "./types.js" */
import { numberText } from "../../player/words.js";
import { presentIn, waitingIn } from "./census.js";
import { BAR_HEIGHT, hasBar } from "./geometry.js";
import { DOING, SERVER_COLORS } from "./states.js";

const PADDING = 10;

export class DiagramPainter {
  /**
   * @param {CanvasRenderingContext2D} context
   * @param {FlowData} data
   * @param {Geometry} geometry
   * @param {View} view
   */
  constructor(context, data, geometry, view) {
    this.context = context;
    this.data = data;
    this.geometry = geometry;
    this.view = view;
  }

  /** @param {HTMLImageElement} picture It is dimmed, so that what moves stands out, and inverted in the dark. */
  background(picture) {
    const { context } = this;
    const area = this.geometry.layout.picture;
    if (!area) return;
    context.fillStyle = "#fff";
    context.fillRect(area.x, area.y, area.width, area.height);
    context.drawImage(picture, area.x, area.y, area.width, area.height);
    if (matchMedia("(prefers-color-scheme: dark)").matches) {
      context.globalCompositeOperation = "difference";
      context.fillRect(area.x, area.y, area.width, area.height);
      context.globalCompositeOperation = "source-over";
    }
    this.#shape(area, 0, "wash", "", 0.4);
  }

  arrows() {
    const { context, view } = this;
    const { routes, labels } = this.geometry.layout;
    const [lines, heads] = [new Path2D(), new Path2D()];
    for (const route of routes) {
      route.forEach(([x, y], place) => (place === 0 ? lines.moveTo(x, y) : lines.lineTo(x, y)));
      const [x, y] = route[route.length - 1];
      const before = route.findLast((point) => Math.hypot(point[0] - x, point[1] - y) > 3) ?? route[0];
      const angle = Math.atan2(before[1] - y, before[0] - x);
      heads.moveTo(x, y);
      for (const side of [-0.45, 0.45]) heads.lineTo(x + 8 * Math.cos(angle + side), y + 8 * Math.sin(angle + side));
    }
    context.fillStyle = context.strokeStyle = view.colors.edge;
    context.lineWidth = 1.2;
    context.stroke(lines);
    context.fill(heads);
    labels.forEach(([x, y], edge) => {
      const label = this.data.edges[edge][2];
      if (!label) return;
      context.font = `11px ${view.font}`;
      const width = context.measureText(label).width + 6;
      this.#shape({ x: x - width / 2, y: y - 7.5, width, height: 15 }, 3, "wash", "");
      this.#write(label, x, y + 4, { size: 11, align: "center" });
    });
  }

  /**
   * A box with no spots, such as where entities come or go.
   * @param {number} place
   * @param {number} passed
   */
  terminal(place, passed) {
    const [node, box] = [this.data.nodes[place], this.geometry.boxes[place]];
    const style = { align: /** @type {const} */ ("center"), room: box.width - 16 };
    const middle = box.x + box.width / 2;
    const isCounted = node.shape === "source" || node.shape === "sink";
    this.#shape(box, 20, "paper", "line");
    this.#write(node.label, middle, box.y + (isCounted ? 19 : 27), { ...style, size: 13, isStrong: true });
    const laps = passed === 1 ? "lap" : "laps";
    let figure = `${numberText(passed)} ${this.data.flows[place]?.isClosed ? laps : "arrived"}`;
    if (node.shape === "sink") figure = (node.note && `${node.note}: `) + numberText(passed);
    if (isCounted) this.#write(figure, middle, box.y + 34, style);
  }

  /**
   * @param {number} place
   * @param {number[]} spots Its own.
   * @param {Census[]} all
   * @param {Grid[]} grids
   */
  box(place, spots, all, grids) {
    const [node, box] = [this.data.nodes[place], this.geometry.boxes[place]];
    const total = (/** @type {string} */ kind, /** @type {(census: Census) => number} */ count) =>
      spots.reduce((sum, spot) => sum + (this.data.spots[spot].kind === kind ? count(all[spot]) : 0), 0);
    const isSolid = node.shape === "station" || node.shape === "store";
    this.#shape(box, 8, "paper", isSolid ? "edge" : "line");
    const waiting = total("queue", waitingIn);
    const atDoor = total("queue", (census) => census.doing[DOING.atDoor]);
    const hasQueue = spots.some((spot) => this.data.spots[spot].kind === "queue" && this.data.spots[spot].width > 0);
    const present = node.shape === "store" ? "" : numberText(total("crowd", presentIn) + total("servers", presentIn));
    const figure = hasQueue ? `${numberText(waiting)}${atDoor > 0 ? `+${numberText(atDoor)}` : ""} waiting` : present;
    const [left, right, room] = [box.x + PADDING, box.x + box.width - PADDING, box.width - 2 * PADDING];
    const taken = this.#write(figure, right, box.y + 20, { align: "right", isStrong: !hasQueue || waiting > 0 });
    this.#write(node.label, left, box.y + 20, { size: 13, isStrong: true, room: room - taken - 6 });
    const states = Object.keys(SERVER_COLORS)
      .map((state) => ({ state, count: total("servers", (census) => census.servers[state]) }))
      .filter(({ count }) => count > 0)
      .map(({ state, count }) => `${numberText(count)} ${state}`);
    // What does not fit is left out from the end, where the least telling states are.
    this.context.font = `11.5px ${this.view.font}`;
    while (states.length > 1 && this.context.measureText(states.join(" · ")).width > room) states.pop();
    this.#write(node.shape === "station" ? states.join(" · ") : node.note, left, box.y + box.height - 9, { room });
    for (const spot of spots) this.#spot(spot, all[spot], grids[spot]);
  }

  /**
   * @param {number} place
   * @param {Census} census
   * @param {Grid} grid
   */
  #spot(place, census, grid) {
    const [spot, area] = [this.data.spots[place], this.geometry.areas[place]];
    const box = this.geometry.boxes[spot.node];
    const isMirrored = this.geometry.mirrored[spot.node];
    const baseline = area.y + area.height / 2 + 4;
    if (spot.kind === "queue") {
      if (area.width === 0) return;
      this.#queue(spot.limit, grid);
      const waiting = waitingIn(census);
      if (!spot.label || waiting === 0) return;
      const x = isMirrored ? area.x + area.width + 5 : area.x - 5;
      this.#write(numberText(waiting), x, baseline, { align: isMirrored ? "left" : "right", isStrong: true });
      return;
    }
    const x = isMirrored ? box.x + box.width - PADDING : box.x + PADDING;
    const style = { align: /** @type {CanvasTextAlign} */ (isMirrored ? "right" : "left"), room: 150 };
    const hasFigures = spot.label !== "" && spot.kind === "servers" && spot.pitch === 0;
    this.#write(spot.label, x, baseline - (hasFigures ? 7 : 0), style);
    if (hasFigures) {
      const { busy, "off duty": offDuty } = census.servers;
      const outOf = hasBar(spot) ? ` of ${numberText(spot.peakServers - offDuty)}` : "";
      this.#write(numberText(busy) + outOf, x, baseline + 7, { ...style, isStrong: true, room: 62 });
    }
    if (spot.kind === "level") this.#level(area, census.level, spot.limit, spot.peak);
    if (hasBar(spot)) this.#bar({ ...area, height: BAR_HEIGHT - 4 }, census);
    census.seats.forEach((state, seat) => this.#server(this.geometry.seat(place, seat), spot.pitch - 4, state));
  }

  /**
   * A lane; or if it has few places, each of them.
   * @param {number | null} places
   * @param {Grid} grid
   */
  #queue(places, grid) {
    if (places === null || places > grid.capacity) return this.#shape(grid.area, 6.5, "wash", "");
    for (let place = 0; place < places; place++) {
      const [[x, y], { radius }] = [grid.at(place), grid];
      this.#shape({ x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius }, radius, "wash", "line");
    }
  }

  /**
   * Each state has a mark beside its colour, for those who cannot tell the colours apart.
   * @param {[number, number]} centre
   * @param {number} size
   * @param {string} state
   */
  #server([x, y], size, state) {
    const { context } = this;
    const [half, color] = [size / 2, SERVER_COLORS[state]];
    const tile = { x: x - half, y: y - half, width: size, height: size };
    if (color !== "edge") this.#shape(tile, 4, color, "", state === "busy" ? 0.22 : 0.36);
    context.setLineDash(state === "off duty" ? [1.5, 3] : []);
    this.#shape(tile, 4, "", color);
    context.setLineDash([]);
    const reach = half - 3;
    const strokes = {
      down: [[-1, -1, 1, 1], [-1, 1, 1, -1]],
      blocked: [[-1, -1, -1, 1], [1, -1, 1, 1]],
      "setting up": [[-1, -1, 1, -1], [-1, 1, 1, 1]],
      "wrapping up": [[-0.6, 0, -0.15, 0.5], [-0.15, 0.5, 0.6, -0.5]],
    }[state];
    if (!strokes) return;
    context.lineWidth = 2;
    context.lineCap = "round";
    context.beginPath();
    for (const [x0, y0, x1, y1] of strokes) {
      context.moveTo(x + x0 * reach, y + y0 * reach);
      context.lineTo(x + x1 * reach, y + y1 * reach);
    }
    context.stroke();
    context.lineCap = "butt";
  }

  /**
   * @param {Rectangle} area
   * @param {Census} census
   */
  #bar(area, { servers }) {
    const total = Object.values(servers).reduce((sum, count) => sum + count, 0) || 1;
    let { x } = area;
    this.#shape(area, 2, "wash", "");
    for (const [state, count] of Object.entries(servers)) {
      const width = (area.width * count) / total;
      const color = state === "idle" ? "data" : SERVER_COLORS[state];
      if (count > 0 && state !== "off duty") this.#shape({ ...area, x, width }, 1, color, "");
      x += width;
    }
  }

  /**
   * @param {Rectangle} area
   * @param {number} level
   * @param {number | null} capacity
   * @param {number} peak
   */
  #level(area, level, capacity, peak) {
    // A capacity that is never near would leave nothing to see.
    const full = capacity !== null && capacity <= 20 * peak ? capacity : peak;
    this.#shape(area, 4, "wash", "");
    if (level > 0) this.#shape({ ...area, width: area.width * Math.min(level / full, 1) }, 4, "c4", "", 0.6);
    this.#shape(area, 4, "", level > 0 ? "line" : "r3");
    const text = numberText(level, 1) + (capacity === null ? " in stock" : ` of ${numberText(capacity, 1)}`);
    const style = { align: /** @type {const} */ ("center"), isStrong: true, room: area.width };
    this.#write(text, area.x + area.width / 2, area.y + area.height / 2 + 4, style);
  }

  /**
   * @param {Rectangle} area
   * @param {number} radius
   * @param {string} fill These two are keys of the colours, or empty.
   * @param {string} stroke
   * @param {number} opacity
   */
  #shape({ x, y, width, height }, radius, fill, stroke, opacity = 1) {
    const { context, view } = this;
    context.beginPath();
    context.roundRect(x, y, width, height, radius);
    context.globalAlpha = opacity;
    if (fill) context.fillStyle = view.colors[fill];
    if (fill) context.fill();
    context.globalAlpha = 1;
    if (!stroke) return;
    context.lineWidth = 1.2;
    context.strokeStyle = view.colors[stroke];
    context.stroke();
  }

  /**
   * Writes as much of the text as has room, and gives its width.
   * @param {string} text
   * @param {number} x
   * @param {number} y
   * @param {{size?: number, isStrong?: boolean, align?: CanvasTextAlign, room?: number}} style
   */
  #write(text, x, y, { size = 11.5, isStrong = false, align = "left", room = Infinity }) {
    const { context, view } = this;
    if (!text) return 0;
    context.font = `${isStrong ? 600 : 400} ${size}px ${view.font}`;
    context.fillStyle = isStrong ? view.colors.ink : view.colors.soft;
    context.textAlign = align;
    const { width } = context.measureText(text);
    const letters = [...text];
    const kept = Math.max(Math.floor((letters.length * room) / width) - 1, 1);
    context.fillText(width > 1.08 * room ? `${letters.slice(0, kept).join("")}…` : text, x, y, Math.min(room, 1e4));
    return Math.min(width, room);
  }
}
