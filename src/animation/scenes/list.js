/** @import { Film, Host, Scene } from "../player/types.js" */
import { createFlowScene } from "./flow/scene.js";

/**
 * By the name that a film gives.
 * @type {Record<string, (film: Film, host: Host) => Scene>}
 */
export const scenes = {
  flow: createFlowScene,
};
