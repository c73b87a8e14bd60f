import { part } from "./dom.js";
import { Player } from "./player.js";

const player = new Player(JSON.parse(part("screening").textContent ?? ""));
const { transport, controls, panel } = player;

/** @type {Record<string, (() => void) | undefined>} */
const ACTIONS = {
  " ": () => transport.toggle(),
  ArrowLeft: () => player.step(-1),
  ArrowRight: () => player.step(1),
  ArrowUp: () => controls.speedUp(1),
  ArrowDown: () => controls.speedUp(-1),
  Home: () => transport.seek(-Infinity),
  End: () => transport.seek(Infinity),
  n: () => player.selectNext(1),
  p: () => player.selectNext(-1),
  Escape: () => panel.open(null),
};

/**
 * Whether the control that has the focus has its own use for the key.
 * @param {KeyboardEvent} event
 */
function isTaken({ key, target }) {
  if (target instanceof HTMLSelectElement) return key !== "Escape";
  if (target instanceof HTMLInputElement) return key.startsWith("Arrow");
  return target instanceof HTMLButtonElement && key === " ";
}

addEventListener("keydown", (event) => {
  const action = ACTIONS[event.key.length === 1 ? event.key.toLowerCase() : event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey || isTaken(event)) return;
  event.preventDefault();
  action();
});

/** Stops at the time in an address that ends like "#t=12.5", and says whether it has one. */
function followAddress() {
  const time = Number.parseFloat(new URLSearchParams(location.hash.slice(1)).get("t") ?? "");
  if (Number.isNaN(time)) return false;
  transport.pause();
  transport.seek(time);
  return true;
}

addEventListener("hashchange", followAddress);
if (!followAddress() && !matchMedia("(prefers-reduced-motion: reduce)").matches) transport.play();
