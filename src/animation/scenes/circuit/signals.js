// The wires that src/models/circuit/camera.cpp wrote, and their values over time.
import { lastAtOrBefore } from "../../player/search.js";
import { TapeReader } from "../../player/tape.js";

/**
 * @typedef {object} CircuitData
 * @property {number} size The wires of the whole netlist.
 * @property {[name: string, type: string, inputs: number, sources: number[]][]} gates Each after those it reads,
 *   but for loops and flip-flops.
 * @property {number[]} outputs
 * @property {string} clock Its name, if there is one. Its wire comes after the gates'.
 * @property {number} period Of the clock or the stimulus, or 0.
 * @property {{label: string, wires: number[]}[]} lanes
 * @property {string} firstValues
 * @property {string} changes
 */

/** A gate, and the wire that it drives. */
export class Wire {
  /** @type {Wire[]} */
  sources = [];
  isOutput = false;
  /** @type {number[]} Those at which it changes. */
  times = [];
  /** @type {string[]} "0", "1" or "x": before the first of those times, and after each. */
  values;

  /**
   * @param {string} name
   * @param {string} type As a netlist spells it.
   * @param {number} inputs
   * @param {string} first
   */
  constructor(name, type, inputs, first) {
    this.name = name;
    this.type = type;
    this.inputs = inputs;
    this.values = [first];
  }

  /** @param {number} time */
  valueAt(time) {
    return this.values[lastAtOrBefore(this.times, time) + 1];
  }

  /**
   * How long ago it changed.
   * @param {number} time
   */
  ageAt(time) {
    return time - (this.times[lastAtOrBefore(this.times, time)] ?? -Infinity);
  }
}

/** Wires that are read as one number, least significant first. */
export class Lane {
  /**
   * @param {string} label
   * @param {Wire[]} wires
   */
  constructor(label, wires) {
    this.label = label;
    this.wires = wires;
    this.times = Float64Array.from(new Set(wires.flatMap((wire) => wire.times))).sort();
  }

  /**
   * As the report writes it: "x" if a bit is unknown, and in hexadecimal beyond 64 bits.
   * @param {number} time
   */
  valueAt(time) {
    const bits = this.wires.map((wire) => wire.valueAt(time)).reverse().join("");
    if (bits.includes("x")) return "x";
    const value = BigInt(`0b${bits}`);
    return value >> 64n ? `0x${value.toString(16)}` : String(value);
  }
}

/** @param {CircuitData} data */
export function readSignals(data) {
  const gates = data.gates.map(([name, type, inputs], at) => new Wire(name, type, inputs, data.firstValues[at]));
  gates.forEach((gate, at) => (gate.sources = data.gates[at][3].map((source) => gates[source])));
  for (const output of data.outputs) gates[output].isOutput = true;
  const wires = data.clock ? [...gates, new Wire(data.clock, "clock", 0, data.firstValues[gates.length])] : gates;
  /** @type {number[]} */
  const times = [];
  for (const tape = new TapeReader(data.changes); !tape.done; ) {
    const code = tape.whole() - 1;
    if (code < 0) {
      times.push(tape.number());
      continue;
    }
    const wire = wires[Math.floor(code / 3)];
    wire.times.push(times[times.length - 1]);
    wire.values.push("01x"[code % 3]);
  }
  const lanes = data.lanes.map((lane) => new Lane(lane.label, lane.wires.map((wire) => wires[wire])));
  return { gates, lanes, times };
}
