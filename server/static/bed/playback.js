// The pace of a replay, and its labels.

/** @import {Bed} from "../core/types.js" */

import { path, post, reasonOf } from "../core/api.js";
import { button, field, make, refill, say, select } from "../core/dom.js";
import { Clock } from "../core/time.js";

const SPEEDS = [0.5, 1, 2, 5, 10, 30, 100, 1000];
const elapsed = new Clock(null);

export class PlaybackBar {
  /** @type {Bed | null} */
  #bed = null;
  #pause = button("Pause replay", () => this.toggle());
  #speed = select([], () => this.#send({ speed: Number(this.#speed.value) }));
  #progress = make("progress", { "aria-label": "Replayed" });
  #place = make("span");
  #labels = make("span", { class: "chips" });
  #onLabel;
  element = make(
    "div",
    { class: "playback tools panel" },
    make("span", { class: "tools for-nurses" }, this.#pause, field("Speed", this.#speed)),
    this.#progress,
    this.#place,
    this.#labels,
  );

  /** @param {(time: number) => void} onLabel */
  constructor(onLabel) {
    this.#onLabel = onLabel;
  }

  /** @param {Bed} bed */
  update(bed) {
    const before = this.#bed?.bed === bed.bed ? this.#bed.playback : null;
    this.#bed = bed;
    this.element.hidden = !bed.playback;
    if (!bed.playback) return;
    const { speed, paused, ended, span, labels } = bed.playback;
    const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
    refill(this.#speed, speeds, () =>
      speeds.map((value) => make("option", { value }, value < 1000 ? `${value}×` : "Fastest")),
    );
    // Only on a change, or a heartbeat would undo a choice that is on its way.
    if (speed !== before?.speed) this.#speed.value = String(speed);
    this.#pause.disabled = this.#speed.disabled = ended;
    this.#pause.classList.toggle("paused", paused);
    say(this.#pause, paused ? "Resume replay" : "Pause replay");
    Object.assign(this.#progress, { max: span, value: bed.time });
    say(this.#place, `${elapsed.text(bed.time)} of ${elapsed.text(span)}`);
    refill(this.#labels, labels, () => [
      labels === null ? "No labels" : labels.length ? "Labelled seizures:" : "Labelled as free of seizures",
      ...(labels ?? []).map(([onset, offset]) =>
        button(`${elapsed.text(onset)}–${elapsed.text(offset)}`, () => this.#onLabel(onset)),
      ),
    ]);
  }

  toggle() {
    if (this.#bed?.playback) this.#send({ paused: !this.#bed.playback.paused });
  }

  /** @param {{speed?: number, paused?: boolean}} pace */
  async #send(pace) {
    const name = this.#bed?.bed ?? "";
    try {
      const bed = await post(path`beds/${name}/playback`, pace);
      if (this.#bed?.bed === name) this.update(bed);
    } catch (error) {
      say(this.#place, reasonOf(error));
    }
  }
}
