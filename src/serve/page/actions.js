/** @import {State} from "./state.js" */
/** @import {Views} from "./views.js" */
import { download, find } from "./dom.js";
import { request, wordsFor } from "./server.js";

/**
 * The buttons that take something away from the page. Gives the function that keeps them up to date.
 * @param {State} state
 * @param {Views} views
 */
export function connectActions(state, views) {
  const [copy, report, yaml] = ["#copy", "#report", "#yaml"].map((id) => find(id, HTMLButtonElement));
  const stem = () => state.model.file.replace(/\.[^.]*$/, "");
  const isAnimation = () => views.front.whole.id === "view-animation";

  /**
   * @param {Promise<Response>} response
   * @param {string} name
   */
  const save = (response, name) =>
    response
      .then(async (whole) => download(await whole.blob(), name))
      .catch((error) => views.front.complain("It could not be downloaded", wordsFor(error)));

  report.addEventListener("click", () => {
    const what = isAnimation() ? "animation" : "report";
    void save(request(what, { query: { id: views.front.answer?.id ?? "" } }), `${stem()}-${what}.html`);
  });
  yaml.addEventListener("click", () => {
    void save(request("model.yaml", { question: state.question() }), `${stem()}-scenarios.yaml`);
  });
  copy.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(views.front.answer?.command ?? "");
      copy.textContent = "Copied";
      setTimeout(() => (copy.textContent = "Copy command"), 1500);
    } catch {
      const command = find(".sheet:not([hidden]) .repeat pre", HTMLElement);
      command.scrollIntoView({ block: "center" });
      getSelection()?.selectAllChildren(command);
    }
  });
  yaml.disabled = false;
  return () => {
    copy.disabled = !views.front.answer;
    report.disabled = !views.front.answer?.final;
    report.textContent = isAnimation() ? "Animation" : "Report";
    report.setAttribute("aria-label", `Download the ${report.textContent.toLowerCase()}`);
  };
}
