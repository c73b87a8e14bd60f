// What the server and the page say to each other.

/**
 * A slider's number, the numbers of some bars, or the `value` of one of a control's choices. A bar that is null
 * stays as the base has it.
 * @typedef {number | (number | null)[] | string} Value
 */

/**
 * The parameters that differ from the base.
 * @typedef {Record<string, Value>} Settings
 */

/** @typedef {{name: string, settings: Settings}} Scenario */

/**
 * @typedef {object} Choice
 * @property {string} value
 * @property {string} label
 * @property {number[]} numbers Where it puts the slider or the bars; empty if it cannot.
 * @property {boolean[]} follows For each of those, whether other parameters decide it.
 * @property {number} rank The order in which to show it.
 */

/**
 * @typedef {object} Control
 * @property {string} name
 * @property {string} label
 * @property {string} hint
 * @property {"number" | "factor" | "bars" | "choice"} kind
 * @property {string} unit
 * @property {number} from
 * @property {number} to
 * @property {number} step
 * @property {string[]} keys The time of each bar; empty texts for a list.
 * @property {Choice[]} choices The file's values, the base's first.
 */

/** @typedef {{name: string, label: string, group: string, unit: string, better: string}} Metric */

/**
 * @typedef {object} Model
 * @property {string} name
 * @property {string} file
 * @property {number} replications
 * @property {number} maxReplications
 * @property {number} maxPins
 * @property {string} seed
 * @property {Control[]} controls
 * @property {Scenario[]} scenarios
 * @property {Metric[]} metrics
 */

/** @typedef {{revision: number, error: string, model?: Model}} ModelState */

/**
 * @typedef {object} Answer
 * @property {"answer"} kind
 * @property {boolean} final
 * @property {string} id By which a final one's report, results or animation are fetched.
 * @property {string} command
 * @property {string} [subtitle]
 * @property {string[]} [parts] Sections of the report, as HTML in which the server has escaped all names.
 * @property {Settings} [values] Of all the parameters, as the present settings made them.
 * @property {Settings} [best] The same for the best that a search found.
 */

/**
 * @typedef {Answer
 *   | {kind: "progress", stage: string, done: number, total: number}
 *   | {kind: "error", message: string}} Message
 */

export {};
