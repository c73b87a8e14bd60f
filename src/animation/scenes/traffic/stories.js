/** @import { Host, Story } from "../../player/types.js" */
/** @import { Road } from "./network.js" */
/** @import { Stay, Trip } from "./trips.js" */
import { numberText } from "../../player/words.js";
import { isGreen } from "./network.js";
import { delayAt } from "./trips.js";

/**
 * @param {Trip} trip
 * @param {number} end Of the film.
 * @param {Host} host
 * @returns {Story}
 */
export function tripStory({ number, origin, destination, stays }, end, host) {
  const lines = stays.flatMap(({ road, before, entered, ready, left }) => {
    const wait = left < Infinity ? ` for ${host.durationText(left - ready)}` : "";
    const queues = before ? `Queues before ${road.to.name}${wait}` : `Waits${wait} for room on ${road.name}`;
    return [
      { time: entered, text: before ? `Takes ${road.name}, to ${road.to.name}` : `Starts at ${origin.name}` },
      ...(ready < left && ready <= end ? [{ time: ready, text: queues }] : []),
    ];
  });
  const last = stays[stays.length - 1];
  const facts = [`From ${origin.name} to ${destination.name}.`];
  if (last.left < Infinity) {
    lines.push({ time: last.left, text: `Arrives at ${destination.name}` });
    const [time, delay] = [last.left - stays[0].entered, delayAt(last, last.left)].map(host.durationText);
    facts.push(`The trip takes ${time}, of which ${delay} is delay.`);
  } else {
    facts.push("It is still on its way at the end.");
  }
  return { title: `Trip ${number}`, facts, lines };
}

/**
 * @param {Road} road
 * @param {Stay[]} present Those on it now.
 * @param {number} time
 * @param {Host} host
 * @returns {Story}
 */
export function roadStory(road, present, time, host) {
  const queuing = present.filter((stay) => stay.ready <= time);
  const facts = [`From ${road.from.name} to ${road.to.name}, in ${host.durationText(road.travelTime)} when clear.`];
  if (road.isClosed) facts.push("It is closed.");
  if (road.storage < Infinity) facts.push(`It has room for ${numberText(road.storage)}.`);
  if (road.signal) facts.push(`Its light is ${isGreen(road, time) ? "green" : "red"}.`);
  facts.push(`Drawn on it now: ${numberText(present.length)}, with ${numberText(queuing.length)} queuing.`);
  const lines = queuing.map(({ trip, ready }) => ({ time: ready, text: `Trip ${trip.number} joins the queue` }));
  return { title: `Road ${road.name}`, facts, lines };
}
