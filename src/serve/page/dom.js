/**
 * Makes an element. Strings among the children are text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean>} [attributes] Those that are false are left out.
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) made.setAttribute(name, value === true ? "" : String(value));
  }
  made.append(...children);
  return made;
}

/**
 * A part of index.html.
 * @template {Element} Kind
 * @param {string} selector
 * @param {new () => Kind} kind
 */
export function find(selector, kind) {
  const found = document.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`the page has no ${selector}`);
  return found;
}

/**
 * @param {string} text
 * @param {() => void} act
 * @param {Record<string, string | boolean>} [attributes]
 */
export function button(text, act, attributes = {}) {
  const made = element("button", { type: "button", ...attributes }, text);
  made.addEventListener("click", act);
  return made;
}

/**
 * @param {string} label
 * @param {number | ""} value
 */
export function numberBox(label, value) {
  return element("input", { type: "number", step: "any", required: true, "aria-label": label, value });
}

/**
 * @param {string} label
 * @param {[string, string][]} options Values, each with its words.
 */
export function menu(label, options) {
  const items = options.map(([value, words]) => element("option", { value }, words));
  return element("select", { "aria-label": label }, ...items);
}

/**
 * Without the error of binary fractions.
 * @param {number} number
 */
export function tidy(number, digits = 12) {
  return Number.isInteger(number) ? number : Number(number.toPrecision(digits));
}

/**
 * @param {Blob} contents
 * @param {string} name
 */
export function download(contents, name) {
  const address = URL.createObjectURL(contents);
  element("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

/**
 * Fills a box for errors, or hides it if there is no message.
 * @param {HTMLElement} box
 * @param {string} title
 * @param {string} message
 */
export function showFault(box, title, message) {
  box.hidden = !message;
  if (!message) box.replaceChildren();
  if (!message || box.textContent === title + message) return;
  // Sentences may wrap, but a line of the model must stay above its caret.
  const pieces = message.split(/^(.*\n *\^.*\n?)/m);
  const parts = pieces.map((piece, place) => (place % 2 === 0 ? piece : element("span", { class: "source" }, piece)));
  box.replaceChildren(element("h3", {}, title), element("pre", {}, ...parts));
}
