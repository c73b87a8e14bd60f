/**
 * Makes an element. Strings among the children go in as text, never as markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** @param {string} id Of an element that the page is written with. */
export function part(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Leaves the page alone if it has that text already.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * A button with a picture, which the stylesheet draws for that class.
 * @param {string} icon
 * @param {string} label
 * @param {() => void} action
 */
export function iconButton(icon, label, action) {
  const button = make("button", { type: "button", class: `icon ${icon}`, "aria-label": label, title: label });
  button.addEventListener("click", action);
  return button;
}

/**
 * A menu with a label before it.
 * @param {string} label
 * @param {string[]} choices
 * @param {(place: number) => void} choose
 */
export function menu(label, choices, choose) {
  const select = make("select", { "aria-label": label }, ...choices.map((choice) => make("option", {}, choice)));
  select.addEventListener("change", () => choose(select.selectedIndex));
  return { select, element: make("label", {}, make("span", {}, label), select) };
}
