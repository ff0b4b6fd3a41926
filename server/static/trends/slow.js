// The trends that have one value a minute. They have no natural scale, so each fits what it shows.

/** @import {Panel} from "./panels.js" */
/** @import {MinuteRow, Steps} from "./steps.js" */

import { colour } from "../core/canvas.js";

/**
 * @param {Steps} steps
 * @returns {Panel[]}
 */
export function slowPanels(steps) {
  const minutes = [...steps.minutes.values()];
  return [
    panel(minutes, "teager_global", "TE global", "each minute", 10),
    panel(minutes, "inflow_low", "Inflow", "0.1–50 Hz", 1.3),
  ];
}

/**
 * @param {MinuteRow[]} minutes
 * @param {string} name
 * @param {string} title
 * @param {string} unit
 * @param {number} leastRatio Between the top and the bottom, so that noise does not look like a trend.
 * @returns {Panel}
 */
function panel(minutes, name, title, unit, leastRatio) {
  const known = minutes.filter((row) => row[name]);
  const logs = known.map((row) => Math.log(Number(row[name])));
  const [low, high] = [Math.min(...logs), Math.max(...logs)];
  const [middle, range] = [(low + high) / 2, Math.max(1.2 * (high - low), Math.log(leastRatio))];
  return {
    title,
    unit,
    weight: 1,
    ticks: known.length ? [0.75, 0.25].map((share) => [share, brief(Math.exp(middle + (share - 0.5) * range))]) : [],
    draw({ pen, left, top, width, height, steps, first, columns }) {
      const perSecond = width / (columns * steps.seconds);
      pen.fillStyle = colour("trend");
      known.forEach(({ time }, n) => {
        const y = top + (0.5 - (logs[n] - middle) / range) * height;
        const x = left + (time - 60 - first * steps.seconds) * perSecond;
        pen.fillRect(x, Math.round(y) - 1, Math.max(1, 60 * perSecond), 2);
      });
    },
    read({ end }) {
      const value = known.find(({ time }) => time - 60 < end && end <= time)?.[name];
      return value ? `${title} ${brief(value)}` : false;
    },
  };
}

/** @param {number} value */
export function brief(value) {
  return value >= 1e4 || value < 0.01 ? value.toExponential(1).replace("+", "") : String(Number(value.toPrecision(3)));
}
