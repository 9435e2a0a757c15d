// The sample by motif table. The server ranks motifs by reads and sends as many as fit.

import { poll } from "./api.js";
import { byId, field, fold, label, make, setText, shade } from "./dom.js";
import { compact, counted, whole } from "./format.js";
import { makeTabStop, navigate } from "./keys.js";
import { inRun, onRunChange } from "./runs.js";

/** @typedef {import("./api.js").Heatmap} Heatmap */

const CELL_PIXELS = 40;
const NAME_PIXELS = 90;
const byName = new Intl.Collator("en", { numeric: true }).compare;
const grid = /** @type {HTMLTableElement} */ (byId("grid"));

/** What the table's rows and columns stand for. */
let shown = { samples: [""], motifs: [""] };
let offset = 0;
let matching = 0;

const columnsThatFit = () => Math.max(3, Math.floor((byId("heatmap-scroll").clientWidth - NAME_PIXELS) / CELL_PIXELS));

/** @param {HTMLTableCellElement} cell Its sample and motif. A heading lacks one of them. */
function meaningOf(cell) {
  const row = /** @type {HTMLTableRowElement} */ (cell.parentElement);
  return { sample: shown.samples[row.rowIndex - 1] ?? "", motif: shown.motifs[cell.cellIndex - 1] ?? "" };
}

/**
 * Makes the table anew, keeping the keyboard's place in it.
 * @param {string[]} samples
 * @param {string[]} motifs
 */
function build(samples, motifs) {
  const stop = /** @type {HTMLTableCellElement | null} */ (grid.querySelector('[tabindex="0"]'));
  const place = stop ? meaningOf(stop) : { sample: samples[0], motif: motifs[0] };
  const focused = stop === document.activeElement;
  shown = { samples, motifs };

  const head = make("tr", "", make("th", "", make("span", "unseen", "All")), ...motifs.map((name) => make("th", "", label(name))));
  const rows = samples.map((name) => make("tr", "", make("th", "", label(name)), ...motifs.map(() => make("td", ""))));
  grid.replaceChildren(make("thead", "", head), make("tbody", "", ...rows));
  grid.classList.toggle("upright", motifs.some((name) => name.length > (4 * columnsThatFit()) / motifs.length));
  for (const row of grid.rows) for (const cell of row.cells) cell.tabIndex = -1;

  const next = grid.rows[samples.indexOf(place.sample) + 1].cells[motifs.indexOf(place.motif) + 1];
  makeTabStop(grid, next);
  if (focused) next.focus({ preventScroll: true });
}

/** @param {Heatmap} map */
function showCells(map) {
  const rows = (map.rows ?? []).sort((a, b) => byName(a.sample, b.sample));
  const ranked = map.motifs ?? [];
  const motifs = [...ranked].sort(byName);
  const samples = rows.map((row) => row.sample);
  if (JSON.stringify({ samples, motifs }) !== JSON.stringify(shown)) build(samples, motifs);

  const ranks = motifs.map((name) => ranked.indexOf(name));
  rows.forEach((row, i) => {
    const cells = grid.rows[i + 1].cells;
    ranks.forEach((rank, j) => {
      const reads = row.motif_reads[rank];
      setText(cells[j + 1], reads ? compact(reads) : "");
      shade(cells[j + 1], "--heat", reads ? Math.log1p(reads) / Math.log1p(map.peak) : 0);
      cells[j + 1].title = `${motifs[j]} in ${row.sample}: ${whole(reads)} of ${counted(row.reads, "read")}`;
    });
  });
}

/** @param {Heatmap} map */
function show(map) {
  ({ offset, matching } = map);
  const empty = !map.rows || !map.motifs;
  const filtered = field("heatmap-sample").value || field("heatmap-motif").value;
  setText(byId("heatmap-empty"), filtered ? "No name has that in it." : "No samples yet.");
  byId("heatmap-empty").hidden = !empty;
  byId("heatmap-foot").hidden = grid.hidden = empty;
  if (empty) return;
  showCells(map);

  const end = offset + shown.motifs.length;
  const paged = shown.motifs.length < matching;
  const range = paged ? `Motifs ${whole(offset + 1)}–${whole(end)} of ${whole(matching)}, ranked by reads. ` : "";
  setText(byId("heatmap-note"), `${range}Choose a cell to list its hits.`);
  byId("heatmap-pages").hidden = !paged;
  byId("heatmap-back").setAttribute("aria-disabled", String(offset === 0));
  byId("heatmap-next").setAttribute("aria-disabled", String(end >= matching));
}

/** @param {(sample: string, motif: string) => void} choose Called when the user picks a cell or a heading. */
export function startHeatmap(choose) {
  const refresh = poll("api/heatmap", {
    query: () => (!fold("heatmap").open ? null : {
      ...inRun(),
      sample: field("heatmap-sample").value.trim(),
      motif: field("heatmap-motif").value.trim(),
      offset: String(offset),
      limit: String(columnsThatFit()),
    }),
    show,
  });

  /** @param {number} to */
  function turn(to) {
    if (to > 0 && to >= matching) return;
    offset = Math.max(0, to);
    refresh();
  }

  onRunChange(refresh);
  byId("heatmap").addEventListener("toggle", refresh);
  byId("heatmap-back").addEventListener("click", () => turn(offset - columnsThatFit()));
  byId("heatmap-next").addEventListener("click", () => turn(offset + columnsThatFit()));
  byId("heatmap-sample").addEventListener("input", refresh);
  byId("heatmap-motif").addEventListener("input", () => turn(0));
  navigate(grid, (cell) => {
    const { sample, motif } = meaningOf(cell);
    choose(sample, motif);
  });
}
