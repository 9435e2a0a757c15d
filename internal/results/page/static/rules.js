// Each rule's progress toward its threshold, and the latest alerts.

import { byId, label, make, setChildren, setText } from "./dom.js";
import { clock, counted, duration, whole } from "./format.js";

/** @typedef {import("./api.js").Rule} Rule */

const LATEST_FOUND = 5;

/**
 * @param {string} name
 * @param {number} share
 * @param {string} figure
 * @param {boolean} firing
 */
function progress(name, share, figure, firing) {
  const bar = make("span", "bar");
  bar.style.setProperty("--share", `${Math.round(100 * Math.min(share, 1))}%`);
  return make("div", firing ? "progress firing" : "progress", label(name), bar, make("span", "", figure));
}

/** @param {import("./api.js").Kind} kind Its alerts are good news, and so are neither red nor counted in the title. */
const isNews = (kind) => kind === "covered" || kind === "run_ended";

/** @param {Rule} rule */
function progressRows(rule) {
  if (rule.kind === "run_ended") return [];
  if (rule.kind === "covered") {
    const samples = (rule.leaders ?? []).filter((leader) => leader.firing).map((leader) => leader.sample);
    const more = rule.firing > samples.length ? ` and ${whole(rule.firing - samples.length)} more` : "";
    return [make("p", "muted covered-samples", samples.length ? samples.join(", ") + more : "No sample has enough reads yet.")];
  }
  if (rule.kind === "stall") {
    return [progress("Time without reads", rule.quiet / rule.threshold, duration(rule.quiet), rule.firing > 0)];
  }
  const outOf = (/** @type {number} */ reads) => `${whole(reads)} / ${whole(rule.threshold)}`;
  const fired = rule.kind === "found" ? "found" : "fired";
  if (!rule.leaders) return [progress("No such reads", 0, outOf(0), false)];
  // The findings are all at the top of the page.
  const leaders = rule.leaders.filter((leader, i) => rule.kind !== "found" || !leader.firing || i < LATEST_FOUND);
  return leaders.map(({ sample, motif, reads, firing, lacking }) =>
    progress(`${sample} · ${motif}`, reads / rule.threshold, firing ? fired : (lacking ?? outOf(reads)), firing),
  );
}

/** @param {Rule} rule */
function badgeOf({ kind, firing }) {
  if (!firing) return make("span", "badge", "Watching");
  if (kind === "run_ended") return make("span", "badge news", "Ended");
  if (kind === "covered") return make("span", "badge news", `${whole(firing)} covered`);
  if (kind === "found") return make("span", "badge firing", `${whole(firing)} found`);
  return make("span", "badge firing", firing > 1 ? `${whole(firing)} firing` : "Firing");
}

/** @param {import("./api.js").Alert} alert */
function alertItem({ state, kind, contamination, time, text }) {
  let look = state;
  if (state === "firing" && contamination) look = "contamination";
  else if (state === "firing" && isNews(kind)) look = "news";
  return make("li", look, make("time", "", clock(time)), make("span", "", text));
}

/** @param {Rule} rule */
function ruleItem(rule) {
  const heading = make("div", "rule-heading", make("h3", "clipped", rule.name), make("span", "muted", rule.condition), badgeOf(rule));
  const item = make("li", "", heading, ...progressRows(rule));
  if (rule.webhook.error) item.append(make("p", "warning", `Not delivered: ${rule.webhook.error}`));
  if (rule.forgotten) item.append(make("p", "warning", `Out of room: ${counted(rule.forgotten, "read")} not counted.`));
  return item;
}

/** @param {import("./api.js").Run} run */
export function showRules(run) {
  const rules = (run.rules ?? []).sort((a, b) => Math.sign(b.firing) - Math.sign(a.firing));
  const alerts = (run.alerts ?? []).filter((alert) => !alert.run || alert.run === run.run);
  byId("rules-empty").hidden = rules.length > 0;
  setChildren(byId("rule-list"), rules.map(ruleItem));
  setChildren(byId("alert-list"), alerts.map(alertItem));
  setText(byId("announcer"), alerts[0]?.text ?? "");
  const firing = rules.reduce((sum, rule) => sum + (isNews(rule.kind) ? 0 : rule.firing), 0);
  document.title = firing ? `(${firing}) motifwatch` : "motifwatch";
}
