// What the player and the scenes know of each other. Times are in the model's unit.

/** @typedef {[number, number]} Point */

/**
 * A film's graph, as the report would lay it out.
 * @typedef {object} Layout
 * @property {number} width
 * @property {number} height
 * @property {Point[]} nodes Their centres.
 * @property {Point[]} labels Likewise, for each edge.
 * @property {Point[][]} routes For each edge, from tail to tip. None if the graph is too tangled to draw.
 */

/** @typedef {{wide: Layout, narrow: Layout}} Layouts */

/**
 * Where the nodes of a film's map lie, as in the report.
 * @typedef {object} NodeMap
 * @property {Point[]} positions East and north, from 0.
 * @property {boolean} isInvented The model gives none.
 */

/**
 * One replication, as a camera in C++ has filmed it.
 * @template [Data=any]
 * @typedef {object} Film
 * @property {string} scene
 * @property {string} title
 * @property {number} from
 * @property {number} to Beside a longer run, it may lie beyond this one's end.
 * @property {Layouts | null} layouts
 * @property {NodeMap | null} map
 * @property {Data} data
 */

/**
 * All that the page holds.
 * @typedef {object} Screening
 * @property {string} unit Its symbol, such as "min".
 * @property {number} seconds In one unit.
 * @property {number | null} clock How long after a Monday's midnight time 0 is, if there is a time of day.
 * @property {boolean} followsWarmup
 * @property {"ends" | "fails" | "asked" | "full"} ending
 * @property {Film[]} films
 */

/**
 * What the player does for a scene.
 * @typedef {object} Host
 * @property {HTMLElement} element It holds the scene's canvas; the scene may append more.
 * @property {(time: number) => string} timeText
 * @property {(duration: number) => string} durationText
 * @property {() => void} redraw
 * @property {() => void} rearrange Asks for the scene's size again.
 * @property {(time: number) => void} seek
 */

/** @typedef {Record<string, string>} Colors The stylesheet's: paper, wash, line, edge, ink, soft, c0 to c7... */

/**
 * What is to be drawn. A move that takes no time in the model may be shown as a short glide, which `glided` times.
 * @typedef {object} View
 * @property {number} time
 * @property {number} speed Model time in a second.
 * @property {boolean} playing
 * @property {(moved: number) => number} glided From 0 to 1, for a move made at that time. It is 1 once all is at rest.
 * @property {Colors} colors
 * @property {string} font The page's font family.
 * @property {number} scale CSS pixels in one of the scene's units.
 * @property {string | null} selected A key that `pick` gave, perhaps in the other scenario.
 * @property {string} colorBy One of the scene's `colorings`, or "".
 */

/**
 * @typedef {object} LegendEntry
 * @property {string} label
 * @property {string} color A key of `Colors`.
 * @property {string} [shape] The class of its swatch: "dot" by default, or "block", "line", "ring", "frame"...
 */

/** @typedef {{title: string, facts: string[], lines: {time: number, text: string}[]}} Story */

/**
 * How one kind of model is drawn.
 * @typedef {object} Scene
 * @property {number} pace The model time in a second at which it is easy to follow.
 * @property {(width: number, height: number) => {width: number, height: number}} size
 *   Its extent in its own units, on a stage of so many CSS pixels, whose height may be infinite. The player scales it
 *   to fit. The last call before `draw` holds.
 * @property {(context: CanvasRenderingContext2D, view: View) => void} draw It depends only on the view.
 * @property {(time: number, direction: number) => number} step
 *   The next (1) or the last (-1) time at which something happens; infinite if there is none.
 * @property {(time: number) => number[]} levels One for each line of the film's chart.
 * @property {(time: number) => [string, number][]} counts What is on the stage, in words and numbers.
 * @property {(colorBy: string) => LegendEntry[]} legend
 * @property {string} [note] A sentence to show under the stage.
 * @property {string[]} [colorings] What it can colour by, the usual first.
 * @property {(x: number, y: number) => string | null} [pick] The key of what was last drawn there.
 * @property {(time: number) => string[]} [keys] Of all that has a story and is on the stage.
 * @property {(key: string, time: number) => Story | null} [story]
 */

export {};
