/** @import { Film } from "../../player/types.js" */
/** @import { Actor, Duty, FlowData, Stay, Values } from "./types.js" */
import { TapeReader } from "../../player/tape.js";
import { Peaks, Slots, StayIndex, Steps } from "./history.js";
import { DOING } from "./states.js";

/** @type {never[]} */
const NONE = [];

/** All that happens in one spot, beside the stays. */
class SpotHistory {
  /** @type {Steps<Duty>} */
  duty = new Steps({ onDuty: 0, down: 0, downSeats: [] });
  level = new Steps(0);
  /**
   * Those who are only counted, by their states.
   * @type {Map<string, {doing: number, servers: number, amounts: Steps<[number, number]>}>}
   */
  extras = new Map();
  slots = new Slots();
  unslotted = 0;

  /** @param {Film} film */
  constructor(film) {
    this.peaks = new Peaks(film.from, film.to);
  }
}

/** Reads what `flow::Script` wrote. */
export class Script {
  /** @type {number[]} The times at which something happens. */
  instants = [];
  /** @type {Actor[]} */
  actors = [];
  /** @type {Stay[]} With the departures. */
  stays = [];
  /** @type {Stay[]} As the tape counts them. */
  #opened = [];
  #tape;
  #data;
  #time = 0;
  #isOpening = false;

