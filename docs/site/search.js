// Adapts the theme's search. The build puts the text of the theme's worker before this, as `searchWorker`.
/* global searchWorker */

const STOP_WORDS = /^(.|an|and|are|can|do|does|for|from|how|in|is|it|my|of|on|or|the|to|what|with)$/;

/**
 * The theme matches the beginnings of words, so cutting off an ending finds the word's other forms too.
 * @param {string} word
 */
function stem(word) {
  const spelt = word.replace(/(optim|util|minim|maxim|initial)is/, "$1iz").replace("center", "centre");
  return spelt.replace(/^([a-z]{4,}?)(ies|ing|ions?|ments?|ed|es|s|e|y)$/, "$1");
}

/**
 * Signs are dropped, since the theme would read those of `--precision` or `key:` as operators.
 * @param {string} query
 */
function tidied(query) {
  const text = query.toLowerCase().replace("pre-empt", "preempt").replace("warmup", "warm");
  const words = text.match(/[\p{L}\d_]+/gu) ?? [];
  const telling = words.filter((word) => !STOP_WORDS.test(word));
  return (telling.length > 0 ? telling : words).map(stem).join(" ");
}

// A page that was opened from a disk may not start a worker from a file, but may from a text.
window.Worker = class extends Worker {
  constructor() {
    super(URL.createObjectURL(new Blob([searchWorker], { type: "text/javascript" })));
  }

  /** @param {{type: number, data: unknown}} message A query is the only message whose data is a text. */
  postMessage(message) {
    super.postMessage(typeof message.data === "string" ? { ...message, data: tidied(message.data) } : message);
  }
};
