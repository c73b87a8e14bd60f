/** What an entity does during a stay, as `Stay::Doing` numbers it. */
export const DOING = {
  nothing: 0,
  waiting: 1,
  atDoor: 2,
  preempted: 3,
  served: 4,
  holding: 5,
  delayed: 6,
  blocked: 7,
  carried: 8,
};

/** The state of a job's servers, in the order of `Stay::Servers`. */
export const JOB_STATES = ["", "busy", "setting up", "blocked", "wrapping up", "down"];

/**
 * Every state of a server, with its colour.
 * @type {Record<string, string>}
 */
export const SERVER_COLORS = {
  busy: "c2",
  "wrapping up": "c4",
  "setting up": "c6",
  blocked: "c1",
  down: "r3",
  idle: "edge",
  "off duty": "edge",
};

/** So many servers stand for no limit. */
export const COUNTLESS = 1e9;
