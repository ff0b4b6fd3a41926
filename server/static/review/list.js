// The list of seizure alarms and marked events, and its filters.

/** @import {Episode, Stay, WardEvent} from "../core/types.js" */
/** @import {WardState} from "../core/ward-state.js" */

import { get, path, reasonOf, Turns } from "../core/api.js";
import { button, dotted, field, fill, make, refill, say, select } from "../core/dom.js";
import { changesEpisodes } from "../core/episodes.js";
import { episodeAddress } from "../core/routes.js";
import { dayOf, timer } from "../core/time.js";
import { episodeTitle, VERDICTS } from "../core/words.js";

const PAGE = 100;
const COLUMNS = ["When", "Bed", "Patient", "Event", "Length", "Details", "Verdict"];

export class ReviewList {
  #ward;
  #filter = () => this.#load();
  #bed = select([], this.#filter);
  #origin = select(
    [
      ["", "All"],
      ["alarm", "Seizure alarms"],
      ["mark", "Marked events"],
    ],
    this.#filter,
  );
  #verdict = select([["", "Any"], ["none", "Not reviewed"], ...Object.entries(VERDICTS)], this.#filter);
  #from = make("input", { type: "date", min: "1971-01-01", max: "2999-12-31", onchange: this.#filter });
  #to = make("input", { type: "date", min: "1971-01-01", max: "2999-12-31", onchange: this.#filter });
  #rows = make("tbody");
  #summary = make("span", { role: "status" });
  #more = button("Show older events", () => this.#load(this.#episodes));
  #turns = new Turns();
  /** @type {Episode[]} */
  #episodes = [];
  element = make(
    "section",
    { class: "episodes" },
    make(
      "div",
      { class: "tools" },
      make("h2", {}, "Review"),
      field("Bed", this.#bed),
      field("Event", this.#origin),
      field("Verdict", this.#verdict),
      field("From", this.#from),
      field("To", this.#to),
      this.#summary,
    ),
    make(
      "div",
      { class: "scroller panel" },
      make("table", {}, make("thead", {}, make("tr", {}, ...COLUMNS.map((name) => make("th", {}, name)))), this.#rows),
      this.#more,
    ),
  );

  /** @param {WardState} ward */
  constructor(ward) {
    this.#ward = ward;
  }

  open() {
    this.#load();
  }

  close() {}

  /** @param {WardEvent | null} [event] */
  update(event) {
    if (event && (event.type === "snapshot" || changesEpisodes(event))) this.#load([], this.#episodes.length);
  }

  /**
   * @param {Episode[]} newer Those to keep above the ones that it loads.
   * @param {number} count
   */
  async #load(newer = [], count = PAGE) {
    const current = this.#turns.take();
    const limit = Math.min(1000, Math.max(PAGE, count));
    const query = {
      bed: this.#bed.value,
      origin: this.#origin.value,
      verdict: this.#verdict.value,
      since: midnight(this.#from, 0),
      until: midnight(this.#to, 1),
      before: newer[newer.length - 1]?.seq ?? null,
      limit,
    };
    try {
      const [found, stays] = await Promise.all([get(path`episodes`, query), get(path`stays`, { limit: 1000 })]);
      if (!current()) return;
      this.#episodes = [...newer, ...found];
      this.#more.hidden = found.length < limit;
      this.#show(stays);
    } catch (error) {
      if (current()) say(this.#summary, `The list is not up to date. ${reasonOf(error)}`);
    }
  }

  /** @param {Stay[]} stays */
  #show(stays) {
    const [beds, chosen] = [
      [...new Set([...this.#ward.beds.keys(), ...stays.map((stay) => stay.bed)])],
      this.#bed.value,
    ];
    refill(this.#bed, beds, () => ["", ...beds].map((value) => make("option", { value }, value || "All")));
    this.#bed.value = chosen;
    const patients = new Map(stays.map((stay) => [stay.id, stay.patient]));
    fill(this.#rows, ...this.#episodes.map((episode) => this.#row(episode, patients.get(episode.stay))));
    const count = this.#episodes.length;
    say(this.#summary, count ? `${count}${this.#more.hidden ? "" : "+"} event${count > 1 ? "s" : ""}` : "No events");
  }

  /**
   * @param {Episode} episode
   * @param {string | null | undefined} patient
   */
  #row(episode, patient) {
    const { id, at, bed, onset, offset, verdict, reviewed_by } = episode;
    const clock = this.#ward.clockAt(episode);
    const when = dotted(clock.epoch !== null && dayOf(new Date(at)), clock.text(onset));
    const cells = [
      make("a", { href: episodeAddress(id) }, when),
      bed,
      dotted(patient, episode.simulated && "Simulated"),
      episodeTitle(episode),
      offset === null ? "" : timer(offset - onset),
      episode.text,
      make(
        "span",
        { class: "verdict", "data-verdict": verdict ?? "none" },
        verdict ? dotted(VERDICTS[verdict], reviewed_by) : "Not reviewed",
      ),
    ];
    const onclick = () => getSelection()?.isCollapsed === false || location.assign(episodeAddress(id));
    return make("tr", { onclick }, ...cells.map((cell) => make("td", {}, cell)));
  }
}

/**
 * The local midnight that starts a chosen day, or one some days later.
 * @param {HTMLInputElement} input
 * @param {number} days
 */
function midnight(input, days) {
  if (!input.value || !input.validity.valid) return null;
  const date = new Date(`${input.value}T00:00`);
  date.setDate(date.getDate() + days);
  return date.toISOString();
}
