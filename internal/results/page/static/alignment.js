// Shows why a hit matched: its called bases under the motif, shaded by confidence.

import { make, shade } from "./dom.js";
import { chance, clock, counted, sureness, whole } from "./format.js";

/**
 * @typedef {import("./api.js").Hit} Hit
 * @typedef {{wanted: string, called: string, quality: number | null, agrees: boolean}} Place
 */

const GAP = "-";
const MOST_PLACES = 2000;
const SURE_QUALITY = 30;
const DOUBTFUL_BELOW = 20;

/** @type {Record<string, string>} */
const CODES = {
  A: "A", C: "C", G: "G", T: "T", U: "T", R: "AG", Y: "CT", S: "CG", W: "AT", K: "GT", M: "AC",
  B: "CGT", D: "AGT", H: "ACT", V: "ACG", N: "ACGT", X: "ACGT",
};

/**
 * @param {Hit} hit
 * @returns {Place[]}
 */
function align(hit) {
  const pattern = hit.pattern.toUpperCase();
  const isDNA = [...pattern, ...hit.matched].every((letter) => letter in CODES);
  const places = [];
  let inMotif = 0;
  let inRead = 0;
  for (const [, length, operation] of (hit.cigar || `${hit.matched.length}M`).matchAll(/(\d+)([MID])/g)) {
    for (let n = Number(length); n > 0; n--) {
      const quality = hit.quality && operation !== "D" ? hit.quality.charCodeAt(inRead) - 33 : null;
      const wanted = operation === "I" ? GAP : pattern[inMotif++];
      const called = operation === "D" ? GAP : hit.matched[inRead++];
      const allowed = operation === "M" && isDNA && [...CODES[called]].every((base) => CODES[wanted].includes(base));
      places.push({ wanted, called, quality, agrees: allowed || wanted === called });
    }
  }
  return places;
}

/** @param {Place} place */
function column({ wanted, called, quality, agrees }) {
  const base = make("span", "base", called);
  shade(base, "--sure", called === GAP ? 0 : Math.min((quality ?? SURE_QUALITY) / SURE_QUALITY, 1));
  const marks = [make("span", "", wanted), make("span", "", agrees ? "|" : "×"), base, make("span", "", String(quality ?? ""))];
  return make("div", agrees ? "place" : "place differs", ...marks);
}

/**
 * @param {Hit} hit
 * @param {Place[]} places
 */
function verdict(hit, places) {
  const others = places.filter((place) => !place.agrees);
  const gaps = others.filter((place) => place.wanted === GAP || place.called === GAP);
  const doubtful = others.filter((place) => !gaps.includes(place) && (place.quality ?? SURE_QUALITY) < DOUBTFUL_BELOW);
  const sure = others.length - gaps.length - doubtful.length;
  const differences = [
    doubtful.length && counted(doubtful.length, "doubtful call"),
    sure && counted(sure, "other letter"),
    gaps.length && counted(gaps.length, "gap"),
  ].filter(Boolean);
  const target = hit.pvalue === undefined ? "the motif" : "the matrix's likeliest letters";
  const agreement = differences.length ? `Agrees with ${target} but for ${differences.join(" and ")}.` : `Agrees with ${target} throughout.`;
  const strength = hit.pvalue === undefined
    ? `Probability ${chance(hit.prob ?? 0)}.`
    : `Score ${hit.score?.toFixed(1)} bits, p-value ${chance(hit.pvalue)}.`;
  const confidence = hit.confidence ? ` Confidence ${sureness(hit.confidence)} that it is this motif and no other.` : "";
  return `${agreement} ${strength}${confidence}${hit.quality ? " Fainter bases are less certain." : ""}`;
}

/**
 * @param {Hit} hit
 * @param {Place[]} places
 */
function draw(hit, places) {
  const names = ["motif", "", "read", hit.quality ? "Phred" : ""].map((name) => make("span", "", name));
  const picture = make("div", "alignment", make("div", "place labels", ...names), ...places.slice(0, MOST_PLACES).map(column));
  if (places.length > MOST_PLACES) picture.append(`… and ${whole(places.length - MOST_PLACES)} more`);
  picture.setAttribute("role", "img");
  picture.setAttribute("aria-label", `Motif ${hit.pattern}, read ${hit.matched}`);
  return picture;
}

/**
 * @param {Hit} hit
 * @param {import("./api.js").Rival[]} rivals The motifs of its site that are most like its own.
 */
export function explainRivals(hit, rivals) {
  const parts = rivals.flatMap((rival) => {
    const title = make("b", "", `Rival ${rival.motif}`);
    if (!rival.hit) return [make("p", "", title, ` does not fit these bases: ${rival.pattern}`)];
    const odds = (hit.prob ?? 0) / (rival.hit.prob ?? 1);
    const verdict = odds < 2 ? " fits these bases about as well." : ` fits these bases ${odds < 1e6 ? whole(odds) : "over a million"} times less well.`;
    return [make("p", "", title, verdict), draw(rival.hit, align(rival.hit))];
  });
  return make("div", "explanation rivals", ...parts);
}

/**
 * @param {Hit} hit
 * @param {string} time When it was stored.
 */
export function explain(hit, time) {
  const strand = hit.strand === "+" ? "plus" : "minus";
  const where = `${hit.record}, ${whole(hit.start)}–${whole(hit.end)}, ${strand} strand · ${hit.source} · ${clock(time)}`;
  if (hit.motif_end) {
    const placement = `Lies on ${hit.motif} from ${whole(hit.motif_start ?? 1)} to ${whole(hit.motif_end)}.`;
    const likeness = ` Its identity is ${(100 * (hit.identity ?? 0)).toFixed(1)}%, net of the errors that its qualities predict.`;
    return make("div", "explanation", make("p", "", placement + likeness), make("p", "muted", where));
  }
  const places = align(hit);
  return make("div", "explanation", draw(hit, places), make("p", "", verdict(hit, places)), make("p", "muted", where));
}
