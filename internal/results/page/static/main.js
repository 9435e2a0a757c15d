// Starts the panels, and shows whether the page is up to date.

import { poll, Refusal } from "./api.js";
import { byId, setText } from "./dom.js";
import { showFigures } from "./figures.js";
import { showFindings, startFindings } from "./findings.js";
import { clock } from "./format.js";
import { startHeatmap } from "./heatmap.js";
import { startHits } from "./hits.js";
import { showResults, startResults } from "./results.js";
import { showRules } from "./rules.js";
import { asChosen, showRuns, startRuns } from "./runs.js";
import { showTimeline } from "./timeline.js";

const IDLE_AFTER_SECONDS = 15;

let updatedAt = 0;

/**
 * @param {"live" | "ended" | "idle" | "stalled" | "outage"} state
 * @param {string} text
 */
function showState(state, text) {
  document.body.dataset.state = state;
  setText(byId("status"), text);
  byId("outage").hidden = state !== "outage" && state !== "stalled";
}

/** @param {import("./api.js").Run} run */
function showRun(run) {
  updatedAt = Date.now();
  setText(byId("outage"), run.stalled);
  setText(byId("shortage"), `Warning: ${run.shortage}.`);
  byId("shortage").hidden = !run.shortage || Boolean(run.stalled);
  if (run.stalled) showState("stalled", "Stalled");
  else if (run.samples === 0) showState("idle", "Waiting for reads");
  else if (run.ended) showState("ended", "Run ended");
  else if (run.idle > IDLE_AFTER_SECONDS) showState("idle", "Idle");
  else showState("live", "Live");
  showFindings(run);
  showResults(run);
  showRuns(run);
  showFigures(run);
  showTimeline(run);
  showRules(run);
}

/** @param {unknown} error */
function showOutage(error) {
  const cause = error instanceof Refusal ? error.message : "motifwatch is not answering.";
  const age = updatedAt ? ` What you see is from ${clock(updatedAt)}.` : "";
  setText(byId("outage"), `${cause}${age} Trying again…`);
  showState("outage", "Disconnected");
  document.title = "Disconnected · motifwatch";
}

const refresh = poll("api/run", { query: asChosen, show: showRun, fail: showOutage, inBackground: true });
byId("timeline-span").addEventListener("change", refresh);
startRuns(refresh);
const listHits = startHits();
startFindings(listHits);
startHeatmap(listHits);
startResults(listHits);
