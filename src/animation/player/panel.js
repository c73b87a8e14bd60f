/** @import { Stage } from "./stage.js" */
/** @import { Story } from "./types.js" */
/** @import { Words } from "./words.js" */
import { iconButton, make, part } from "./dom.js";
import { numberText } from "./words.js";

const MAX_LINES = 200;
const KEYS = [
  ["Space", "Play or pause"],
  ["← →", "Step back or forward"],
  ["↑ ↓", "Faster or slower"],
  ["Home End", "Go to the start or the end"],
  ["N P", "Tell the next or the previous one’s story"],
  ["Esc", "Close this panel"],
];

/** What is told beside the stages: a story, the counts or the keys. */
export class Panel {
  /** @type {"story" | "counts" | "keys" | null} */
  topic = null;
  /** @type {string | null} */
  selected = null;
  #element = part("panel");
  #body = make("div");
  /** What the body was last made from. */
  #shown = "";
  #words;
  #transport;

  /**
   * @param {Words} words
   * @param {{seek: (time: number) => void, redraw: () => void}} transport
   */
  constructor(words, transport) {
    this.#words = words;
    this.#transport = transport;
    this.#element.append(iconButton("close", "Close", () => this.open(null)), this.#body);
  }

  /**
   * @param {Panel["topic"]} topic
   * @param {string | null} selected
   */
  open(topic, selected = null) {
    this.topic = topic;
    this.selected = selected;
    this.#element.hidden = topic === null;
    this.#transport.redraw();
  }

  /**
   * @param {Stage[]} stages
   * @param {number} time
   */
  show(stages, time) {
    const titles = stages.map((stage) => (stages.length > 1 ? stage.film.title : ""));
    if (this.topic === "keys") this.#fill(KEYS, () => [make("h3", {}, "Keys"), table([], KEYS)]);
    if (this.topic === "counts") {
      const counts = stages.map((stage) => stage.scene.counts(time));
      this.#fill([titles, counts], () => [make("h3", {}, "Counts"), countsTable(titles, counts)]);
    }
    if (this.topic !== "story") return;
    const stories = stages.map((stage) => stage.scene.story?.(this.selected ?? "", time) ?? null);
    this.#fill([titles, stories, this.#words.grain], () => [
      make("h3", {}, stories.find((story) => story)?.title ?? ""),
      ...stories.flatMap((story, place) => this.#tell(story, titles[place])),
    ]);
    for (const line of this.#body.querySelectorAll("li")) {
      line.classList.toggle("later", Number(line.dataset.time) > time);
    }
  }

  /**
   * @param {unknown} source
   * @param {() => Node[]} makeNodes
   */
  #fill(source, makeNodes) {
    const shown = JSON.stringify(source);
    if (shown !== this.#shown) this.#body.replaceChildren(...makeNodes());
    this.#shown = shown;
  }

  /**
   * @param {Story | null} story
   * @param {string} title
   */
  #tell(story, title) {
    const heading = title ? [make("h4", {}, title)] : [];
    if (!story) return [...heading, make("p", {}, "Not in this scenario’s span.")];
    let lastDay = "";
    const lines = story.lines.slice(0, MAX_LINES).map(({ time, text }) => {
      const [day, hour] = this.#words.dayAndHour(time);
      const when = day === lastDay ? [hour] : [day, make("br"), hour];
      lastDay = day;
      const button = make("button", { type: "button", title: "Go to this time" }, ...when);
      button.addEventListener("click", () => this.#transport.seek(time));
      return make("li", { "data-time": String(time) }, button, make("span", {}, text));
    });
    const more = story.lines.length - lines.length;
    return [
      ...heading,
      ...story.facts.map((fact) => make("p", {}, fact)),
      make("ol", {}, ...lines),
      ...(more > 0 ? [make("p", {}, `And ${numberText(more)} more.`)] : []),
    ];
  }
}

/**
 * @param {string[]} titles
 * @param {string[][]} rows
 */
function table(titles, rows) {
  const head = make("tr", {}, make("td"), ...titles.map((title) => make("th", { scope: "col" }, title)));
  const body = rows.map(([label, ...cells]) =>
    make("tr", {}, make("th", { scope: "row" }, label), ...cells.map((cell) => make("td", {}, cell))),
  );
  return make("table", {}, ...(titles.length > 1 ? [make("thead", {}, head)] : []), make("tbody", {}, ...body));
}

/**
 * @param {string[]} titles
 * @param {[string, number][][]} counts For each stage.
 */
function countsTable(titles, counts) {
  const columns = counts.map((own) => new Map(own));
  const labels = new Set(counts.flat().map(([label]) => label));
  const cell = (/** @type {number | undefined} */ count) => (count === undefined ? "" : numberText(count));
  return table(titles, [...labels].map((label) => [label, ...columns.map((column) => cell(column.get(label)))]));
}
