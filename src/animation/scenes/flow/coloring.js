/** @import { LegendEntry } from "../../player/types.js" */
/** @import { Actor, FlowData, Stay } from "./types.js" */
import { numberText } from "../../player/words.js";

/** Those that are least like the servers' come first. */
const PALETTE = ["c0", "c5", "c3", "c6", "c1", "c2", "c4"];
const RAMP = ["r1", "r2", "r3", "r4", "r5"];
const OTHER = "c7";

/**
 * The values that each attribute takes, in all the films of the page, so that they are coloured alike.
 * @type {Map<string, Set<number | string>>}
 */
const seen = new Map();

/** @param {number | string} value */
export function valueText(value) {
  if (typeof value === "string") return value;
  return Math.abs(value) >= 0.1 || value === 0 ? numberText(value) : value.toPrecision(2);
}

/**
 * @param {string} name
 * @returns {{colorOf: (value: number | string) => string, legend: LegendEntry[]}}
 */
function makeScale(name) {
  const values = [...(seen.get(name) ?? [])];
  const numbers = values.filter((value) => typeof value === "number").sort((one, other) => one - other);
  const texts = values.filter((value) => typeof value === "string").sort();
  if (texts.length > 0 || numbers.length <= PALETTE.length) {
    const colors = new Map([...texts, ...numbers].slice(0, PALETTE.length).map((value, at) => [value, PALETTE[at]]));
    const label = (/** @type {number | string} */ value) =>
      typeof value === "string" ? value : `${name} ${valueText(value)}`;
    const legend = [...colors].map(([value, color]) => ({ label: label(value), color }));
    if (values.length > colors.size) legend.push({ label: "others", color: OTHER });
    return { colorOf: (value) => colors.get(value) ?? OTHER, legend };
  }
  // Each colour has about a fifth of the values, between round bounds.
  const grain = 10 ** Math.floor(Math.log10((numbers[numbers.length - 1] - numbers[0]) / 20));
  const fifths = RAMP.map((_, step) => numbers[Math.floor((step * numbers.length) / RAMP.length)]);
  const bounds = [...new Set(fifths.map((value) => Math.min(Math.floor(value / grain) * grain, value)))];
  return {
    colorOf: (value) => RAMP[bounds.findLastIndex((bound) => bound <= Number(value))],
    legend: bounds.map((bound, at) => ({ label: `${at > 0 ? "" : name} from ${valueText(bound)}`, color: RAMP[at] })),
  };
}

/** Colours entities by their flow, or by an attribute. */
export class Coloring {
  /** @type {Map<string, ReturnType<typeof makeScale>>} */
  #scales = new Map();
  #flows;

  /**
   * @param {FlowData} data
   * @param {Stay[]} stays
   */
  constructor(data, stays) {
    this.#flows = data.flows.filter((flow) => !flow.isRepair);
    const own = new Set();
    for (const { actor, values } of stays) {
      if (!actor || actor.flow.isRepair) continue;
      values.forEach((value, place) => {
        const name = actor.flow.attributes[place];
        if (value === undefined || Number.isNaN(value)) return;
        seen.set(name, (seen.get(name) ?? new Set()).add(value));
        own.add(name);
      });
    }
    const isKind = (/** @type {string} */ name) => {
      const values = seen.get(name) ?? new Set();
      return values.size > 1 && values.size <= PALETTE.length && typeof [...values][0] === "string";
    };
    /** @type {string[]} */
    const names = this.#flows.flatMap((flow) => flow.attributes).filter((name) => own.has(name));
    const usual = data.colorBy || (this.#flows.length === 1 && names.find(isKind)) || "flow";
    /** The usual one first. */
    this.choices = [...new Set([usual, "flow", ...names])];
  }

  /**
   * @param {string} colorBy
   * @returns {(stay: Stay | null) => string}
   */
  by(colorBy) {
    const scale = this.#scale(colorBy);
    return (stay) => {
      if (!stay?.actor) return OTHER;
      if (colorBy === "flow" || stay.actor.flow.isRepair) return this.#ofFlow(stay.actor.flow);
      const value = stay.values[stay.actor.flow.attributes.indexOf(colorBy)];
      return value === undefined || Number.isNaN(value) ? OTHER : scale.colorOf(value);
    };
  }

  /** @param {string} colorBy */
  legend(colorBy) {
    if (colorBy !== "flow") return this.#scale(colorBy).legend;
    const named = this.#flows.slice(0, PALETTE.length).map((flow) => ({ label: flow.name, color: this.#ofFlow(flow) }));
    return this.#flows.length > named.length ? [...named, { label: "others", color: OTHER }] : named;
  }

  /** @param {Actor["flow"]} flow */
  #ofFlow(flow) {
    return flow.isRepair ? "ink" : (PALETTE[this.#flows.indexOf(flow)] ?? OTHER);
  }

  /** @param {string} name */
  #scale(name) {
    const scale = this.#scales.get(name) ?? makeScale(name);
    this.#scales.set(name, scale);
    return scale;
  }
}
