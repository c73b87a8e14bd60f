/** @import { Script } from "./script.js" */
/** @import { Census, Duty, FlowData, Spot, Stay } from "./types.js" */
import { COUNTLESS, DOING, JOB_STATES, SERVER_COLORS } from "./states.js";

/**
 * What each spot holds at a time. The picture, the chart's legend and the counts are all made from this.
 * @param {FlowData} data
 * @param {Script} script
 * @param {Stay[]} stays Those of that time, and any that have ended.
 * @param {number} time
 */
export function takeCensus(data, script, stays, time) {
  /** @type {Census[]} */
  const all = script.spots.map((history) => ({
    stays: [],
    doing: Object.keys(DOING).map(() => 0),
    extras: 0,
    servers: Object.fromEntries(Object.keys(SERVER_COLORS).map((state) => [state, 0])),
    seats: [],
    level: history.level.at(time),
  }));
  for (const stay of stays) {
    const census = all[stay.spot];
    census?.stays.push(stay);
    if (!census || stay.to <= time) continue;
    census.doing[stay.doing]++;
    if (stay.servers > 0) census.servers[JOB_STATES[stay.servers]] += stay.units;
  }
  all.forEach((census, place) => {
    const history = script.spots[place];
    for (const { doing, servers, amounts } of history.extras.values()) {
      const [count, units] = amounts.at(time);
      census.doing[doing] += count;
      if (doing !== DOING.nothing) census.extras += count;
      if (servers > 0) census.servers[JOB_STATES[servers]] += units;
    }
    const spot = data.spots[place];
    if (spot.kind !== "servers") return;
    const duty = history.duty.at(time);
    countFreeServers(census, spot, duty);
    if (spot.pitch > 0) seatServers(census, spot, duty, time);
  });
  return all;
}

/**
 * @param {Census} census So far it has the servers that have jobs.
 * @param {Spot} spot
 * @param {Duty} duty
 */
function countFreeServers({ servers }, spot, duty) {
  const working = duty.onDuty - duty.down;
  const states = ["busy", "setting up", "blocked", "wrapping up"];
  const held = states.reduce((sum, state) => sum + servers[state], 0);
  // Under processor sharing, each job has its share of the servers.
  const taken = spot.isShared ? Math.min(held, working) : held;
  if (taken < held) for (const state of states) servers[state] *= taken / held;
  servers.down = Math.max(servers.down, duty.down);
  if (duty.onDuty >= COUNTLESS) return;
  servers.idle = Math.max(working - taken, 0);
  if (spot.isShared || spot.peakServers >= COUNTLESS) return;
  servers["off duty"] = Math.max(spot.peakServers - taken - servers.idle - servers.down, 0);
}

/**
 * Gives each seat its state. One that is down while off duty counts as off duty, as in the results.
 * @param {Census} census
 * @param {Spot} spot
 * @param {Duty} duty
 * @param {number} time
 */
function seatServers(census, spot, duty, time) {
  const seats = Array.from({ length: spot.peakServers }, () => "");
  for (const seat of duty.downSeats) {
    if (seat < duty.onDuty) seats[seat] = "down";
  }
  for (const stay of census.stays) {
    if (stay.to <= time || stay.servers === 0) continue;
    const isStalled = JOB_STATES[stay.servers] === "down";
    for (const seat of stay.seats) {
      seats[seat] = isStalled && !duty.downSeats.includes(seat) ? "busy" : JOB_STATES[stay.servers];
    }
  }
  const count = (/** @type {string} */ state) => seats.filter((one) => one === state).length;
  let idle = duty.onDuty - duty.down - (seats.length - count("") - count("down"));
  seats.forEach((state, seat) => (seats[seat] = state || (idle-- > 0 ? "idle" : "off duty")));
  for (const state of Object.keys(census.servers)) census.servers[state] = count(state);
  census.seats = seats;
}

/**
 * Those in a queue. One who is kept at its door is not yet in it.
 * @param {Census} census
 */
export function waitingIn(census) {
  return census.doing[DOING.waiting] + census.doing[DOING.preempted];
}

/**
 * Those in a crowd, or those whom servers work for.
 * @param {Census} census
 */
export function presentIn(census) {
  return [DOING.waiting, DOING.delayed, DOING.served, DOING.holding].reduce((sum, one) => sum + census.doing[one], 0);
}

/**
 * All the numbers on the stage, each with a name of its own.
 * @param {FlowData} data
 * @param {Script} script
 * @param {Census[]} all
 * @param {number} time
 */
export function listCounts(data, script, all, time) {
  /** @type {[string, number][]} */
  const counts = [];
  /** @type {Map<string, number>} */
  const crowds = new Map();
  const add = (/** @type {string} */ name, /** @type {string} */ what, /** @type {number} */ count) =>
    counts.push([`${name}: ${what}`, count]);
  data.nodes.forEach((node, place) => {
    const passed = script.counts[place].at(time);
    if (node.shape === "source") add(node.label, data.flows[place].isClosed ? "laps begun" : "arrived", passed);
    if (node.shape === "sink") add(node.note || data.flows[0].name, node.label, passed);
    data.spots.forEach((spot, index) => {
      const census = all[index];
      if (spot.node !== place) return;
      if (spot.kind === "level") add(spot.name, "level", census.level);
      if (spot.kind === "queue") add(spot.name, "waiting", waitingIn(census));
      if (census.doing[DOING.atDoor] > 0) add(spot.name, "at the door", census.doing[DOING.atDoor]);
      if (spot.kind === "crowd") {
        const nth = (crowds.get(spot.name) ?? 0) + 1;
        crowds.set(spot.name, nth);
        add(nth > 1 ? `${spot.name} ${nth}` : spot.name, "present", presentIn(census));
      }
      if (spot.kind !== "servers") return;
      add(spot.name, "in service", presentIn(census));
      for (const [state, count] of Object.entries(census.servers)) {
        if (count > 0) add(spot.name, state, count);
      }
    });
  });
  return counts;
}
