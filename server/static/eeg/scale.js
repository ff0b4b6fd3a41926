// The gain, and the bar that shows it.

/** @import {Strip} from "./strip.js" */

import { make, say } from "../core/dom.js";

export const PIXELS_PER_MM = 96 / 25.4;
// EEG whose median size in µV is outside this has been given the wrong unit.
const PLAUSIBLE = [0.1, 3000];
const BAR_PIXELS = 60;

export class Scale {
  #amplitude = make("span", { class: "amplitude" });
  #duration = make("span", { class: "duration" });
  element = make("div", { class: "scale", role: "img" }, this.#amplitude, this.#duration);
  // What stands for 1 µV: exactly 1 where the unit holds, so that suppression looks flat.
  #unit = 0;

  get settled() {
    return this.#unit > 0;
  }

  reset() {
    this.#unit = 0;
  }

  /** @param {Strip} strip */
  settle(strip) {
    const typical = strip.typical();
    if (!typical) return;
    const trusted = strip.layout.microvolts && typical > PLAUSIBLE[0] && typical < PLAUSIBLE[1];
    this.#unit = trusted ? 1 : typical / (strip.layout.intracranial ? 50 : 8);
  }

  /**
   * Sizes the bar, and returns the pixels for each unit of the signal.
   * @param {number} microvoltsPerMm
   * @param {number} pixelsPerSecond
   */
  show(microvoltsPerMm, pixelsPerSecond) {
    const gain = PIXELS_PER_MM / microvoltsPerMm;
    const decade = 10 ** Math.floor(Math.log10(BAR_PIXELS / gain));
    const amplitude = decade * ([5, 2].find((step) => step * decade * gain <= BAR_PIXELS) ?? 1);
    const seconds = [5, 2, 1, 0.5, 0.2, 0.1].find((step) => step * pixelsPerSecond <= BAR_PIXELS) ?? 0.05;
    const words = this.#unit === 1 ? `${amplitude} µV` : "Unit not known";
    say(this.#amplitude, this.settled ? `Negative is up\n\n${words}` : "");
    say(this.#duration, `${seconds} s`);
    this.element.ariaLabel = `Scale: ${words} by ${seconds} s`;
    this.element.style.height = `${amplitude * gain}px`;
    this.element.style.width = `${seconds * pixelsPerSecond}px`;
    return gain / (this.#unit || 1);
  }
}
