// The reads behind a finding: a target's depth along its sequence, or an allele's reads aligned.

import { make } from "./dom.js";
import { whole } from "./format.js";

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {...Element} children
 */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** @param {import("./api.js").Plot} plot */
function drawPlot({ path, width, height, length, caption }) {
  const frame = { class: "depth", viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: "none", role: "img", "aria-label": caption };
  const axis = make("figcaption", "axis", make("span", "", "1"), make("span", "", caption), make("span", "", whole(length)));
  return make("figure", "", shape("svg", frame, shape("path", { d: path })), axis);
}

/** @param {import("./api.js").Pile} pile */
function drawPile({ lines, caption }) {
  const rows = lines.map(({ label, title, runs }) => {
    const row = make("tr", "", make("th", "", label), make("td", "", ...runs.map((run) => make("span", run.look ?? "", run.bases))));
    row.title = title;
    return row;
  });
  return make("figure", "", make("div", "pile", make("table", "", ...rows)), make("figcaption", "", caption));
}

/** @param {import("./api.js").Drawing} drawing */
export function draw({ plot, pile, motif }) {
  if (plot) return drawPlot(plot);
  if (pile) return drawPile(pile);
  return make("p", "muted", motif ? "None of its reads is stored, so there is nothing to draw." : "");
}
