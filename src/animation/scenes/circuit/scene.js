/** @import { Film, Host, Scene, Story, View } from "../../player/types.js" */
/** @import { Link } from "./schematic.js" */
/** @import { CircuitData, Wire } from "./signals.js" */
import { lastAtOrBefore, stepAmong } from "../../player/search.js";
import { numberText } from "../../player/words.js";
import { Backdrop, drawRing, grouped, inSight, nearest, positiveMedian } from "../drawing.js";
import { COLORS, drawCells, drawGate, drawGlows, strokeLinks } from "./draw.js";
import { arrange } from "./schematic.js";
import { Lane, readSignals } from "./signals.js";
import { Waves } from "./waves.js";

/** With more gates than this in sight, or at a smaller scale, they are drawn as plain cells with no wires. */
const MAX_SYMBOLS = 500;
const LEAST_SCALE = 0.2;
const MAX_LIVE_LINKS = 1500;
const CHANGES_IN_A_STORY = 40;

/**
 * Gates with their values, above the waveforms.
 * @implements {Scene}
 */
export class CircuitScene {
  #signals;
  #schematic;
  #waves;
  #gateOf;
  /** How long a gate that has switched stands out. */
  #glow;
  #wiring = new Backdrop();
  /** @type {Lane | null} */
  #chosen = null;

  /**
   * @param {Film<CircuitData>} film
   * @param {Host} host
   */
  constructor(film, host) {
    const { gates, lanes, times } = (this.#signals = readSignals(film.data));
    this.#schematic = arrange(gates, film.layouts?.wide);
    this.#gateOf = new Map(this.#schematic.gates.map((gate) => [gate.wire.name, gate]));
    const gaps = times.slice(1).map((time, at) => time - times[at]);
    const gap = positiveMedian(gaps);
    const usual = 6 * film.data.period || 100 * gap;
    const length = Math.min(times.length > 100 ? usual : Infinity, film.to - film.from) || 1;
    this.pace = length / 25;
    this.#glow = Math.min(Math.max(3 * gap, 0.08 * this.pace), 0.4 * this.pace);
    this.#waves = new Waves(film, host, lanes, length);
    const { size } = film.data;
    this.note = [
      gates.length < size ? `${numberText(gates.length)} of ${numberText(size)} gates are drawn.` : "",
      gates.length > MAX_SYMBOLS ? "Each cell is a gate; signals go from left to right. Zoom in for the wires." : "",
    ].join(" ").trim();
  }

  size() {
    return this.#schematic;
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   */
  draw(context, view) {
    const { links } = this.#schematic;
    const isInSight = inSight(context, 40);
    const gates = this.#schematic.gates.filter(({ x, y }) => isInSight(x, y));
    const chosen = this.#gateOf.get(view.selected ?? "");
    const own = links.filter(({ from, to }) => from === chosen || to === chosen);
    if (gates.length > MAX_SYMBOLS || view.scale < LEAST_SCALE) {
      drawCells(context, view, gates, this.#glow);
      strokeLinks(context, own, view.colors.ink, 1.2 / view.scale);
    } else {
      drawGlows(context, view, gates, this.#glow);
      strokeLinks(context, own, view.colors.c4, 6);
      this.#drawWires(context, view, links.filter(({ to }) => links.length <= MAX_LIVE_LINKS || isInSight(to.x, to.y)));
      for (const gate of gates) drawGate(context, view, gate);
    }
    if (chosen) drawRing(context, view, [chosen.x, chosen.y], 26);
    if (chosen?.wire !== this.#chosen?.wires[0]) {
      this.#chosen = chosen ? new Lane(chosen.wire.name, [chosen.wire]) : null;
    }
    this.#waves.draw(view, this.#chosen);
  }

  /**
   * @param {number} time
   * @param {number} direction
   */
  step(time, direction) {
    return stepAmong(this.#signals.times, time, direction);
  }

  levels() {
    return [];
  }

  /**
   * @param {number} time
   * @returns {[string, number][]}
   */
  counts(time) {
    const wires = grouped(this.#signals.gates, (wire) => wire.valueAt(time));
    /** @type {[string, number][]} */
    const values = this.#signals.lanes.map((lane) => [lane.label, Number(lane.valueAt(time))]);
    return [
      ["Wires at 0", wires.get("0")?.length ?? 0],
      ["Wires at 1", wires.get("1")?.length ?? 0],
      ["Wires unknown", wires.get("x")?.length ?? 0],
      ...values.filter(([, value]) => Number.isSafeInteger(value)),
    ];
  }

  legend() {
    return [
      { label: "0", color: COLORS[0], shape: "frame" },
      { label: "1", color: COLORS[1], shape: "block" },
      { label: "unknown", color: COLORS.x, shape: "block" },
      { label: "just switched", color: "c1" },
      { label: "output", color: "ink", shape: "frame" },
    ];
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  pick(x, y) {
    return nearest(this.#schematic.gates, (gate) => Math.hypot(gate.x - x, gate.y - y), 32)?.wire.name ?? null;
  }

  keys() {
    return [...this.#gateOf.keys()];
  }

  /**
   * @param {string} key
   * @param {number} time
   */
  story(key, time) {
    const gate = this.#gateOf.get(key);
    return gate ? wireStory(gate.wire, time) : null;
  }

  /**
   * Those at 1 lie on top. Where there are very many, all are drawn alike, and only once.
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   * @param {Link[]} links
   */
  #drawWires(context, view, links) {
    if (links.length > MAX_LIVE_LINKS) {
      this.#wiring.draw(context, view, (own) => strokeLinks(own, links, view.colors.data, 1));
      return;
    }
    const byValue = grouped(links, (link) => link.from.wire.valueAt(view.time));
    context.globalAlpha = links.length > 200 ? 0.4 : 1;
    for (const value of "0x1") {
      strokeLinks(context, byValue.get(value) ?? [], view.colors[COLORS[value]], value === "0" ? 1 : 1.8);
    }
    context.globalAlpha = 1;
  }
}

/**
 * With the changes about that time.
 * @param {Wire} wire
 * @param {number} time
 * @returns {Story}
 */
function wireStory(wire, time) {
  const inputsAt = (/** @type {number} */ moment) => {
    const known = wire.sources.slice(0, 8).map((source) => `${source.name} = ${source.valueAt(moment)}`);
    return known.join(", ") + (known.length < wire.inputs ? ` and ${numberText(wire.inputs - known.length)} more` : "");
  };
  const first = CHANGES_IN_A_STORY * Math.floor(Math.max(lastAtOrBefore(wire.times, time), 0) / CHANGES_IN_A_STORY);
  const times = wire.times.slice(first, first + CHANGES_IN_A_STORY);
  const lines = times.map((moment, at) => ({ time: moment, text: `Becomes ${wire.values[first + at + 1]}` }));
  const shown = times.length < wire.times.length ? `; these are ${first + 1} to ${first + times.length}` : "";
  return {
    title: `${wire.name}: ${wire.type}${wire.isOutput ? ", an output" : ""}`,
    facts: [
      `Now ${wire.valueAt(time)}${wire.inputs > 0 ? `, with ${inputsAt(time)}` : ""}.`,
      `Changes in this span: ${numberText(wire.times.length)}${shown}.`,
    ],
    lines,
  };
}
