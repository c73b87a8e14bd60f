/** @import { Film, Host, Scene } from "../player/types.js" */
import { CircuitScene } from "./circuit/scene.js";
import { EpidemicScene } from "./epidemic/scene.js";
import { createFlowScene } from "./flow/scene.js";
import { TrafficScene } from "./traffic/scene.js";

/**
 * By the name that a film gives.
 * @type {Record<string, (film: Film, host: Host) => Scene>}
 */
export const scenes = {
  circuit: (film, host) => new CircuitScene(film, host),
  epidemic: (film, host) => new EpidemicScene(film, host),
  flow: createFlowScene,
  traffic: (film, host) => new TrafficScene(film, host),
};
