/** @import { Story } from "../../player/types.js" */
/** @import { Change, EpidemicData, Person, Place } from "./outbreak.js" */
import { numberText } from "../../player/words.js";
import { stateAt } from "./outbreak.js";

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${numberText(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * As the log numbers it.
 * @param {EpidemicData} data
 * @param {number} kind
 * @param {number} number
 */
function placeName({ kinds }, kind, number) {
  return kinds[kind].count > 1 ? `${kinds[kind].name} ${number + 1}` : kinds[kind].name;
}

/**
 * @param {EpidemicData} data
 * @param {Change} change
 */
function changeText(data, { state, isDose, infection }) {
  const { name } = data.states[state];
  if (!infection) return isDose ? `Is vaccinated: ${name}` : `Becomes ${name}`;
  if (infection.source < 0) return `Is a first case: ${name}`;
  const place = placeName(data, infection.kind, infection.place);
  return `Is infected by person ${infection.source + 1} at ${place}: ${name}`;
}

/**
 * @param {EpidemicData} data
 * @param {Person} person
 * @param {number} time
 * @returns {Story}
 */
export function personStory(data, person, time) {
  const lines = [
    ...person.changes.map((change) => ({ time: change.time, text: changeText(data, change) })),
    ...person.caused.map((infection) => ({
      time: infection.time,
      text: `Infects person ${infection.person + 1} at ${placeName(data, infection.kind, infection.place)}`,
    })),
  ];
  const places = person.places.map(({ kind, number }) => placeName(data, kind, number));
  return {
    title: `Person ${person.number + 1}`,
    facts: [
      `Role: ${person.role}. Drawn in ${places.join(", ")}.`,
      `Now: ${data.states[stateAt(person, time)].name}.`,
      ...(lines.length === 0 ? ["Nothing happens to them in this span."] : []),
    ],
    lines: lines.sort((one, other) => one.time - other.time),
  };
}

/**
 * @param {EpidemicData} data
 * @param {Place} place
 * @returns {Story}
 */
export function placeStory(data, { kind, number, size, members, infections }) {
  const drawn = members.length < size ? ` of or by the ${numberText(members.length)} who are drawn` : "";
  return {
    title: placeName(data, kind, number),
    facts: [`It has ${counted(size, "member")}.`, `${counted(infections.length, "infection")}${drawn} in this span.`],
    lines: infections.map(({ time, person, source }) => ({
      time,
      text: `Person ${source + 1} infects person ${person + 1}`,
    })),
  };
}
