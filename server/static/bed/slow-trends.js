// Effective inflow and TE_global: where each is heading, and where it stands against before the seizure.

/** @import {SlowTrends} from "../core/types.js" */

import { make } from "../core/dom.js";
import { brief } from "../trends/slow.js";

/** @type {Record<string, string>} */
const NAMES = {
  teager_global: "TE global",
  inflow_low: "Inflow 0.1–50 Hz",
  inflow_high: "Inflow 70–110 Hz",
  inflow_ultra: "Inflow 130–170 Hz",
};
const CAVEAT = "Research measures, from a study of one patient. They raise no alarm.";

/** @param {SlowTrends | null} trends */
export function slowTrends(trends) {
  if (!trends) return [make("p", { class: "aside" }, "They come after each minute of signal.")];
  const rows = Object.entries(trends.courses).map(([name, { value, slope, against_pre_seizure }]) =>
    make(
      "tr",
      {},
      make("th", { scope: "row" }, NAMES[name] ?? name),
      make("td", {}, brief(value)),
      make("td", {}, slope === null ? "–" : `${slope < 0 ? "−" : "+"}${Math.abs(100 * slope).toFixed(1)}%`),
      make("td", {}, against_pre_seizure === null ? "–" : `×${brief(against_pre_seizure)}`),
    ),
  );
  const head = ["Measure", "Now", "Slope/h", "vs pre-seizure"].map((name) => make("th", { scope: "col" }, name));
  const slopes = Object.values(trends.courses).some(({ slope }) => slope !== null);
  const notes = [
    trends.remark,
    rows.length && (slopes ? `Slopes are over the last ${trends.hours} h.` : "Slopes need 30 min."),
    trends.sink && `${trends.sink} has the greatest inflow.`,
    CAVEAT,
  ];
  return [
    rows.length > 0 && make("table", { class: "courses" }, make("tr", {}, ...head), ...rows),
    make("p", { class: "aside" }, notes.filter(Boolean).join(" ")),
  ];
}
