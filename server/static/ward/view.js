// The ward view: every bed as a tile, as large as the screen allows.

/** @import {WardState} from "../core/ward-state.js" */

import { onThemeChange } from "../core/canvas.js";
import { arrange, make, say } from "../core/dom.js";
import { Tile } from "./tile.js";

// A tile reads best at about this shape. Beyond a ward of this size, the view scrolls.
const ASPECT = 1.75;
const MOST_ON_ONE_SCREEN = 24;
const NARROWEST = 150;
const USUAL_HEIGHT = 0.8;

export class WardView {
  #ward;
  #grid = make("ul", { class: "tiles", "aria-label": "Beds" });
  #empty = make("p", { class: "empty" });
  /** @type {Map<string, Tile>} */
  #tiles = new Map();
  element = make("section", { class: "ward" }, make("h2", { class: "unseen" }, "Ward"), this.#empty, this.#grid);

  /** @param {WardState} ward */
  constructor(ward) {
    this.#ward = ward;
    new ResizeObserver(() => this.update()).observe(this.element);
    onThemeChange(() => this.update());
  }

  open() {}

  close() {}

  update() {
    const { beds, link } = this.#ward;
    this.#empty.hidden = beds.size > 0;
    say(this.#empty, link === "up" ? "No bed yet. Each appears once its EEG is found." : "Connecting…");
    this.#tiles = new Map([...beds.keys()].map((name) => [name, this.#tiles.get(name) ?? new Tile(name)]));
    arrange(
      this.#grid,
      [...this.#tiles.values()].map((tile) => tile.element),
    );
    this.#fit(beds.size);
    for (const bed of beds.values()) this.#tiles.get(bed.bed)?.update(bed, this.#ward);
    for (const tile of this.#tiles.values()) tile.draw();
  }

  /** @param {number} count */
  #fit(count) {
    // By the window, so that no bed changes its place when the alarm bar grows.
    const [width, height] = [innerWidth, USUAL_HEIGHT * innerHeight];
    const shown = Math.min(count, MOST_ON_ONE_SCREEN);
    /** @param {number} columns */
    const size = (columns) => Math.min(width / columns / ASPECT, height / Math.ceil(shown / columns));
    let best = 1;
    for (let columns = 2; columns <= Math.min(shown, width / NARROWEST); columns++) {
      if (size(columns) > size(best)) best = columns;
    }
    this.#grid.style.setProperty("--columns", String(best));
    this.#grid.style.setProperty("--rows", String(Math.ceil(shown / best)));
  }
}