  /** @param {Film<FlowData>} film */
  constructor(film) {
    this.#data = film.data;
    this.#tape = new TapeReader(film.data.script);
    this.spots = film.data.spots.map(() => new SpotHistory(film));
    /** How many have come in or gone out at each node. */
    this.counts = film.data.nodes.map(() => new Steps(0));
    // In the order of `Script::Cue`.
    const cues = [
      () => this.#instant(),
      () => (this.#isOpening = true),
      () => this.#enter(),
      () => this.#attribute(this.#actor()),
      () => this.#viaOf(this.#actor()).push(this.#tape.whole()),
      () => this.#count(this.counts[this.#tape.whole()]),
      () => this.#actor().turns.push({ time: this.#time }),
      () => this.#leave(this.#actor()),
      () => this.#open(),
      () => this.#close(this.#opened[this.#opened.length - this.#tape.whole()]),
      () => this.#extras(this.spots[this.#tape.whole()]),
      () => this.spots[this.#tape.whole()].duty.add(this.#time, this.#duty()),
      () => this.spots[this.#tape.whole()].level.add(this.#time, this.#tape.number()),
    ];
    while (!this.#tape.done) cues[this.#tape.whole()]();
    this.index = new StayIndex(this.stays);
  }

  #instant() {
    this.instants.push((this.#time = this.#tape.number()));
    this.#isOpening = false;
  }

  #actor() {
    return this.actors[this.actors.length - this.#tape.whole()];
  }

  #name() {
    return this.#data.names[this.#tape.whole() - 1] ?? "";
  }

  #seats() {
    const length = this.#tape.whole();
    return length === 0 ? NONE : Array.from({ length }, () => this.#tape.whole());
  }

  #duty() {
    return { onDuty: this.#tape.number(), down: this.#tape.number(), downSeats: this.#seats() };
  }

  /** @param {Steps<number>} counts */
  #count(counts) {
    counts.add(this.#time, counts.last + this.#tape.whole());
  }

  #enter() {
    const place = this.#tape.whole();
    const flow = this.#data.flows[place];
    const number = this.#tape.whole();
    const arrived = this.#time - this.#tape.number();
    const members = this.#tape.whole();
    const repaired = this.#name();
    const key = members > 0 ? `${place} ${number} ${arrived} ${members}` : `${place} ${number}`;
    const history = { values: NONE, stays: [], turns: [], last: null, via: NONE, viaTime: NaN };
    this.actors.push({ key, flow, number, arrived, members, repaired, ...history });
  }

  /** @param {Actor} actor */
  #attribute(actor) {
    /** @type {Values} */
    const values = [...actor.values];
    values[this.#tape.whole()] = this.#name() || this.#tape.number();
    actor.values = values;
  }

  /**
   * The nodes that it has passed at this instant.
   * @param {Actor} actor
   */
  #viaOf(actor) {
    if (actor.viaTime !== this.#time) actor.via = [];
    actor.viaTime = this.#time;
    return actor.via;
  }

  /**
   * @param {Actor | null} actor
   * @param {number} doing
   * @returns {Stay}
   */
  #newStay(actor, doing) {
    const carrier = actor?.last?.carrier;
    const via = actor ? this.#viaOf(actor) : NONE;
    return {
      from: this.#time,
      to: Infinity,
      actor,
      values: actor?.values ?? NONE,
      spot: -1,
      node: -1,
      doing,
      servers: 0,
      isElsewhere: false,
      wasThere: this.#isOpening,
      units: 0,
      rank: 0,
      seats: NONE,
      slot: -1,
      name: "",
      carrier: null,
      origin: (carrier ?? actor)?.last ?? null,
      via: carrier ? [...this.#viaOf(carrier), ...via] : via,
    };
  }

  /** @param {Actor} actor */
  #leave(actor) {
    actor.turns.push({ time: this.#time, outcome: actor.flow.outcomes[this.#tape.whole()] });
    const node = this.#viaOf(actor).at(-1) ?? -1;
    if (this.#data.nodes[node]?.shape !== "sink") return;
    this.stays.push({ ...this.#newStay(actor, DOING.nothing), to: this.#time, node });
  }

  #open() {
    const actor = this.#actor() ?? null;
    const state = this.#tape.whole();
    const stay = this.#newStay(actor, state >> 1);
    stay.isElsewhere = state % 2 === 1;
    this.#opened.push(stay);
    actor?.stays.push(stay);
    if (stay.doing === DOING.carried) {
      stay.carrier = this.#actor() ?? null;
      if (actor) actor.last = stay;
      return;
    }
    stay.spot = this.#tape.whole();
    stay.servers = this.#tape.whole();
    stay.units = this.#tape.number();
    stay.rank = this.#tape.number();
    stay.seats = this.#seats();
    const spot = this.#data.spots[stay.spot];
    stay.name = this.#name() || spot.name;
    stay.node = spot.node;
    this.stays.push(stay);
    // Branches that begin together all come from where the entity was.
    if (actor && !stay.isElsewhere && stay.origin?.from === this.#time) stay.origin = stay.origin.origin;
    if (actor && !stay.isElsewhere) actor.last = stay;
    const history = this.spots[stay.spot];
    if (spot.kind === "queue") history.unslotted++;
    else if (spot.pitch === 0 && actor) stay.slot = history.slots.take();
    this.#noteSize(history);
  }

  /** @param {Stay} stay */
  #close(stay) {
    stay.to = this.#time;
    if (stay.spot < 0) return;
    if (stay.actor && !stay.isElsewhere) stay.actor.last = stay;
    const history = this.spots[stay.spot];
    if (this.#data.spots[stay.spot].kind === "queue") history.unslotted--;
    if (stay.slot >= 0) history.slots.giveBack(stay.slot);
    this.#noteSize(history);
  }

  /** @param {SpotHistory} history */
  #extras(history) {
    const [doing, servers] = [this.#tape.whole(), this.#tape.whole()];
    const [stays, units] = [this.#tape.number(), this.#tape.number()];
    const key = `${doing} ${servers}`;
    const extras = history.extras.get(key) ?? { doing, servers, amounts: new Steps([0, 0]) };
    history.extras.set(key, extras);
    extras.amounts.add(this.#time, [extras.amounts.last[0] + stays, extras.amounts.last[1] + units]);
    if (doing !== DOING.nothing) history.unslotted += stays;
    this.#noteSize(history);
  }

  /** @param {SpotHistory} history */
  #noteSize(history) {
    history.peaks.note(this.#time, history.slots.size + history.unslotted);
  }
}
