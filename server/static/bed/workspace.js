// The EEG, the trends and a column of cards: what the bed view and a review share.

import { field, make, select } from "../core/dom.js";
import { EegViewer } from "../eeg/viewer.js";
import { TrendViewer } from "../trends/viewer.js";

export class Workspace {
  eeg = new EegViewer();
  trends = new TrendViewer();
  #shown = select(
    [
      ["both", "EEG and trends"],
      ["eeg", "EEG"],
      ["trends", "Trends"],
    ],
    () => this.#arrange(),
  );
  chooser = field("Show", this.#shown);

  /** @param {...HTMLElement} cards */
  constructor(...cards) {
    const side = make("div", { class: "cards", tabindex: 0, role: "group", "aria-label": "Details" }, ...cards);
    this.element = make("div", { class: "workspace" }, this.eeg.element, this.trends.element, side);
    this.trends.onPick = (time) => this.showEeg(time);
    this.#arrange();
  }

  /** @param {number} time */
  showEeg(time) {
    if (this.#shown.value === "trends") this.#shown.value = "both";
    this.#arrange();
    this.eeg.goTo(time);
    this.eeg.element.scrollIntoView({ block: "nearest" });
  }

  close() {
    this.eeg.close();
    this.trends.update(null);
  }

  #arrange() {
    this.element.dataset.shown = this.#shown.value;
  }
}

/**
 * @param {string} title
 * @param {...HTMLElement} content
 */
export function card(title, ...content) {
  return make("section", { class: "card panel", "aria-label": title }, make("h3", {}, title), ...content);
}
