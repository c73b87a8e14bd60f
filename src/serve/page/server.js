/** @import {Message, ModelState} from "./types.js" */

export const example = new URLSearchParams(location.search).get("example") ?? "";

/** A run that has not answered yet is given so many milliseconds before a later question cancels it. */
const GRACE = 150;
const POLL_INTERVAL = 300;

/**
 * Throws an Error with the server's words if it refuses.
 * @param {string} path
 * @param {{query?: Record<string, string>, question?: object, signal?: AbortSignal}} [options]
 */
export async function request(path, { query, question, signal } = {}) {
  const address = `${path}?${new URLSearchParams({ example, ...query })}`;
  const body = question && JSON.stringify(question);
  const response = await fetch(address, { method: body ? "POST" : "GET", body, signal });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @param {unknown} error */
export function wordsFor(error) {
  if (error instanceof Error && !(error instanceof TypeError)) return error.message;
  return "Saltus does not answer. If it has ended, start it again and open the address that it prints.";
}

/**
 * Tells of each new state of the model's files, and of the server's falling silent, for ever.
 * @param {(state: ModelState) => void} changed
 * @param {(words: string) => void} lost
 */
export async function watchModel(changed, lost) {
  let since = 0;
  for (;;) {
    /** @type {ModelState | null} */
    const state = await request("model", { query: { since: String(since) } })
      .then((response) => response.json())
      .catch((error) => {
        lost(wordsFor(error));
        since = 0;
        return null;
      });
    if (state && state.revision !== since) {
      since = state.revision;
      changed(state);
    }
    await new Promise((resolve) => setTimeout(resolve, state ? POLL_INTERVAL : 10 * POLL_INTERVAL));
  }
}

/**
 * @param {Response} response
 * @returns {AsyncGenerator<Message>}
 */
async function* messagesOf(response) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let piece = await reader?.read(); piece && !piece.done; piece = await reader?.read()) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}

/** Has one question running at a time. To drop a connection is what cancels its run. */
export class Runner {
  /** @type {AbortController | null} */
  #flight = null;
  /** @type {object | null} */
  #next = null;
  #isInGrace = false;
  #timer = 0;
  #hear;

  /** @param {(message: Message, isLatest: boolean) => void} hear */
  constructor(hear) {
    this.#hear = hear;
  }

  /**
   * If each move of a slider cancelled the run at once, no answer would come until it stopped.
   * @param {object} question
   */
  ask(question) {
    this.#next = question;
    if (!this.#isInGrace) this.#endGrace();
  }

  cancel() {
    clearTimeout(this.#timer);
    this.#flight?.abort();
    this.#next = null;
    this.#isInGrace = false;
  }

  #endGrace() {
    const question = this.#next;
    this.#isInGrace = false;
    if (!question) return;
    this.cancel();
    this.#flight = new AbortController();
    this.#isInGrace = true;
    this.#timer = setTimeout(() => this.#endGrace(), GRACE);
    void this.#run(question, this.#flight.signal);
  }

  /**
   * @param {object} question
   * @param {AbortSignal} signal
   */
  async #run(question, signal) {
    try {
      for await (const message of messagesOf(await request("run", { question, signal }))) {
        if (signal.aborted) return;
        this.#hear(message, !this.#next);
        if (message.kind === "progress") continue;
        this.#endGrace();
        if (message.kind === "error" || message.final) return;
      }
      throw new TypeError("the reply was cut short");
    } catch (error) {
      if (!signal.aborted) this.#hear({ kind: "error", message: wordsFor(error) }, !this.#next);
    }
  }
}
