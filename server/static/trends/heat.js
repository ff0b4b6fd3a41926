// Heat maps, in colours whose lightness alone gives their order.

const STOPS = [
  [8, 10, 30],
  [40, 22, 100],
  [120, 35, 115],
  [200, 65, 75],
  [246, 140, 25],
  [252, 250, 170],
];

const PALETTE = Array.from({ length: 256 }, (_, level) => {
  const place = (level / 255.01) * (STOPS.length - 1);
  const [below, above] = STOPS.slice(Math.floor(place));
  return [...below.map((value, part) => value + (above[part] - value) * (place % 1)), 255];
});

/**
 * `value(column, row)` is null where nothing is known. Where rows share a pixel, their peak shows.
 * @param {CanvasRenderingContext2D} pen
 * @param {{left: number, top: number, width: number, height: number}} box
 * @param {{columns: number, rows: number, low: number, high: number}} grid
 * @param {(column: number, row: number) => number | null} value
 */
export function drawHeat(pen, box, { columns, rows, low, high }, value) {
  const lines = Math.max(1, Math.min(rows, Math.floor(box.height)));
  const image = new ImageData(columns, lines);
  for (let column = 0; column < columns; column++) {
    const peaks = new Array(lines).fill(Number.NEGATIVE_INFINITY);
    for (let row = 0; row < rows; row++) {
      const line = Math.floor((row * lines) / rows);
      peaks[line] = Math.max(peaks[line], value(column, row) ?? Number.NEGATIVE_INFINITY);
    }
    peaks.forEach((peak, line) => {
      const level = Math.round(255 * Math.max(0, Math.min(1, (peak - low) / (high - low))));
      if (Number.isFinite(peak)) image.data.set(PALETTE[level], 4 * (line * columns + column));
    });
  }
  const picture = new OffscreenCanvas(columns, lines);
  picture.getContext("2d")?.putImageData(image, 0, 0);
  // Smoothing would smear values into the gaps; without it, a narrow chart would drop columns.
  pen.imageSmoothingEnabled = columns > box.width * devicePixelRatio;
  pen.drawImage(picture, box.left, box.top, box.width, box.height);
}
