/** @import {Model} from "./types.js" */
import { connectActions } from "./actions.js";
import { element, find, showFault } from "./dom.js";
import { Panel } from "./panel.js";
import { example, request, watchModel } from "./server.js";
import { State } from "./state.js";
import { Views } from "./views.js";

/** @param {{name: string, description: string}[]} examples */
function offer(examples) {
  const items = examples.map(({ name, description }) => {
    const title = element("h2", {}, name[0].toUpperCase() + name.slice(1).replaceAll("_", " "));
    return element("li", {}, element("a", { href: `?example=${name}` }, title, element("p", {}, description)));
  });
  find("#examples ul", HTMLElement).append(...items);
  find("#examples", HTMLElement).hidden = false;
}

/**
 * Joins the parts of the page, once there is a model.
 * @param {Model} first
 */
function assemble(first) {
  const state = new State(first, () => {
    panel.show();
    views.follow();
  });
  const panel = new Panel(state);
  const views = new Views(
    state,
    (found) => {
      if (found) panel.show(found);
      refreshActions();
    },
    (view) => panel.makeRoomFor(view),
  );
  const refreshActions = connectActions(state, views);
  return {
    pause: () => views.pause(),
    /**
     * @param {Model} model
     * @param {boolean} isSound
     */
    adopt(model, isSound) {
      document.title = `${model.name} · Saltus`;
      find("#live h1", HTMLElement).textContent = model.name;
      find("#file", HTMLElement).textContent = model.file;
      state.adopt(model);
      panel.build();
      panel.show();
      views.build();
      if (!isSound) views.pause();
      views.open(location.hash.slice(1));
    },
  };
}

function follow() {
  const live = find("#live", HTMLElement);
  const fault = find("#fault", HTMLElement);
  live.hidden = false;
  find("#back", HTMLElement).hidden = !example;
  /** @type {ReturnType<typeof assemble> | undefined} */
  let page;
  void watchModel(
    ({ model, error }) => {
      showFault(fault, "The model has an error. Mend it and save, and the page carries on.", error);
      if (model) (page ??= assemble(model)).adopt(model, !error);
      else find("#live h1", HTMLElement).textContent = "The model cannot be read";
      live.classList.toggle("ready", page !== undefined);
    },
    (words) => {
      showFault(fault, "The page has lost its model", words);
      page?.pause();
    },
  );
}

// The token is in a cookie by now, and need not show in the address or a screenshot.
const address = new URL(location.href);
address.searchParams.delete("token");
history.replaceState(null, "", address);

const examples = example ? [] : await (await request("examples")).json();
if (examples.length > 0) offer(examples);
else follow();
