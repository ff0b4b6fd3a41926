// One event under review: its saved EEG and trends, why it alarmed, and the verdict.

/** @import {Alarm, Episode, Marker, Stay, WardEvent} from "../core/types.js" */
/** @import {WardState} from "../core/ward-state.js" */

import { firstChannels, whyItAlarmed } from "../bed/evidence.js";
import { Log } from "../bed/log.js";
import { card, Workspace } from "../bed/workspace.js";
import { get, path, reasonOf, Turns, withQuery } from "../core/api.js";
import { button, dotted, fill, make, refill, say } from "../core/dom.js";
import { isSeizure, labelMarkers } from "../core/episodes.js";
import { bedAddress, REVIEW } from "../core/routes.js";
import { dayOf } from "../core/time.js";
import { episodeTitle, VERDICTS } from "../core/words.js";
import { Finding } from "./finding.js";

// How much of the log belongs to an event, before and after it.
const NEARBY = 900;
const FILE_POLL_MS = 5000;

/** @typedef {{episode: Episode, stay: Stay, alarm: Alarm | null, log: Log, finding: Finding}} Case */

export class ReviewView {
  #ward;
  #id = "";
  /** @type {Case | null} */
  #case = null;
  #turns = new Turns();
  #askedAt = 0;
  #title = make("h2");
  #who = make("span", { class: "patient" });
  #verdict = make("span", { class: "verdict" });
  #links = make("div", { class: "actions" });
  #form = make("div");
  #why = make("div");
  #whyCard = card("Why it alarmed", this.#why);
  #entries = make("ul", { class: "log" });
  #workspace = new Workspace(card("Finding", this.#form), this.#whyCard, card("Log", this.#entries));
  #problem = make("p", { class: "empty" });
  #content = make(
    "div",
    { class: "study" },
    make(
      "div",
      { class: "head" },
      make("a", { class: "button", href: REVIEW }, "‹ All events"),
      make("div", { class: "who" }, this.#title, this.#who),
      this.#verdict,
      this.#links,
      this.#workspace.chooser,
    ),
    this.#workspace.element,
  );
  element = make("section", { class: "review" }, this.#problem, this.#content);

  /** @param {WardState} ward */
  constructor(ward) {
    this.#ward = ward;
    this.#workspace.eeg.onPick = (time) => {
      if (this.#case) this.#case.finding.cursor = time;
      this.#show();
    };
  }

  /** @param {string} id */
  open(id) {
    this.#id = id;
    this.#content.hidden = true;
    say(this.#problem, "Opening…");
    this.#problem.hidden = false;
    // Until the beds are known, it cannot be told whether this is a replay.
    if (this.#ward.link !== "connecting") this.#load();
  }

  close() {
    this.#turns.take();
    this.#case = null;
    this.#workspace.close();
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const edge = event.key === "[" ? "onset" : event.key === "]" ? "offset" : null;
    if (!edge) return this.#workspace.eeg.press(event);
    this.#case?.finding.setAtCursor(edge);
    return true;
  }

  /** @param {WardEvent | null} [event] */
  update(event) {
    const episode = this.#case?.episode;
    const awaitsFiles = episode && (!episode.clips.length || (isSeizure(episode) && !episode.report));
    const due = awaitsFiles && performance.now() - this.#askedAt > FILE_POLL_MS;
    if (event?.type === "snapshot" || event?.id === this.#id || due) this.#load();
    if (event) this.#case?.log.add(event);
    this.#show();
  }

  async #load() {
    const current = this.#turns.take();
    this.#askedAt = performance.now();
    try {
      const episode = await get(path`episodes/${this.#id}`);
      const stay = await get(path`stays/${episode.stay}`);
      if (!current()) return;
      if (!this.#case) return await this.#begin(episode, stay, current);
      Object.assign(this.#case, { episode, stay }).finding.follow(episode);
      this.#show();
    } catch (error) {
      if (current()) say(this.#problem, reasonOf(error));
    }
  }

  /**
   * @param {Episode} episode
   * @param {Stay} stay
   * @param {() => boolean} current
   */
  async #begin(episode, stay, current) {
    const log = new Log(stay.id);
    const [alarm] = await Promise.all([
      episode.origin === "alarm" ? get(path`alarms/${episode.id}`) : null,
      log.load({ start: Math.max(0, episode.onset - NEARBY), end: (episode.offset ?? episode.time) + NEARBY }),
    ]);
    if (!current()) return;
    const clock = this.#ward.clockAt(episode);
    const { eeg } = this.#workspace;
    const finding = new Finding(episode, clock, () => this.#show());
    this.#case = { episode, stay, alarm, log, finding };
    fill(this.#form, finding.element);
    this.#whyCard.hidden = !alarm;
    if (alarm) fill(this.#why, ...whyItAlarmed(alarm, clock, (channel) => eeg.controls.find(channel)));
    this.#problem.hidden = true;
    this.#content.hidden = false;
    this.#show();
    eeg.controls.suggestNotch(this.#ward.beds.get(episode.bed)?.mains ?? null);
    if (alarm) eeg.controls.find(firstChannels(alarm)[0]);
    eeg.goTo(episode.onset);
  }

  #show() {
    if (!this.#case) return;
    const { episode, stay, alarm, log, finding } = this.#case;
    const { eeg, trends } = this.#workspace;
    const bed = this.#ward.beds.get(episode.bed);
    const present = bed?.stay?.id === stay.id ? bed : undefined;
    const clock = this.#ward.clockAt(episode);
    const day = clock.epoch !== null && dayOf(new Date(episode.at));
    say(this.#title, `${episode.bed}: ${episodeTitle(episode)}`);
    say(this.#who, dotted(stay.patient, day, clock.text(episode.time), episode.simulated && "Simulated EEG"));
    say(this.#verdict, episode.verdict ? dotted(VERDICTS[episode.verdict], episode.reviewed_by) : "Not reviewed");
    this.#verdict.dataset.verdict = episode.verdict ?? "none";
    refill(this.#links, [episode, Boolean(present)], () => this.#linksOf(episode, Boolean(present)));
    refill(this.#entries, [episode.id, log.events.length], () =>
      log.items(
        (event) => this.#ward.clockAt(event),
        (time) => this.#workspace.showEeg(time),
      ),
    );

    /** @type {Marker[]} */
    const markers = [
      ...finding.markers(),
      { kind: "note", start: episode.time, text: alarm ? "Alarm" : episode.text },
      ...log.markers(),
      ...labelMarkers(present?.playback?.labels),
    ];
    const now = present?.stay?.time ?? stay.time;
    const flags = { alarming: alarm?.channels ?? [], badChannels: {}, badElectrodes: {} };
    const last = present?.playback?.span ?? now;
    eeg.update({ bed: null, stay: stay.id, start: stay.start, now, last }, { clock, markers, flags });
    trends.update({ stay: stay.id, since: stay.start, now, middle: episode.time, clock, markers, page: eeg.page });
  }

  /**
   * @param {Episode} episode
   * @param {boolean} present Whether the patient is still in the bed.
   */
  #linksOf(episode, present) {
    const { id, bed, onset, offset, clips, report } = episode;
    const downloads = clips.map((_, part) => {
      const href = withQuery(path`episodes/${id}/clip`, { part });
      return make(
        "a",
        { class: "button", href, download: true },
        `Download EDF${clips.length > 1 ? ` ${part + 1}` : ""}`,
      );
    });
    return [
      button("Go to onset", () => this.#workspace.showEeg(onset)),
      offset !== null && button("Go to offset", () => this.#workspace.showEeg(offset)),
      ...downloads,
      !clips.length && make("span", { class: "aside" }, "No EDF yet. It is saved 3 min after the event."),
      report === "ready" &&
        make("a", { class: "button", href: path`episodes/${id}/report`, target: "_blank" }, "Report"),
      report === "failed" && make("span", { class: "aside" }, "The report could not be made."),
      clips.length > 0 && !report && isSeizure(episode) && make("span", { class: "aside" }, "No report yet."),
      present && make("a", { class: "button", href: bedAddress(bed) }, "Open the bed"),
    ];
  }
}
