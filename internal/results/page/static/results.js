// What each sample has: the allele fractions of its sites, and how much was seen of its targets.

import { poll } from "./api.js";
import { byId, field, fold, label, make, setChildren, setText } from "./dom.js";
import { counted, whole } from "./format.js";
import { makeTabStop, navigate } from "./keys.js";
import { inRun, onRunChange } from "./runs.js";

/** @typedef {import("./api.js").GridCell} GridCell */

const COLUMNS = 12;
// The tables of a larger panel start folded, as a page of them says little and takes long to rank.
const SMALL_PANEL = 500;

let unfolded = false;

/**
 * @param {number} share
 * @param {number} low
 * @param {number} high
 */
function bar(share, low, high) {
  const element = make("span", "bar");
  for (const [name, value] of Object.entries({ share, low, high })) element.style.setProperty(`--${name}`, `${(100 * value).toFixed(1)}%`);
  return element;
}

/** @param {import("./api.js").Status} status */
const classOf = (status) => ({ found: "found", partial: "trace", trace: "trace", "not found": "", "not covered": "uncovered" })[status];

/** @param {number} share */
const percent = (share) => `${(100 * share).toFixed(1)}%`;

/** @param {import("./api.js").Allele} allele */
const place = (allele) => (allele.chrom ? ` at ${allele.chrom}:${allele.pos}` : "");

/** @param {GridCell} cell */
function siteCell({ reads, status, alleles = [] }) {
  if (status === "not covered") return make("td", "uncovered", "not covered", make("div", "", make("small", "", counted(reads, "read"))));
  const parts = alleles.flatMap((allele) => [
    make("div", `call ${classOf(allele.status)}`, label(allele.label), allele.percent),
    bar(allele.fraction, allele.low, allele.high),
    make("small", "", `${whole(allele.reads)} of ${counted(allele.site_reads, "read")}`),
  ]);
  const cell = make("td", alleles.some((allele) => allele.status === "found") ? "found" : "", ...parts);
  cell.title = alleles.map((a) => `${a.motif}${place(a)}: ${a.status}, between ${percent(a.low)} and ${percent(a.high)}`).join("\n");
  cell.dataset.motif = alleles[0]?.motif ?? "";
  return cell;
}

/** @param {GridCell} cell */
function targetCell({ reads, status, motifs, motifs_seen: seen, breadth, depth = 0, identity, best_sequence: best = "" }) {
  const call = make("div", `call ${classOf(status)}`, status, make("span", "", reads ? counted(reads, "read") : ""));
  if (breadth !== undefined) {
    const note = identity ? `${percent(breadth)} covered, ${percent(identity)} identity` : "no reads";
    const cell = make("td", classOf(status), call, bar(breadth, 0, 0), make("small", "", note));
    cell.title = best && `Best sequence: ${best}, at a depth of ${depth.toPrecision(3)}`;
    cell.dataset.motif = best;
    return cell;
  }
  const markers = make("small", "", `${whole(seen)} of ${counted(motifs, "marker")}`);
  return make("td", classOf(status), call, bar(seen / motifs, 0, 0), markers);
}

/**
 * @param {"sites" | "targets"} id
 * @param {(cell: GridCell) => HTMLTableCellElement} draw
 * @param {(sample: string, motif: string) => void} choose
 */
function startGrid(id, draw, choose) {
  const table = /** @type {HTMLTableElement} */ (byId(`${id}-grid`));
  const next = byId(`${id}-next`);
  table.append(make("thead", ""), make("tbody", ""));
  let offset = 0;

  /** @param {import("./api.js").Grid} grid */
  function show(grid) {
    const names = grid.names ?? [];
    const stop = /** @type {HTMLTableCellElement | null} */ (table.querySelector('[tabindex="0"]'));
    const [y, x] = stop ? [/** @type {HTMLTableRowElement} */ (stop.parentElement).rowIndex, stop.cellIndex] : [0, 0];
    const focused = stop === document.activeElement;
    const head = make("tr", "", make("th", "", "Sample"), ...names.map((name) => make("th", "", label(name))));
    const rows = (grid.rows ?? []).map(({ sample, reads, cells }) => {
      const row = make("tr", "", make("th", "", label(sample), make("small", "", counted(reads, "read"))), ...(cells ?? []).map(draw));
      row.dataset.sample = sample;
      return row;
    });
    for (const row of [head, ...rows]) for (const cell of row.cells) cell.tabIndex = -1;
    ([head, ...rows][y]?.cells[x] ?? head.cells[0]).tabIndex = 0;
    setChildren(table.children[0], [head]);
    setChildren(table.children[1], rows);
    const kept = table.rows[y]?.cells[x] ?? table.rows[0].cells[0];
    makeTabStop(table, kept);
    if (focused) kept.focus({ preventScroll: true });

    offset = grid.offset;
    next.hidden = names.length === grid.matching;
    setText(next, `${whole(offset + 1)}–${whole(offset + names.length)} of ${whole(grid.matching)} by reads · next`);
  }

  const filters = () => ({ sample: field(`${id}-sample`).value.trim(), name: field(`${id}-name`).value.trim() });
  const query = () => (byId(id).hidden || !fold(id).open ? null : { ...inRun(), ...filters(), offset: String(offset), limit: String(COLUMNS) });
  const refresh = poll(`api/${id}`, { query, show });
  onRunChange(refresh);
  byId(id).addEventListener("input", refresh);
  byId(id).addEventListener("toggle", refresh);
  next.addEventListener("click", () => {
    offset += COLUMNS;
    refresh();
  });
  navigate(table, (cell) => choose(cell.parentElement?.dataset.sample ?? "", cell.dataset.motif ?? ""));
}

/** @param {import("./api.js").Run} run */
export function showResults(run) {
  if (!unfolded) for (const id of ["sites", "targets", "heatmap"]) fold(id).open = run.motifs <= SMALL_PANEL;
  unfolded = true;
  byId("sites").hidden = run.sites === 0 || run.samples === 0;
  byId("targets").hidden = run.targets === 0 || run.samples === 0;
}

/** @param {(sample: string, motif: string) => void} choose Called when the user picks a cell. */
export function startResults(choose) {
  startGrid("sites", siteCell, choose);
  startGrid("targets", targetCell, choose);
}
