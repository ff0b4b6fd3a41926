// The form for a verdict and a corrected onset and offset.

/** @import {Clock} from "../core/time.js" */
/** @import {Episode, Marker, Verdict} from "../core/types.js" */

import { path, post, reasonOf } from "../core/api.js";
import { button, field, make, say } from "../core/dom.js";
import { VERDICTS } from "../core/words.js";

/** @typedef {"onset" | "offset"} Edge */

export class Finding {
  /** Where the reader last clicked on the EEG. @type {number | null} */
  cursor = null;
  #episode;
  #clock;
  #onChange;
  #outcome = make("p", { class: "outcome", role: "status" });
  #choices = Object.keys(VERDICTS).map((value) =>
    make("input", { type: "radio", name: "verdict", value, required: true }),
  );
  #inputs = { onset: timeBox(), offset: timeBox() };

  /**
   * @param {Episode} episode
   * @param {Clock} clock
   * @param {() => void} onChange
   */
  constructor(episode, clock, onChange) {
    this.#episode = episode;
    this.#clock = clock;
    this.#onChange = onChange;
    /** @type {(edge: Edge, name: string) => HTMLElement} */
    const row = (edge, name) =>
      make(
        "div",
        { class: "edge" },
        field(name, this.#inputs[edge]),
        button("At cursor", () => this.setAtCursor(edge), `${name} at cursor`),
      );
    const choices = this.#choices.map((choice) =>
      make("label", {}, choice, VERDICTS[/** @type {Verdict} */ (choice.value)]),
    );
    this.element = make(
      "form",
      { class: "finding", oninput: () => this.#edited(), onsubmit: (event) => this.#save(event) },
      make("fieldset", {}, make("legend", { class: "unseen" }, "Verdict"), ...choices),
      row("onset", "Onset"),
      row("offset", "Offset"),
      make("button", { class: "main for-nurses" }, "Save review"),
      this.#outcome,
    );
    this.#fill(null, episode);
  }

  /**
   * Takes over what has changed in the record, except where the reader has entered something else.
   * @param {Episode} episode
   */
  follow(episode) {
    this.#fill(this.#episode, episode);
    this.#episode = episode;
  }

  /** @param {Edge} edge */
  setAtCursor(edge) {
    if (this.cursor === null) return this.#report("Click on the EEG first, to place the cursor.", true);
    this.#inputs[edge].value = this.#clock.exact(this.cursor);
    this.#edited();
  }

  /** @returns {Marker[]} */
  markers() {
    const [onset, offset] = [this.#time("onset"), this.#time("offset")];
    /** @type {(Marker | false)[]} */
    const markers = [
      onset !== null && {
        kind: "seizure",
        start: onset,
        end: offset !== null && offset > onset ? offset : null,
        text: "Onset",
      },
      offset !== null && { kind: "seizure", start: offset, end: offset, text: "Offset" },
      this.cursor !== null && { kind: "label", start: this.cursor, text: `Cursor ${this.#clock.exact(this.cursor)}` },
    ];
    return markers.filter((marker) => marker !== false);
  }

  /** @param {number | null} time */
  #text(time) {
    return time === null ? "" : this.#clock.exact(time);
  }

  /** @param {Edge} edge */
  #time(edge) {
    const { value } = this.#inputs[edge];
    // An untouched time keeps its precision.
    return value === this.#text(this.#episode[edge])
      ? this.#episode[edge]
      : this.#clock.parse(value, this.#episode.time);
  }

  get #verdict() {
    return this.#choices.find((choice) => choice.checked)?.value ?? null;
  }

  /**
   * @param {Episode | null} before
   * @param {Episode} episode
   */
  #fill(before, episode) {
    for (const edge of /** @type {Edge[]} */ (["onset", "offset"])) {
      if (this.#inputs[edge].value === this.#text(before?.[edge] ?? null))
        this.#inputs[edge].value = this.#text(episode[edge]);
    }
    if (this.#verdict !== (before?.verdict ?? null)) return;
    for (const choice of this.#choices) choice.checked = choice.value === episode.verdict;
  }

  #edited() {
    this.#report("Not saved yet.", false);
    this.#onChange();
  }

  /** @param {Event} event */
  async #save(event) {
    event.preventDefault();
    const [verdict, onset, offset] = [this.#verdict, this.#time("onset"), this.#time("offset")];
    const timed = verdict === "seizure" || onset !== this.#episode.onset || offset !== this.#episode.offset;
    if (timed && (onset === null || offset === null || offset <= onset)) {
      return this.#report(`Give an onset and a later offset, like ${this.#clock.exact(this.#episode.time)}.`, true);
    }
    try {
      this.#episode = await post(
        path`episodes/${this.#episode.id}/review`,
        timed ? { verdict, onset, offset } : { verdict },
      );
      this.#report("Review saved.", false);
    } catch (error) {
      this.#report(`Not saved. ${reasonOf(error)}`, true);
    }
  }

  /**
   * @param {string} text
   * @param {boolean} failed
   */
  #report(text, failed) {
    say(this.#outcome, text);
    this.#outcome.classList.toggle("failed", failed);
  }
}

function timeBox() {
  return make("input", { size: 10, placeholder: "hh:mm:ss.s", autocomplete: "off" });
}
