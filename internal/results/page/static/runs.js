// The run chooser. Until someone chooses a run, the page moves on to each new one.

import { byId, make, setChildren, setText } from "./dom.js";
import { clock, runName } from "./format.js";

const chooser = /** @type {HTMLSelectElement} */ (byId("run"));

/** @type {string | null} */
let chosen = null;
/** @type {string | null} */
let shown = null;
/** @type {(() => void)[]} */
const listeners = [];

/** @type {(run: string | null) => Record<string, string>} */
const query = (run) => (run === null ? {} : { run });

/** The query for the run's summary. */
export const asChosen = () => query(chosen);

/** The query for every other panel, so that none shows another run than the summary's. */
export const inRun = () => query(shown);

/** @param {() => void} listener */
export const onRunChange = (listener) => listeners.push(listener);

/** @param {import("./api.js").Run} run */
export function showRuns(run) {
  const runs = run.runs ?? [];
  const options = runs.map(({ name, began, ended }, i) => {
    const option = make("option", "", `${runName(name)} · began ${clock(began)}${ended ? " · ended" : ""}${i === 0 && runs.length > 1 ? " · latest" : ""}`);
    option.value = name;
    return option;
  });
  setChildren(chooser, options);
  if (chooser.value !== run.run) chooser.value = run.run;
  byId("run-chooser").hidden = byId("download").hidden = runs.length === 0;
  byId("download").setAttribute("href", `api/counts?${new URLSearchParams({ run: run.run })}`);
  setText(byId("caveat"), run.caveat);
  byId("caveat").hidden = !run.caveat;
  if (shown === run.run) return;
  shown = run.run;
  for (const listener of listeners) listener();
}

/** @param {() => void} refresh Asks for the summary at once. */
export function startRuns(refresh) {
  chooser.addEventListener("change", () => {
    chosen = chooser.selectedIndex === 0 ? null : chooser.value;
    refresh();
  });
}
