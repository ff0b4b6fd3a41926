// A tile's trend: the evidence of a seizure, against a dashed line where it alarms.

import { freshPen, stripes } from "../core/canvas.js";

const TOP = 1.3;

/**
 * Takes its colour from the tile.
 * @param {HTMLCanvasElement} canvas
 * @param {(number | null)[]} scores
 */
export function drawSparkline(canvas, scores) {
  const { pen, width, height } = freshPen(canvas);
  if (!scores.length || !height) return;
  const style = getComputedStyle(canvas);
  const [ink, alarming] = [style.color, style.getPropertyValue("--seizure-ink")];
  const unevaluated = stripes(pen);
  const band = Math.min(8, height / 3);
  scores.forEach((score, step) => {
    const [left, right] = [step, step + 1].map((edge) => Math.round((edge * width) / scores.length));
    const bar = score === null ? band : Math.max(2, (Math.min(score, TOP) / TOP) * height);
    pen.fillStyle = score === null ? unevaluated : score >= 1 ? alarming : ink;
    pen.fillRect(left, height - bar, right - left - (score !== null && right - left > 5 ? 1 : 0), bar);
  });
  pen.globalAlpha = 0.4;
  pen.fillStyle = ink;
  for (let x = 0; x < width; x += 8) pen.fillRect(x, Math.round(height * (1 - 1 / TOP)), 4, 1);
}
