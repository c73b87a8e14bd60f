/** @import {Answer, Message} from "./types.js" */
import { button, element, showFault } from "./dom.js";
import { Runner } from "./server.js";

/**
 * A section of the report. The page's policy forbids styles in markup, so they are set from here.
 * @param {string} markup From the server, which has escaped every quote in users' text.
 * @param {Element | undefined} before The section that it replaces, whose folds stay open.
 */
function sectionFrom(markup, before) {
  const template = element("template");
  template.innerHTML = markup.replaceAll(' style="', ' data-style="');
  const section = document.adoptNode(template.content).children[0];
  for (const styled of section.querySelectorAll("[data-style]")) {
    const { style, dataset } = /** @type {HTMLElement | SVGElement} */ (styled);
    style.cssText = dataset.style ?? "";
  }
  // Several views have the same sections at once.
  section.className = "part";
  section.setAttribute("data-part", section.id);
  section.removeAttribute("id");
  const title = (/** @type {Element} */ fold) => fold.firstElementChild?.firstChild?.textContent;
  const wasOpen = new Map([...(before?.querySelectorAll("details") ?? [])].map((fold) => [title(fold), fold.open]));
  for (const fold of section.querySelectorAll("details")) fold.open = wasOpen.get(title(fold)) ?? fold.open;
  return section;
}

/** One view: its latest answer, which stays until there is another, and how its run is going. */
export class Sheet {
  /** @type {Answer | null} */
  answer = null;
  /** Above the answer, for the view's own controls. */
  tools = element("div", { class: "tools" });
  whole;
  #runner = new Runner((message, isLatest) => this.#hear(message, isLatest));
  #words = element("span", { role: "status" });
  #progress = element("span");
  #bar = element("i");
  #fault = element("div", { class: "fault", role: "alert", hidden: true });
  #body = element("div", { class: "parts" });
  #command = element("pre", { tabindex: 0 });
  #results = element("a", { download: "results.json" }, "Download all the results, as JSON");
  #view;
  #changed;

  /**
   * @param {string} view
   * @param {(answer?: Answer) => void} changed Is given each answer.
   */
  constructor(view, changed) {
    this.#view = view;
    this.#changed = changed;
    const stop = button("Stop", () => this.stop(), { class: "quiet" });
    const underWay = element("div", { class: "under-way" }, this.#progress, stop, this.#bar);
    const status = element("div", { class: "status" }, this.#words, underWay);
    const repeat = element("div", { class: "repeat" }, element("h3", {}, "The command that gives the same"));
    repeat.append(this.#command, view === "animation" ? "" : this.#results);
    const attributes = { id: `view-${view}`, class: "sheet", role: "tabpanel", "data-state": "idle", hidden: true };
    this.whole = element("div", attributes, this.tools, status, this.#fault, this.#body, repeat);
  }

  /** One of idle, waiting, narrowing, done, stopped, failed and stale. */
  get state() {
    return this.whole.dataset.state;
  }

  /** @param {object} question */
  ask(question) {
    this.#enter("waiting");
    this.#bar.style.setProperty("--done", "0");
    this.#progress.textContent = "Running…";
    this.#runner.ask({ ...question, view: this.#view });
  }

  /**
   * The answer no longer fits the settings or the file, and stays as it is.
   * @param {string} words
   */
  outdate(words) {
    this.#runner.cancel();
    showFault(this.#fault, "", "");
    this.#words.textContent = this.answer ? words : "";
    this.#enter("stale");
  }

  stop() {
    if (this.state === "waiting") this.outdate("Stopped. This is the answer for earlier settings.");
    if (this.state !== "narrowing") return;
    this.#runner.cancel();
    this.#words.textContent = `Stopped early. ${this.answer?.subtitle ?? ""}`;
    this.#enter("stopped");
  }

  /** Scrolls the start of its answer or its error up to the middle, if it is lower. */
  reveal() {
    const below = this.#words.getBoundingClientRect().top - innerHeight / 2;
    if (below > 0) scrollBy(0, below);
  }

  /**
   * @param {string} title
   * @param {string} message
   */
  complain(title, message) {
    showFault(this.#fault, title, message);
  }

  /**
   * @param {string} state
   * @param {Answer} [answer]
   */
  #enter(state, answer) {
    this.whole.dataset.state = state;
    this.#body.setAttribute("aria-busy", String(state === "waiting" || state === "narrowing"));
    this.#changed(answer);
  }

  /**
   * @param {Message} message
   * @param {boolean} isLatest
   */
  #hear(message, isLatest) {
    if (message.kind === "answer") {
      this.#show(message);
      this.#enter(message.final && isLatest ? "done" : "narrowing", message);
      if (isLatest) return;
      // While a slider moves and answers keep up, the wait before they are dimmed starts again with each.
      this.#body.getAnimations();
      this.#enter("waiting");
    } else if (message.kind === "progress") {
      this.#bar.style.setProperty("--done", String(message.done / Math.max(message.total, 1)));
      const count = `${Math.floor(message.done).toLocaleString("en")} of ${message.total.toLocaleString("en")}`;
      this.#progress.textContent = message.stage === "charts" ? "Drawing charts…" : `${count} ${message.stage}…`;
    } else if (isLatest) {
      this.complain("There is no answer for these settings", message.message);
      this.#words.textContent = this.answer ? "This is the last good answer." : "";
      this.#enter("failed");
    }
  }

  /** @param {Answer} answer */
  #show(answer) {
    this.answer = answer;
    showFault(this.#fault, "", "");
    this.#words.textContent = answer.subtitle ?? "";
    this.#command.textContent = answer.command;
    this.#results.href = `results?id=${answer.id}`;
    this.#results.hidden = !answer.final;
    if (!answer.parts) {
      const source = `animation?id=${answer.id}`;
      this.#body.replaceChildren(element("iframe", { src: source, title: "The animation", allow: "fullscreen" }));
      return;
    }
    const before = [...this.#body.children];
    const formerly = (/** @type {string} */ markup) =>
      before.find((part) => markup.startsWith(`<section id="${part.getAttribute("data-part")}"`));
    this.#body.replaceChildren(...answer.parts.map((markup) => sectionFrom(markup, formerly(markup))));
  }
}
