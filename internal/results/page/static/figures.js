// The headline figures, the first-run hint and rejected input.

import { byId, make, setChildren, setText } from "./dom.js";
import { clock, counted, duration, metric, rate, whole } from "./format.js";

/**
 * @param {string} id
 * @param {string} value
 * @param {string} note
 */
function showFigure(id, value, note) {
  setText(byId(id), value);
  setText(byId(`${id}-note`), note);
}

/** @param {import("./api.js").Run} run */
function panelOf({ motifs, sites, targets }) {
  // Motifs that merely compete, such as barcodes, share one site.
  const parts = [sites > 1 && counted(sites, "site"), targets > 0 && counted(targets, "target")];
  return parts.filter(Boolean).join(" · ") || counted(motifs, "motif");
}

/** @param {import("./api.js").Run} run */
export function showFigures(run) {
  const { totals, rates } = run;
  setText(byId("about"), `${panelOf(run)} · ${counted(run.samples, "sample")} · subject ${run.subject}`);
  const stopped = run.samples > 0 && rates.bases === 0;
  const pace = stopped ? `last reads ${duration(run.idle)} ago` : `${rate(rates.reads)} reads/s`;
  showFigure("throughput", metric(rates.bases, "base/s"), pace);
  showFigure("reads", whole(totals.reads), metric(totals.bases, "base"));
  showFigure("hits", totals.hits < 1e7 ? whole(totals.hits) : metric(totals.hits, ""), `${rate(rates.hits)} hits/s`);
  showFigure("backlog", whole(run.backlog), run.backlog ? metric(run.backlog_bytes, "B") : "up to date");
  showFigure("rejected", whole(run.rejected), run.rejected ? "unreadable" : "none");
  byId("rejected").classList.toggle("warning", run.rejected > 0);

  byId("welcome").hidden = run.samples > 0 || run.backlog > 0;
  const subject = run.subject === "motifwatch" ? "" : ` --subject ${run.subject}`;
  setText(byId("welcome-command"), `motifwatch publish${subject} reads.fastq.gz`);

  const rejections = run.rejections ?? [];
  byId("rejections").hidden = rejections.length === 0;
  setChildren(
    byId("rejection-list"),
    rejections.map((r) => make("li", "", make("time", "", clock(r.time)), make("span", "", `${r.sample}: ${r.cause}`))),
  );
}
