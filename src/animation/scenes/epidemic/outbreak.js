// What src/models/epidemic/run/camera.cpp wrote: a sample of places, their members, and what happens to them.
/** @import { LevelsData } from "../levels.js" */
import { lastAtOrBefore } from "../../player/search.js";
import { TapeReader } from "../../player/tape.js";
import { Levels } from "../levels.js";

/**
 * @typedef {object} EpidemicData
 * @property {number} population
 * @property {number} day
 * @property {{name: string, color: string, stays: number | null}[]} states `stays` is a kind of place.
 * @property {number[]} curve The states of the chart's lines.
 * @property {{name: string, count: number}[]} kinds
 * @property {string[]} roles
 * @property {{label: string, closes: number[]}[]} policies
 * @property {number[]} firstStates
 * @property {number[]} firstPolicies
 * @property {string} set
 * @property {string} events
 * @property {LevelsData} levels
 */

/**
 * People, and the places of each kind, are numbered from 0 here. The log and the page number them from 1.
 * @typedef {{time: number, person: number, source: number, kind: number, place: number}} Infection
 * @typedef {{time: number, state: number, isDose?: boolean, infection?: Infection}} Change
 */

/**
 * @typedef {object} Person
 * @property {number} number
 * @property {string} role
 * @property {number} firstState
 * @property {Change[]} changes
 * @property {Infection[]} caused
 * @property {Place[]} places
 */

/**
 * @typedef {object} Place
 * @property {number} kind
 * @property {number} number
 * @property {number} size With the members who are not in the sample.
 * @property {Person[]} members
 * @property {Infection[]} infections
 */

const [FIRST_CASE, INFECTION, PROGRESS, DOSE, POLICY_START] = [0, 1, 2, 3, 4];
const NEWLY_INFECTED = 1;

export class Outbreak {
  /** @type {Map<number, Person>} */
  people = new Map();
  /** @type {Infection[]} */
  infections = [];
  /** @type {number[]} All at which something happens. */
  times = [];
  /** @type {{time: number, policy: number, starts: boolean}[]} */
  #switches = [];
  #data;
  #from;
  #levels;
  #infectionTimes;
  #timesByKind;

  /**
   * @param {EpidemicData} data
   * @param {number} from
   */
  constructor(data, from) {
    this.#data = data;
    this.#from = from;
    this.#levels = new Levels(data.levels, from);
    const set = new TapeReader(data.set);
    /** @type {Person[]} */
    const people = data.firstStates.map((firstState) => {
      return { number: set.whole(), role: data.roles[set.whole()], firstState, changes: [], caused: [], places: [] };
    });
    for (const person of people) this.people.set(person.number, person);
    /** For each kind. */
    this.places = data.kinds.map((_, kind) =>
      Array.from({ length: set.whole() }, (__, number) => readPlace(set, kind, number, people)),
    );
    /** Whether the sample is everybody, so that all counts are known at all times. */
    this.isWhole = people.length === data.population;
    for (const tape = new TapeReader(data.events); !tape.done; ) this.#readEvent(tape);
    this.#infectionTimes = this.infections.map(({ time }) => time);
    this.#timesByKind = data.kinds.map(() => /** @type {number[]} */ ([]));
    for (const { time, kind } of this.infections) if (time > this.#from) this.#timesByKind[kind].push(time);
  }

  /**
   * Those in each state, of all the people.
   * @param {number} time
   */
  countsAt(time) {
    if (!this.isWhole) return this.#levels.at(time).slice(0, this.#data.states.length);
    const counts = this.#data.states.map(() => 0);
    for (const person of this.people.values()) counts[stateAt(person, time)]++;
    return counts;
  }

  /**
   * In each kind of place, since the run began.
   * @param {number} time
   */
  infectionsAt(time) {
    const noted = this.#levels.at(this.isWhole ? this.#from : time).slice(this.#data.states.length);
    if (!this.isWhole) return noted;
    return noted.map((first, kind) => first + lastAtOrBefore(this.#timesByKind[kind], time) + 1);
  }

  /**
   * The latest infections after `from`, up to and including `until`.
   * @param {number} from
   * @param {number} until
   * @param {number} most
   */
  infectionsBetween(from, until, most) {
    const [first, end] = [from, until].map((time) => lastAtOrBefore(this.#infectionTimes, time) + 1);
    return this.infections.slice(Math.max(first, end - most), end);
  }

  /**
   * Those in force.
   * @param {number} time
   */
  policiesAt(time) {
    const inForce = new Set(this.#data.firstPolicies);
    for (const { policy, starts } of this.#switches.filter((one) => one.time <= time)) {
      if (starts) inForce.add(policy);
      else inForce.delete(policy);
    }
    return this.#data.policies.filter((_, policy) => inForce.has(policy));
  }

  /** @param {TapeReader} tape */
  #readEvent(tape) {
    const [time, code, subject] = [tape.number(), tape.whole(), tape.whole()];
    this.times.push(time);
    if (code >= POLICY_START) {
      this.#switches.push({ time, policy: subject, starts: code === POLICY_START });
      return;
    }
    /** @type {Change} */
    const change = { time, state: code >= PROGRESS ? tape.whole() : NEWLY_INFECTED, isDose: code === DOSE };
    this.people.get(subject)?.changes.push(change);
    if (code !== INFECTION && code !== FIRST_CASE) return;
    const [source, kind, place] = code === INFECTION ? [tape.whole(), tape.whole(), tape.whole()] : [-1, -1, -1];
    change.infection = { time, person: subject, source, kind, place };
    if (code === FIRST_CASE) return;
    this.infections.push(change.infection);
    this.people.get(source)?.caused.push(change.infection);
    this.places[kind][place]?.infections.push(change.infection);
  }
}

/**
 * @param {TapeReader} tape
 * @param {number} kind
 * @param {number} number
 * @param {Person[]} people
 */
function readPlace(tape, kind, number, people) {
  const size = tape.whole();
  const members = Array.from({ length: tape.whole() }, () => people[tape.whole()]);
  /** @type {Place} */
  const place = { kind, number, size, members, infections: [] };
  for (const person of members) person.places.push(place);
  return place;
}

/**
 * @param {Person} person
 * @param {number} time
 */
export function stateAt({ firstState, changes }, time) {
  let state = firstState;
  for (let at = 0; at < changes.length && changes[at].time <= time; at++) state = changes[at].state;
  return state;
}
