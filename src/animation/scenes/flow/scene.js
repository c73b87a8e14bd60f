/** @import { Film, Host, LegendEntry, Scene, View } from "../../player/types.js" */
/** @import { Dot } from "./dots.js" */
/** @import { Census, FlowData } from "./types.js" */
import { stepAmong } from "../../player/search.js";
import { listCounts, presentIn, takeCensus, waitingIn } from "./census.js";
import { Coloring } from "./coloring.js";
import { DiagramPainter } from "./diagram.js";
import { paintDots, paintSelection, placeDots } from "./dots.js";
import { layOutFloor } from "./floor.js";
import { Geometry } from "./geometry.js";
import { Script } from "./script.js";
import { COUNTLESS, DOING, JOB_STATES, SERVER_COLORS } from "./states.js";
import { tellStory } from "./story.js";

/**
 * A short stay lasts two seconds, or less if that would make the stage too busy to follow.
 * @param {Film} film
 * @param {Script} script
 */
function choosePace({ from, to }, { stays, instants }) {
  const lengths = stays
    .filter((stay) => stay.doing >= DOING.served && !stay.isElsewhere && stay.to <= to && stay.to > stay.from)
    .map((stay) => stay.to - stay.from);
  const byStays = (Float64Array.from(lengths).sort()[lengths.length >> 2] ?? Infinity) / 2;
  const gap = (to - from) / instants.length;
  return Math.min(byStays, Math.max(Math.sqrt(byStays * gap), byStays / 5), (to - from) / 15);
}

/**
 * What there is to be seen in this film, beside the entities' colours.
 * @param {FlowData} data
 * @param {Script} script
 */
function legendOfStates(data, { stays, spots }) {
  const states = new Set(stays.map((stay) => JOB_STATES[stay.servers]));
  data.spots.forEach((spot, place) => {
    if (spot.kind !== "servers") return;
    const { duty, extras } = spots[place];
    for (const { servers } of extras.values()) states.add(JOB_STATES[servers]);
    if (spot.peakServers >= COUNTLESS) return;
    states.add("idle");
    if (duty.values.some(({ down }) => down > 0)) states.add("down");
    if (spot.pitch > 0 && duty.values.slice(1).some(({ onDuty }) => onDuty < spot.peakServers)) states.add("off duty");
  });
  /** @type {LegendEntry[]} */
  const entries = [];
  if (stays.some((stay) => stay.actor?.flow.isRepair)) entries.push({ label: "repair", color: "ink" });
  if (stays.some((stay) => stay.isElsewhere && stay.actor)) {
    entries.push({ label: "place kept for one who is elsewhere", color: "soft", shape: "ring" });
  }
  if (spots.some(({ extras }) => [...extras.values()].some(({ doing }) => doing !== DOING.nothing))) {
    entries.push({ label: "only counted", color: "c7" });
  }
  for (const [state, color] of Object.entries(SERVER_COLORS)) {
    if (states.has(state)) entries.push({ label: state, color, shape: `server ${state.replace(" ", "-")}` });
  }
  return entries;
}

/** @implements {Scene} */
class FlowScene {
  /** @type {Dot[]} As last drawn. */
  #dots = [];
  /** @type {{time: number, census: Census[]} | null} */
  #latest = null;
  /** @type {HTMLImageElement | null} */
  #picture = null;
  #film;
  #host;
  #script;
  #coloring;
  #geometries;
  #geometry;
  #actors;
  #spotsOf;

