// The server's answers, and how the page keeps asking for them.

/**
 * @typedef {{reads: number, bases: number, hits: number}} Counts
 * @typedef {{start: number, step: number, rates: number[]}} Curve Hits a second, in steps from a Unix time.
 * @typedef {{sample: string, motif: string, reads: number, firing: boolean, lacking?: string}} Topic
 * @typedef {{state: string, time: string, text: string, run: string, kind: Kind, contamination: boolean}} Alert
 * @typedef {"reads" | "stall" | "found" | "covered" | "run_ended"} Kind
 * @typedef {{time: string, sample: string, cause: string}} Rejection
 *
 * @typedef {object} Rule
 * @property {string} name
 * @property {Kind} kind
 * @property {string} condition
 * @property {number} threshold In reads, or in seconds for a stall rule.
 * @property {number} quiet Seconds without reads.
 * @property {number} firing
 * @property {Topic[] | null} leaders
 * @property {number} forgotten
 * @property {{error: string}} webhook
 *
 * @typedef {object} Run
 * @property {string} subject
 * @property {string} run
 * @property {{name: string, began: string, ended: boolean}[] | null} runs The latest first.
 * @property {boolean} ended
 * @property {string} caveat
 * @property {string} stalled Why nothing is being stored, if so.
 * @property {string} shortage What is nearly full, if anything.
 * @property {number} motifs
 * @property {number} sites
 * @property {number} targets
 * @property {number} samples
 * @property {Counts} totals
 * @property {Counts} rates Per second.
 * @property {number} idle Seconds since reads were last searched.
 * @property {Curve} whole
 * @property {Curve} recent
 * @property {number} backlog
 * @property {number} backlog_bytes
 * @property {number} rejected
 * @property {Rejection[] | null} rejections
 * @property {Rule[] | null} rules
 * @property {Alert[] | null} alerts
 *
 * @typedef {object} Heatmap
 * @property {string[] | null} motifs
 * @property {{sample: string, reads: number, motif_reads: number[]}[] | null} rows
 * @property {number} offset
 * @property {number} matching How many motifs pass the filter.
 * @property {number} peak The largest count in any cell.
 *
 * @typedef {"found" | "partial" | "trace" | "not found" | "not covered"} Status
 * @typedef {{motif: string, label: string, reads: number, status: Status, percent: string, fraction: number, low: number, high: number, site_reads: number, chrom?: string, pos?: number}} Allele
 * @typedef {{breadth?: number, depth?: number, identity?: number | null, best_sequence?: string}} Coverage Of a placed target.
 * @typedef {{reads: number, status: Status, motifs: number, motifs_seen: number, alleles?: Allele[]} & Coverage} GridCell
 * @typedef {{names: string[] | null, offset: number, matching: number, rows: {sample: string, reads: number, cells: GridCell[] | null}[] | null}} Grid
 *
 * @typedef {{kind: "motif" | "target", name: string, status: string, brief: string, evidence: string, where?: string, why?: string, suspicion?: string}} Entry
 *
 * @typedef {object} Result One sample's.
 * @property {string} sample
 * @property {number} reads
 * @property {string} [control]
 * @property {boolean} [contaminated]
 * @property {number} found
 * @property {Entry[] | null} entries
 * @property {number} left_out
 * @property {string} [nothing]
 * @property {string} [traces]
 * @property {{amount: string, all: boolean, lines?: string[]}} uncovered
 *
 * @typedef {object} Findings
 * @property {Result[] | null} results
 * @property {number} samples
 * @property {number} with_findings
 * @property {number} covered
 * @property {string[] | null} warnings
 * @property {{word: string, meaning: string}[]} key
 * @property {string} purpose
 *
 * @typedef {{path: string, width: number, height: number, length: number, caption: string}} Plot
 * @typedef {{lines: {label: string, title: string, runs: {bases: string, look?: string}[]}[], caption: string}} Pile
 * @typedef {{plot?: Plot, pile?: Pile, motif: string}} Drawing
 *
 * @typedef {object} Hit
 * @property {string} record
 * @property {string} motif
 * @property {string} sample
 * @property {string} source
 * @property {"+" | "-"} strand
 * @property {number} start
 * @property {number} end
 * @property {string} matched
 * @property {string} pattern
 * @property {string} [quality]
 * @property {string} [cigar]
 * @property {number} [prob]
 * @property {number} [score]
 * @property {number} [pvalue]
 * @property {number} [confidence]
 * @property {number} [motif_start]
 * @property {number} [motif_end]
 * @property {number} [identity]
 *
 * @typedef {{motif: string, pattern: string, hit?: Hit}} Rival
 * @typedef {{time: string, sequence: number, hit: Hit}} StoredHit
 * @typedef {{hits: StoredHit[] | null, cursor: number, partial: boolean}} Hits
 */

const INTERVAL_MS = 1000;
const TIMEOUT_MS = 8000;

/** The server answered, but not with what was asked for. */
export class Refusal extends Error {}

/**
 * Asks a route again and again, one request at a time, while the page is in view.
 * @template T
 * @param {string} route
 * @param {object} handlers
 * @param {() => Record<string, string> | null} [handlers.query] Null skips a turn.
 * @param {(answer: T) => void} handlers.show
 * @param {(error: unknown) => void} [handlers.fail]
 * @param {boolean} [handlers.inBackground] Goes on in a hidden tab too.
 * @returns {() => void} Drops the request under way and asks at once.
 */
export function poll(route, { query = () => ({}), show, fail, inBackground }) {
  let timer = 0;
  let current = new AbortController();

  async function ask() {
    clearTimeout(timer);
    current.abort();
    const mine = (current = new AbortController());
    const deadline = setTimeout(() => mine.abort(), TIMEOUT_MS);
    const parameters = document.hidden && !inBackground ? null : query();
    try {
      if (parameters) show(await get(route, parameters, mine.signal));
    } catch (error) {
      if (mine === current) fail?.(error);
    }
    clearTimeout(deadline);
    if (mine === current) timer = setTimeout(ask, INTERVAL_MS);
  }

  queueMicrotask(ask);
  return ask;
}

/**
 * @param {string} route
 * @param {Record<string, string>} parameters
 * @param {AbortSignal} [signal]
 */
export async function get(route, parameters, signal) {
  // Built from parts, since fetch refuses an address that has the token in it.
  const url = new URL(`${route}?${new URLSearchParams(parameters)}`, location.origin + location.pathname);
  const response = await fetch(url, { signal });
  if (!response.ok) throw new Refusal((await response.text()).trim());
  return response.json();
}
