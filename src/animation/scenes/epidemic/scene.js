/** @import { Film, Host, Point, Scene, View } from "../../player/types.js" */
/** @import { EpidemicData, Infection, Place } from "./outbreak.js" */
/** @import { Tile, TownPlan } from "./town_plan.js" */
import { stepAmong } from "../../player/search.js";
import { numberText } from "../../player/words.js";
import { Backdrop, drawRing, nearest } from "../drawing.js";
import { drawClosure, drawDots, drawHeading, drawLink, drawPlaces, outline } from "./draw.js";
import { Outbreak, stateAt } from "./outbreak.js";
import { counted, personStory, placeStory } from "./stories.js";
import { dotAt, dotOf, HEADING, planTown } from "./town_plan.js";

const MAX_FLASHES = 300;
/** In a smaller place, the link from one person to another would be too short to see. */
const FEWEST_FOR_LINKS = 40;

/**
 * People as dots in the places that they belong to, coloured by their states.
 * @implements {Scene}
 */
export class EpidemicScene {
  #data;
  #outbreak;
  /** @type {TownPlan} */
  #plan = { width: 1, height: 1, pitch: 1, panels: [] };
  /** @type {Map<Place, Tile>} */
  #tiles = new Map();
  #backdrop = new Backdrop();

  /**
   * @param {Film<EpidemicData>} film
   * @param {Host} host
   */
  constructor({ data, from, to }, host) {
    this.#data = data;
    const outbreak = (this.#outbreak = new Outbreak(data, from));
    const length = Math.max((outbreak.times.at(-1) ?? to) - from, (to - from) / 4);
    this.pace = Math.min(length / 45, 5 * data.day);
    const isAnyTwice = [...outbreak.people.values()].some((person) => person.places.length > 1);
    const [drawn, all] = [outbreak.people.size, data.population].map((count) => numberText(count));
    const step = host.durationText(data.levels.step);
    this.note = outbreak.isWhole
      ? `Each dot is a person${isAnyTwice ? ", drawn in each of their places" : ""}.`
      : `Each dot is a person: ${drawn} of ${all} people are drawn. The figures count them all, every ${step}.`;
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  size(width, height) {
    const top = this.#data.policies.length > 0 ? HEADING + 2 : 0;
    const most = Math.min(height, 1.2 * width + 2 * HEADING * this.#data.kinds.length);
    this.#plan = planTown(this.#outbreak.places, Math.max(width, 200), most, top);
    this.#tiles = new Map(this.#plan.panels.flatMap(({ tiles }) => tiles.map((tile) => [tile.place, tile])));
    this.#backdrop = new Backdrop();
    return this.#plan;
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   */
  draw(context, view) {
    const { pitch } = this.#plan;
    this.#backdrop.draw(context, view, (own) => drawPlaces(own, view, this.#plan));
    const dots = this.#data.states.map(() => /** @type {Point[]} */ ([]));
    for (const tile of this.#tiles.values()) {
      tile.place.members.forEach((person, member) => {
        const state = stateAt(person, view.time);
        if (state > 0) dots[state].push(dotAt(tile, member, pitch));
      });
    }
    // Those who have the disease are drawn larger.
    this.#data.states.forEach(({ color }, state) => {
      const radius = (this.#data.curve.includes(state) ? (pitch > 8 ? 0.4 : 0.52) : 0.3) * pitch;
      drawDots(context, view, dots[state], view.colors[color], radius);
    });
    this.#drawHeadings(context, view);
    this.#drawFlashes(context, view);
    this.#drawSelection(context, view);
  }

  /**
   * @param {number} time
   * @param {number} direction
   */
  step(time, direction) {
    return stepAmong(this.#outbreak.times, time, direction);
  }

  /** @param {number} time */
  levels(time) {
    const counts = this.#outbreak.countsAt(time);
    return this.#data.curve.map((state) => counts[state]);
  }

  /**
   * @param {number} time
   * @returns {[string, number][]}
   */
  counts(time) {
    const { states, kinds } = this.#data;
    const labels = [...states.map(({ name }) => name), ...kinds.map(({ name }) => `Infections so far at ${name}`)];
    const counts = [...this.#outbreak.countsAt(time), ...this.#outbreak.infectionsAt(time)];
    return labels.map((label, at) => [label, counts[at]]);
  }

  legend() {
    const states = this.#data.states.map(({ name, color }) => ({ label: name, color }));
    return [...states, { label: "a new infection", color: "accent", shape: "frame" }];
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  pick(x, y) {
    const { pitch } = this.#plan;
    const outside = (/** @type {Tile} */ one) =>
      Math.max(one.x - x, x - one.x - one.width, one.y - y, y - one.y - one.height);
    const tile = nearest(this.#tiles.values(), outside, 3);
    if (!tile) return null;
    const { kind, number, members } = tile.place;
    const distance = (/** @type {number} */ member) => {
      const dot = dotAt(tile, member, pitch);
      return Math.max(Math.abs(dot[0] - x), Math.abs(dot[1] - y));
    };
    const member = nearest(members.keys(), distance, 0.52 * pitch);
    return member === null ? `place ${number} ${this.#data.kinds[kind].name}` : `person ${members[member].number}`;
  }

  /** @param {number} time Those who have the disease then come first. */
  keys(time) {
    const people = [...this.#outbreak.people.values()];
    const ill = people.filter((person) => this.#data.curve.includes(stateAt(person, time)));
    return [
      ...[...new Set([...ill, ...people])].map(({ number }) => `person ${number}`),
      ...this.#outbreak.places.flat().map(({ kind, number }) => `place ${number} ${this.#data.kinds[kind].name}`),
    ];
  }

  /**
   * @param {string} key
   * @param {number} time
   */
  story(key, time) {
    const { person, place } = this.#find(key);
    if (person) return personStory(this.#data, person, time);
    return place ? placeStory(this.#data, place) : null;
  }

  /** @param {string} key */
  #find(key) {
    const [what, number, ...name] = key.split(" ");
    if (what === "person") return { person: this.#outbreak.people.get(Number(number)) };
    const kind = this.#data.kinds.findIndex((one) => one.name === name.join(" "));
    return { place: /** @type {Place | undefined} */ (this.#outbreak.places[kind]?.[Number(number)]) };
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   */
  #drawHeadings(context, view) {
    const { kinds, states, policies } = this.#data;
    const inForce = this.#outbreak.policiesAt(view.time);
    if (policies.length > 0) {
      const text = inForce.length > 0 ? `In force: ${inForce.map(({ label }) => label).join("; ")}` : "";
      const pieces = [text ? { text, color: "c0", isBold: true } : { text: "No policy is in force", color: "soft" }];
      drawHeading(context, view, { x: 0, y: -2, width: this.#plan.width }, pieces);
    }
    const [counts, infections] = [this.#outbreak.countsAt(view.time), this.#outbreak.infectionsAt(view.time)];
    for (const panel of this.#plan.panels) {
      const { name, count } = kinds[panel.kind];
      const isClosed = inForce.some(({ closes }) => closes.includes(panel.kind));
      const places = `${panel.tiles.length < count ? `${numberText(panel.tiles.length)} of ` : ""}${numberText(count)}`;
      const staying = states.flatMap((state, at) => (state.stays === panel.kind ? [at] : []));
      const figures = staying.map((state) => `${numberText(counts[state])} ${states[state].name}`);
      if (isClosed) drawClosure(context, view, panel);
      drawHeading(context, view, panel, [
        { text: name, color: "ink", isBold: true },
        ...(count > 1 ? [{ text: `(${places})`, color: "soft" }] : []),
        { text: [`${counted(infections[panel.kind], "infection")} so far`, ...figures].join(" · "), color: "ink" },
        ...(isClosed ? [{ text: "closed", color: "c0", isBold: true }] : []),
      ]);
    }
  }

  /**
   * The tile of an infection, and the dots of its two people if both belong there.
   * @param {Infection} infection
   */
  #whereIs({ kind, place, source, person }) {
    const tile = this.#tiles.get(this.#outbreak.places[kind]?.[place]);
    const [from, to] = [source, person].map(
      (number) => tile && dotOf(tile, this.#outbreak.people.get(number), this.#plan.pitch),
    );
    return { tile, link: from && to ? { from, to } : null };
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   */
  #drawFlashes(context, view) {
    const lasts = 0.4 * this.pace;
    Object.assign(context, { strokeStyle: view.colors.accent, lineWidth: 1.4 / view.scale });
    for (const infection of this.#outbreak.infectionsBetween(view.time - lasts, view.time, MAX_FLASHES)) {
      const { tile, link } = this.#whereIs(infection);
      if (!tile) continue;
      context.globalAlpha = 0.8 * (1 - (view.time - infection.time) / lasts);
      if (link && tile.place.members.length >= FEWEST_FOR_LINKS) drawLink(context, link.from, link.to);
      else outline(context, tile, this.#plan.pitch);
    }
    context.globalAlpha = 1;
  }

  /**
   * A person is ringed wherever they belong, and linked to those whom they have infected or been infected by.
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   */
  #drawSelection(context, view) {
    const { person, place } = this.#find(view.selected ?? "");
    const { pitch } = this.#plan;
    Object.assign(context, { strokeStyle: view.colors.ink, lineWidth: 1.5 / view.scale });
    const chosen = place && this.#tiles.get(place);
    if (chosen) outline(context, chosen, pitch);
    if (!person) return;
    const own = person.changes.flatMap((change) => change.infection ?? []);
    for (const infection of [...own, ...person.caused].filter(({ time }) => time <= view.time)) {
      const { link } = this.#whereIs(infection);
      if (link) drawLink(context, link.from, link.to);
    }
    for (const tile of person.places.map((one) => this.#tiles.get(one))) {
      const dot = tile && dotOf(tile, person, pitch);
      if (dot) drawRing(context, view, dot, pitch / 2);
    }
  }
}