  /**
   * @param {Film<FlowData>} film
   * @param {Host} host
   */
  constructor(film, host) {
    const { data } = film;
    this.#film = film;
    this.#host = host;
    this.#script = new Script(film);
    this.#coloring = new Coloring(data, this.#script.stays);
    this.#actors = new Map(this.#script.actors.map((actor) => [actor.key, actor]));
    this.#spotsOf = data.nodes.map((_, node) => [...data.spots.keys()].filter((at) => data.spots[at].node === node));
    this.pace = choosePace(film, this.#script);
    this.colorings = this.#coloring.choices;
    const hasPositions = data.nodes.some((node) => node.position);
    const layouts = hasPositions || !film.layouts ? [layOutFloor(data, null)] : Object.values(film.layouts);
    this.#geometries = layouts.map((layout) => new Geometry(data, layout));
    this.#geometry = this.#geometries[0];
    this.note = layouts[0].routes.length < data.edges.length ? "The ways are too tangled to draw." : "";
    if (data.background && hasPositions) this.#loadPicture();
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  size(width, height) {
    const fit = (/** @type {Geometry} */ { layout }) => Math.min(width / layout.width, height / layout.height, 1);
    this.#geometry = this.#geometries.reduce((best, other) => (fit(other) > 1.15 * fit(best) ? other : best));
    return this.#geometry.layout;
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {View} view
   */
  draw(context, view) {
    const [{ data }, script, geometry, { time }] = [this.#film, this.#script, this.#geometry, view];
    // No glide lasts a second.
    const stays = script.index.between(time - view.speed, time).filter(({ to }) => to > time || view.glided(to) < 1);
    const census = takeCensus(data, script, stays, time);
    const grids = script.spots.map(({ peaks }, place) => geometry.grid(place, peaks.about(time)));
    this.#latest = { time, census };
    const painter = new DiagramPainter(context, data, geometry, view);
    if (this.#picture) painter.background(this.#picture);
    painter.arrows();
    this.#spotsOf.forEach((spots, node) => {
      if (spots.length > 0) painter.box(node, spots, census, grids);
      else painter.terminal(node, script.counts[node].at(time));
    });
    this.#dots = placeDots(data, geometry, { stays, census, grids }, view);
    paintDots(context, this.#dots, view, this.#coloring.by(view.colorBy));
    let selected = this.#actors.get(view.selected ?? "");
    while (selected) {
      const own = selected;
      paintSelection(context, this.#dots.filter((dot) => dot.stay?.actor === own), view);
      selected = own.stays.find((stay) => stay.carrier && stay.from <= time && time < stay.to)?.carrier ?? undefined;
    }
  }

  /**
   * @param {number} time
   * @param {number} direction
   */
  step(time, direction) {
    return stepAmong(this.#script.instants, time, direction);
  }

  /** @param {number} time */
  levels(time) {
    const all = this.#census(time);
    const levelOf = (/** @type {number} */ place, /** @type {boolean} */ ofStock) => {
      const { kind } = this.#film.data.spots[place];
      if (ofStock) return all[place].level;
      return kind === "queue" ? waitingIn(all[place]) : kind === "crowd" ? presentIn(all[place]) : 0;
    };
    return this.#film.data.charted.map(([node, ofStock]) =>
      this.#spotsOf[node].reduce((sum, place) => sum + levelOf(place, ofStock), 0),
    );
  }

  /** @param {number} time */
  counts(time) {
    return listCounts(this.#film.data, this.#script, this.#census(time), time);
  }

  /** @param {string} colorBy */
  legend(colorBy) {
    return [...this.#coloring.legend(colorBy), ...legendOfStates(this.#film.data, this.#script)];
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  pick(x, y) {
    let [key, nearest] = [/** @type {string | null} */ (null), 16];
    for (const dot of this.#dots) {
      const distance = Math.hypot(dot.x - x, dot.y - y);
      if (dot.stay?.actor && distance < nearest) [key, nearest] = [dot.stay.actor.key, distance];
    }
    return key;
  }

  /** @param {number} time */
  keys(time) {
    const stays = this.#script.index.between(time, time).filter((stay) => stay.to > time);
    const actors = stays.flatMap(({ actor }) => actor ?? []);
    return actors.sort((one, other) => one.arrived - other.arrived).map(({ key }) => key);
  }

  /**
   * @param {string} key
   * @param {number} time
   */
  story(key, time) {
    const actor = this.#actors.get(key);
    return actor ? tellStory(actor, this.#film, this.#host, time) : null;
  }

  /** @param {number} time */
  #census(time) {
    if (this.#latest?.time === time) return this.#latest.census;
    return takeCensus(this.#film.data, this.#script, this.#script.index.between(time, time), time);
  }

  #loadPicture() {
    const picture = new Image();
    picture.addEventListener("load", () => {
      if (picture.width === 0) return;
      this.#picture = picture;
      this.#geometries = [new Geometry(this.#film.data, layOutFloor(this.#film.data, picture))];
      this.#host.rearrange();
    });
    picture.src = this.#film.data.background;
  }
}

/** @type {(film: Film<FlowData>, host: Host) => Scene} */
export const createFlowScene = (film, host) => new FlowScene(film, host);
