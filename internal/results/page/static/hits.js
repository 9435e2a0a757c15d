// The list of recent hits. It holds still while someone is pointing at it or reading it.

import { explain, explainRivals } from "./alignment.js";
import { get, poll } from "./api.js";
import { byId, field, label, make, setText } from "./dom.js";
import { chance, sureness } from "./format.js";
import { inRun, onRunChange } from "./runs.js";

const KEPT = 50;
const FILTERS = ["sample", "motif", "record"];
const list = byId("hit-list");

/**
 * Where the last answer ended. Null asks for a new list.
 * @type {number | null}
 */
let cursor = null;
let partial = false;
let paused = false;
let pointedAt = false;

const isHeld = () => paused || list.scrollTop > 0 || list.querySelector("[open], :focus-visible") !== null;
const isStill = () => isHeld() || pointedAt;

function showButton() {
  setText(byId("recent-pause"), isHeld() ? "Resume" : "Pause");
}

/** @param {import("./api.js").StoredHit} stored */
function row({ time, sequence, hit }) {
  let strength = hit.pvalue === undefined ? chance(hit.prob ?? 0) : `p ${chance(hit.pvalue)}`;
  if (hit.motif_end) {
    strength = `id ${(100 * (hit.identity ?? 0)).toFixed(1)}%`;
  } else if (hit.confidence) {
    strength = sureness(hit.confidence);
    setText(byId("hit-strength"), "Confidence");
  }
  const summary = make("summary", "", label(hit.sample), label(hit.motif), label(hit.record, "muted"), make("span", "", strength));
  const details = make("details", "", summary);
  details.addEventListener("toggle", () => {
    showButton();
    if (details.children.length > 1) return;
    details.append(explain(hit, time));
    if (!hit.confidence || hit.motif_end) return;
    get("api/rivals", { sequence: String(sequence) }).then(
      (rivals) => details.append(explainRivals(hit, rivals ?? [])),
      () => details.append(make("p", "explanation muted", "Its rivals could not be fetched.")),
    );
  });
  return details;
}

/** @param {import("./api.js").Hits} answer */
function show(answer) {
  if (cursor === null) {
    list.replaceChildren();
    list.ariaBusy = "false";
    partial = false;
  } else if (isStill()) {
    return;
  }
  cursor = answer.cursor;
  partial ||= answer.partial;
  list.prepend(...(answer.hits ?? []).map(row));
  while (list.children.length > KEPT) list.lastElementChild?.remove();
  list.scrollTop = 0;

  let note = "No hits yet.";
  if (partial) note = "None among the latest hits. A whole sample name and motif name reach further back.";
  else if (FILTERS.some((name) => field(`recent-${name}`).value)) note = "No such hits.";
  setText(byId("recent-note"), note);
  byId("recent-note").hidden = list.children.length > 0;
  byId("hit-columns").hidden = list.children.length === 0;
  showButton();
}

function query() {
  showButton();
  if (cursor !== null && isStill()) return null;
  const filters = FILTERS.map((name) => [name, field(`recent-${name}`).value.trim()]);
  return { ...inRun(), ...Object.fromEntries(filters), after: String(cursor ?? 0) };
}

/** @returns {(sample: string, motif: string) => void} Narrows the list to a sample and a motif. */
export function startHits() {
  const refresh = poll("api/hits", { query, show });

  function restart() {
    cursor = null;
    paused = false;
    list.ariaBusy = "true";
    refresh();
  }

  onRunChange(restart);
  for (const name of FILTERS) byId(`recent-${name}`).addEventListener("input", restart);
  list.addEventListener("pointerenter", (event) => (pointedAt = event.pointerType === "mouse"));
  list.addEventListener("pointerleave", () => (pointedAt = false));
  byId("recent-pause").addEventListener("click", () => {
    if (isHeld()) restart();
    else paused = true;
    showButton();
  });
  return (sample, motif) => {
    field("recent-sample").value = sample;
    field("recent-motif").value = motif;
    field("recent-record").value = "";
    byId("recent").scrollIntoView({ block: "nearest" });
    restart();
  };
}
