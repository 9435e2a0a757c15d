// Each sample's findings and what is not covered in it. One sample at a time opens, to an entry's reads or to its gaps.

import { poll } from "./api.js";
import { byId, field, make, setChildren, setText } from "./dom.js";
import { draw } from "./drawing.js";
import { counted, whole } from "./format.js";
import { inRun, onRunChange } from "./runs.js";

/**
 * @typedef {import("./api.js").Entry} Entry
 * @typedef {import("./api.js").Result} Result
 * @typedef {{sample: string, kind: string, name: string}} Choice Its kind is that of an entry, "gaps", or "more".
 */

const list = byId("finding-list");

/** @type {Choice | null} */
let chosen = null;
/** @type {import("./api.js").Drawing | null} */
let drawing = null;
/** @type {import("./api.js").Findings | null} */
let latest = null;

/** @param {Choice} choice */
const isChosen = ({ sample, kind, name }) => chosen?.sample === sample && chosen.kind === kind && chosen.name === name;

/**
 * Buttons are replaced as their figures change, so each carries its meaning and the list listens for them all.
 * @param {Choice} choice
 * @param {string} className
 * @param {...(Node | string)} children
 */
function button(choice, className, ...children) {
  const element = make("button", className, ...children);
  element.dataset.choice = JSON.stringify(choice);
  if (choice.kind !== "hits") element.ariaExpanded = String(isChosen(choice));
  return element;
}

/**
 * @param {string} sample
 * @param {Entry} entry
 */
function chip(sample, { kind, name, status, brief, suspicion }) {
  const found = status === "found";
  const parts = [make("b", "", name), ` ${found ? brief : `(${status}: ${brief})`}`, suspicion ? make("i", "", " also in a negative control") : ""];
  return button({ sample, kind, name }, found ? "chip found" : "chip doubtful", ...parts);
}

/**
 * @param {string} sample
 * @param {Entry} entry
 */
function entryDetail(sample, { name, status, evidence, where, why, suspicion }) {
  const meaning = why ? "It is not a finding." : (latest?.key.find((term) => term.word === status)?.meaning ?? "");
  const notes = [why, suspicion].flatMap((note) => (note ? [make("p", "warning", note)] : []));
  const words = make("div", "", make("h3", "", `${name}: ${status}`), make("p", "", evidence), make("p", "muted", where ?? ""), ...notes);
  words.append(make("p", "muted", meaning), button({ sample, kind: "hits", name: drawing?.motif ?? "" }, "", "List its hits"));
  return [words, drawing ? draw(drawing) : make("p", "muted", "Fetching its reads…")];
}

/** @param {Result} result */
function gapsDetail({ uncovered, traces }) {
  const words = make("div", "");
  if (uncovered.amount) {
    words.append(make("h3", "", `Not covered: ${uncovered.amount}`), make("p", "muted", "These have too few reads to judge by, so they are not ruled out."));
  } else {
    words.append(make("h3", "", "Covered"), make("p", "muted", "There are enough reads to judge everything in the panel."));
  }
  words.append(...(uncovered.lines ?? []).map((line) => make("p", "", line)));
  if (traces) words.append(make("h3", "", "Traces, which miscalls can explain"), make("p", "", traces));
  return [words];
}

/** @param {Result} result */
function detailOf(result) {
  if (chosen?.sample !== result.sample) return [];
  if (chosen.kind === "gaps") return gapsDetail(result);
  const entry = result.entries?.find(({ kind, name }) => isChosen({ sample: result.sample, kind, name }));
  return entry ? entryDetail(result.sample, entry) : [];
}

/**
 * @param {Element} row
 * @param {Result} result
 */
function fill(row, result) {
  const { sample, reads, control, contaminated, nothing, uncovered } = result;
  const badge = control ? [make("span", contaminated ? "badge firing" : "badge", contaminated ? `${control}: contamination` : control)] : [];
  const chips = [...(nothing ? [make("span", "muted", nothing)] : []), ...(result.entries ?? []).map((entry) => chip(sample, entry))];
  if (result.left_out && chosen?.sample === sample) chips.push(make("span", "muted", `The table to download has ${whole(result.left_out)} more.`));
  else if (result.left_out) chips.push(button({ sample, kind: "more", name: "" }, "chip", `${whole(result.left_out)} more`));
  const cover = uncovered.amount ? ["chip uncovered", `not covered: ${uncovered.amount}`] : ["chip covered", "covered"];

  const [who, what, gaps, detail] = row.children;
  setChildren(who, [make("b", "", sample), make("small", "muted", counted(reads, "read")), ...badge]);
  setChildren(what, chips);
  setChildren(gaps, [button({ sample, kind: "gaps", name: "" }, cover[0], cover[1])]);
  setChildren(detail, detailOf(result));
}

function render() {
  if (!latest) return;
  const results = latest.results ?? [];
  const focused = list.contains(document.activeElement) ? document.activeElement?.getAttribute("data-choice") : null;
  while (list.children.length > results.length) list.lastElementChild?.remove();
  while (list.children.length < results.length) list.append(make("li", "", ...["who", "what", "gaps", "detail"].map((part) => make("div", part))));
  results.forEach((result, i) => fill(list.children[i], result));
  if (focused) [...list.querySelectorAll("button")].find((own) => own.dataset.choice === focused)?.focus({ preventScroll: true });

  const amounts = `${counted(latest.samples, "sample")}, ${whole(latest.with_findings)} with findings, ${whole(latest.covered)} fully covered.`;
  setText(byId("findings-about"), latest.with_findings ? `${amounts} Choose a finding to see its reads.` : amounts);
  byId("findings-empty").hidden = results.length > 0 || latest.samples === 0;
  setChildren(byId("warnings"), (latest.warnings ?? []).map((warning) => make("p", "", warning)));
  setChildren(byId("key-list"), latest.key.flatMap(({ word, meaning }) => [make("dt", "", word), make("dd", "", meaning)]));
  setText(byId("purpose"), latest.purpose);
}

/** @param {import("./api.js").Run} run */
export function showFindings(run) {
  byId("findings").hidden = run.samples === 0;
  setText(byId("findings-title"), run.ended ? "What is in each sample, now that the run has ended" : "What is in each sample so far");
}

/** @param {(sample: string, motif: string) => void} listHits */
export function startFindings(listHits) {
  const refresh = poll("api/findings", {
    query: () => ({ ...inRun(), text: field("findings-text").value.trim(), ...(chosen && { open: chosen.sample }) }),
    show(/** @type {import("./api.js").Findings} */ findings) {
      latest = findings;
      render();
    },
  });
  const redraw = poll("api/drawing", {
    // Aligned reads hold still for whoever reads them, while a plot grows with the run.
    query: () => (chosen?.name && !drawing?.pile ? { ...inRun(), ...chosen } : null),
    show(/** @type {import("./api.js").Drawing} */ answer) {
      drawing = answer;
      render();
    },
  });

  /** @param {Choice | null} choice */
  function choose(choice) {
    chosen = choice;
    drawing = null;
    render();
    list.querySelector(".detail:not(:empty)")?.scrollIntoView({ block: "nearest" });
    refresh();
    redraw();
  }

  onRunChange(() => choose(null));
  byId("findings-text").addEventListener("input", refresh);
  list.addEventListener("click", (event) => {
    const meaning = /** @type {Element} */ (event.target).closest("button")?.dataset.choice;
    if (!meaning) return;
    /** @type {Choice} */
    const choice = JSON.parse(meaning);
    if (choice.kind === "hits") listHits(choice.sample, choice.name);
    else choose(isChosen(choice) ? null : choice);
  });
}
