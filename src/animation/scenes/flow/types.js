// A flow model's film, as src/models/flow/observe/film writes it, and what is read from it.
/** @import { Point } from "../../player/types.js" */

/**
 * @typedef {object} Flow
 * @property {string} name
 * @property {boolean} isClosed
 * @property {boolean} isRepair
 * @property {string[]} attributes
 * @property {string[]} outcomes
 */

/**
 * A box of the diagram.
 * @typedef {object} FlowNode
 * @property {string} label
 * @property {string} note
 * @property {string} shape
 * @property {number} width
 * @property {number} height
 * @property {Point | null} position
 */

/**
 * A part of a box, in which entities stay or a level is shown.
 * @typedef {object} Spot
 * @property {"queue" | "servers" | "crowd" | "level"} kind
 * @property {number} node
 * @property {string} name
 * @property {string} label Of its row, in a family.
 * @property {number | null} limit
 * @property {boolean} isShared
 * @property {number} peak
 * @property {number} peakServers
 * @property {number} x These four are within its box.
 * @property {number} y
 * @property {number} width
 * @property {number} height
 * @property {number} pitch Of its servers, if they are drawn one by one.
 */

/**
 * @typedef {object} FlowData
 * @property {Flow[]} flows
 * @property {FlowNode[]} nodes
 * @property {[number, number, string][]} edges From, to and label.
 * @property {Spot[]} spots
 * @property {[number, boolean][]} charted A node for each line, and whether its stocks are meant.
 * @property {string} colorBy
 * @property {string} background
 * @property {string[]} names
 * @property {string} script
 */

/** @typedef {(number | string | undefined)[]} Values Of the attributes. A change makes a new list. */

/**
 * An entity or a batch.
 * @typedef {object} Actor
 * @property {string} key
 * @property {Flow} flow
 * @property {number} number
 * @property {number} arrived
 * @property {number} members Of a batch.
 * @property {string} repaired
 * @property {Values} values
 * @property {Stay[]} stays
 * @property {{time: number, outcome?: string}[]} turns Its arrivals, and with an outcome its departures.
 * @property {Stay | null} last Where it was last drawn. These three are only for reading the script.
 * @property {number[]} via
 * @property {number} viaTime
 */

/**
 * A stay in one spot and one state. A departure is one of no length, with no spot.
 * @typedef {object} Stay
 * @property {number} from
 * @property {number} to
 * @property {Actor | null} actor
 * @property {Values} values
 * @property {number} spot
 * @property {number} node
 * @property {number} doing
 * @property {number} servers
 * @property {boolean} isElsewhere The actor itself is drawn at another stay.
 * @property {boolean} wasThere It began before the film.
 * @property {number} units
 * @property {number} rank
 * @property {number[]} seats
 * @property {number} slot Its place in a crowd.
 * @property {string} name
 * @property {Actor | null} carrier
 * @property {Stay | null} origin The stay that the actor came from.
 * @property {number[]} via The nodes that it passed on the way.
 */

/** @typedef {{onDuty: number, down: number, downSeats: number[]}} Duty */

/**
 * What a spot holds at one time.
 * @typedef {object} Census
 * @property {Stay[]} stays With those that have just ended.
 * @property {number[]} doing How many are doing each thing.
 * @property {number} extras Those of them who are only counted.
 * @property {Record<string, number>} servers How many are in each state.
 * @property {string[]} seats The state of each, if they are drawn one by one.
 * @property {number} level
 */

/** @typedef {{x: number, y: number, width: number, height: number}} Rectangle */

export {};
