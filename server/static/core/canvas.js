// What every drawing needs: a canvas at the screen's resolution, and the theme's colours.

/** @type {Map<string, string>} */
const colours = new Map();
/** @type {(() => void)[]} */
const redrawings = [];

new MutationObserver(() => {
  colours.clear();
  for (const redraw of redrawings) redraw();
}).observe(document.documentElement, { attributeFilter: ["data-theme"] });

/** @param {string} name A custom property of style.css, without its dashes. */
export function colour(name) {
  const value = colours.get(name) ?? getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
  colours.set(name, value);
  return value;
}

/** @param {() => void} redraw */
export function onThemeChange(redraw) {
  redrawings.push(redraw);
}

/**
 * Clears the canvas, and gives a pen that draws in CSS pixels.
 * @param {HTMLCanvasElement} canvas
 */
export function freshPen(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  return { pen, width, height };
}

/**
 * Stripes, which everywhere mean "not evaluated".
 * @param {CanvasRenderingContext2D} pen
 */
export function stripes(pen) {
  const tile = new OffscreenCanvas(6, 6);
  const tilePen = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext("2d"));
  tilePen.fillStyle = colour("edge");
  for (let x = 0; x < 6; x++) tilePen.fillRect(x, 5 - x, 1, 1);
  return /** @type {CanvasPattern} */ (pen.createPattern(tile, "repeat"));
}

/**
 * The smallest round number of seconds that is at least `least`.
 * @param {number} least
 */
export function roundSeconds(least) {
  return [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800].find((step) => step >= least) ?? 21600;
}
