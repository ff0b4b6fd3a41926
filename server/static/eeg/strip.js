// The points of one page of EEG and a little more, in a ring that never grows.

/** @import {Layout} from "../core/types.js" */

export const SPARE_SECONDS = 4;

export class Strip {
  /** The number of the point after the last. Point n begins at n / points_per_second. */
  stop = Number.NEGATIVE_INFINITY;

  /**
   * @param {Layout} layout
   * @param {number} seconds
   */
  constructor(layout, seconds) {
    this.layout = layout;
    this.capacity = Math.ceil((seconds + SPARE_SECONDS) * layout.points_per_second);
    /** Traces × ring × (least, greatest). NaN is missing. */
    this.values = new Float32Array(layout.traces.length * this.capacity * 2).fill(Number.NaN);
  }

  get end() {
    return this.stop / this.layout.points_per_second;
  }

  /** @param {ArrayBuffer} message As the service packs it. */
  add(message) {
    const fresh = new Float32Array(message, 8);
    const traces = this.layout.traces.length;
    const count = fresh.length / traces / 2;
    const stop = Math.round(new DataView(message).getFloat64(0, true) * this.layout.points_per_second);
    const first = stop - count;
    for (let point = Math.max(Math.min(this.stop, first), stop - this.capacity); point < stop; point++) {
      for (let trace = 0; trace < traces; trace++) {
        const to = this.indexOf(trace, point);
        const from = 2 * (trace * count + point - first);
        this.values[to] = point < first ? Number.NaN : fresh[from];
        this.values[to + 1] = point < first ? Number.NaN : fresh[from + 1];
      }
    }
    this.stop = stop;
  }

  /**
   * @param {number} trace
   * @param {number} point One of the last `capacity`.
   */
  indexOf(trace, point) {
    return 2 * (trace * this.capacity + (((point % this.capacity) + this.capacity) % this.capacity));
  }

  /** @param {number} point */
  isGap(point) {
    if (point >= this.stop || point < this.stop - this.capacity) return true;
    return this.layout.traces.every((_, trace) => Number.isNaN(this.values[this.indexOf(trace, point)]));
  }

  /** The median size of its values; 0 until there is a second of them. */
  typical() {
    const sizes = this.values.filter((value, index) => index % 14 === 0 && Math.abs(value) > 0).map(Math.abs);
    const enough = (this.layout.traces.length * this.layout.points_per_second) / 7;
    return sizes.length < enough ? 0 : sizes.sort()[sizes.length >> 1];
  }
}
