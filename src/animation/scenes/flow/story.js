/** @import { Film, Host, Story } from "../../player/types.js" */
/** @import { Actor, FlowData, Stay } from "./types.js" */
import { valueText } from "./coloring.js";
import { DOING, JOB_STATES } from "./states.js";

/** A long story is told in pages of so many lines. */
const PAGE = 60;

/** @param {Stay} stay */
function isWait({ doing }) {
  return doing === DOING.waiting || doing === DOING.atDoor || doing === DOING.preempted;
}

/**
 * Its own stays, and those of the batches that it is in.
 * @param {Actor} actor
 * @returns {Stay[]}
 */
function staysOf(actor) {
  return actor.stays.flatMap((stay) => [stay, ...(stay.carrier ? staysOf(stay.carrier) : [])]);
}

/**
 * @param {Stay} stay
 * @param {FlowData} data
 */
function describe({ doing, servers, name, spot, carrier }, data) {
  if (doing === DOING.carried) return carrier ? `is in a batch of ${carrier.members}` : "is in a batch";
  if (doing === DOING.atDoor) return `finds no room at ${name}`;
  if (doing === DOING.preempted) return `is preempted at ${name}`;
  if (doing === DOING.blocked) return `is blocked, and keeps ${name}`;
  if (JOB_STATES[servers] === "down") return `is held up, as ${name} is down`;
  if (JOB_STATES[servers] === "setting up") return `has ${name} set up`;
  if (doing === DOING.holding) return `holds ${name}`;
  if (doing === DOING.served) return `is served by ${name}`;
  if (doing === DOING.delayed) return name === "delay" ? "is delayed" : name;
  if (data.spots[spot].kind === "queue") return `waits for ${name}`;
  if (name === "wait for") return `waits for ${data.nodes[data.spots[spot].node].note}`;
  if (name === "batch") return "waits for a batch";
  return name === "wait until" ? "waits for a condition" : `waits at ${name}`;
}

/**
 * The time in which it waits for anything; waits that overlap count once.
 * @param {Stay[]} stays In order.
 * @param {number} end
 */
function timeWaited(stays, end) {
  let [total, reached] = [0, -Infinity];
  for (const { from, to } of stays.filter(isWait)) {
    total += Math.max(Math.min(to, end) - Math.max(from, reached), 0);
    reached = Math.max(reached, to);
  }
  return total;
}

/** @param {Actor} actor */
function titleOf({ flow, number, members, repaired }) {
  if (repaired) return `repair of ${repaired}`;
  return members > 0 ? `batch of ${members}, with ${flow.name} ${number}` : `${flow.name} ${number}`;
}

/**
 * @param {Actor} actor
 * @param {Film<FlowData>} film
 * @param {Host} host
 * @param {number} time
 * @returns {Story}
 */
export function tellStory(actor, film, host, time) {
  const { flow } = actor;
  const stays = staysOf(actor)
    .filter((stay) => stay.from <= film.to && stay.to > stay.from)
    .sort((one, other) => one.from - other.from);
  let began = actor.arrived;
  const lines = actor.turns.map(({ time: at, outcome }) => {
    const length = host.durationText(at - began);
    if (outcome === undefined) {
      if (flow.isClosed) began = at;
      return { time: at, text: flow.isClosed ? "begins a lap" : flow.isRepair ? "is called for" : "arrives" };
    }
    const how = outcome === "completed" ? "" : ` as ${outcome}`;
    const what = flow.isClosed ? "ends its lap" : flow.isRepair ? "is done" : "leaves";
    return { time: at, text: `${what}${how}, after ${length}` };
  });
  for (const stay of stays) {
    const length = host.durationText(Math.min(stay.to, film.to) - stay.from);
    const isCut = stay.wasThere || stay.to > film.to;
    lines.push({ time: stay.from, text: `${describe(stay, film.data)} (${isCut ? "at least " : ""}${length})` });
  }
  const told = lines.filter((line) => line.time <= film.to).sort((one, other) => one.time - other.time);
  const page = Math.floor(Math.max(told.findLastIndex((line) => line.time <= time), 0) / PAGE);
  const values = (actor.stays.findLast((stay) => stay.from <= time) ?? actor.stays[0] ?? actor).values;
  const attributes = values.flatMap((value, place) =>
    value === undefined || Number.isNaN(value) ? [] : [`${flow.attributes[place]}: ${valueText(value)}`],
  );
  const waited = timeWaited(stays, film.to);
  const early = film.from - actor.arrived;
  const isWhole = early <= 0 && !flow.isClosed && stays.every((stay) => stay.to <= film.to);
  const facts = [
    early > 0 && !flow.isClosed ? `Came ${host.durationText(early)} before this span.` : "",
    `${waited > 0 ? `Waits ${host.durationText(waited)} in all` : "Never waits"}${isWhole ? "" : " within this span"}.`,
    attributes.join(", "),
  ];
  return { title: titleOf(actor), facts: facts.filter(Boolean), lines: told.slice(page * PAGE, (page + 1) * PAGE) };
}
