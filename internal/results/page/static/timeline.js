// Hits per second, over the whole run or its last minutes.

import { byId, field, make, setChildren } from "./dom.js";
import { clock, compact, rate } from "./format.js";

// The chart's viewBox.
const WIDTH = 1000;
const HEIGHT = 100;

/** @param {number} peak Rounded up to a value whose half is round too. */
function ceiling(peak) {
  const decade = 10 ** Math.floor(Math.log10(peak));
  return decade * ([1, 2, 3, 4, 6, 8].find((step) => step * decade >= peak) ?? 10);
}

/** @param {import("./api.js").Run} run */
export function showTimeline(run) {
  const series = field("timeline-span").value === "recent" ? run.recent : run.whole;
  const empty = run.totals.hits === 0 || series.rates.length === 0;
  byId("timeline-empty").hidden = !empty;
  byId("chart").hidden = empty;
  if (empty) return;

  const { rates } = series;
  const peak = Math.max(...rates);
  const top = ceiling(peak || 1);
  const heights = rates.map((value) => (HEIGHT * (1 - value / top)).toFixed(1));
  const points = heights.map((y, i) => `${(((i + 0.5) * WIDTH) / rates.length).toFixed(1)} ${y}`);
  const line = `M0 ${heights[0]}L${points.join("L")}H${WIDTH}`;
  byId("chart-line").setAttribute("d", line);
  byId("chart-area").setAttribute("d", `${line}V${HEIGHT}H0Z`);

  const times = [0, 0.5, 1].map((share) => clock(1000 * (series.start + share * rates.length * series.step)));
  setChildren(byId("chart-times"), times.map((time) => make("span", "", time)));
  setChildren(byId("chart-scale"), [top, top / 2, 0].map((value) => make("span", "", `${compact(value)}/s`)));
  byId("chart").querySelector("svg")?.setAttribute("aria-label", `At most ${rate(peak)} hits a second from ${times[0]} to ${times[2]}`);
}
