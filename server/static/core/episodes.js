// Each present stay's seizure alarms and marks. Events add to them, so they show while the disk fails.

/** @import {Alarm, Episode, Marker, WardEvent} from "./types.js" */

import { get, path } from "./api.js";
import { episodeTitle, VERDICTS } from "./words.js";

const RETRY_MS = 10000;

export class Episodes {
  /** @type {Map<string, {episodes: Map<string, Episode>, asked: boolean, whole: boolean}>} */
  #stays = new Map();
  #onLoaded;

  /** @param {() => void} onLoaded */
  constructor(onLoaded) {
    this.#onLoaded = onLoaded;
  }

  /**
   * Newest first. `whole` is false until the record has answered.
   * @param {string} stay
   */
  of(stay) {
    const known = this.#known(stay);
    if (!known.asked) this.#load(stay);
    return { list: [...known.episodes.values()].sort((a, b) => b.seq - a.seq), whole: known.whole };
  }

  /** @param {Alarm[]} open */
  restart(open) {
    this.#stays.clear();
    for (const alarm of open) this.apply({ ...alarm, type: "alarm" });
  }

  /** @param {WardEvent} event */
  apply(event) {
    if (event.type === "discharged") this.#stays.delete(event.stay);
    if (!event.stay || !changesEpisodes(event)) return;
    const { episodes } = this.#known(event.stay);
    const episode = episodes.get(event.id);
    if (event.type === "mark" || event.type === "alarm") episodes.set(event.id, episodeFrom(event));
    else if (episode && event.type === "alarm_ended") episode.offset ??= event.offset ?? null;
    else if (episode) {
      const { onset = episode.onset, offset = episode.offset, verdict, by = null } = event;
      Object.assign(episode, { onset, offset, verdict, reviewed_by: by });
    }
  }

  /** @param {string} stay */
  #known(stay) {
    const known = this.#stays.get(stay) ?? { episodes: new Map(), asked: false, whole: false };
    this.#stays.set(stay, known);
    return known;
  }

  /** @param {string} stay */
  async #load(stay) {
    const known = this.#known(stay);
    known.asked = true;
    try {
      for (const episode of await get(path`episodes`, { stay, limit: 1000 })) known.episodes.set(episode.id, episode);
      known.whole = true;
    } catch {
      setTimeout(() => Object.assign(known, { asked: false }), RETRY_MS);
    }
    this.#onLoaded();
  }
}

/** @param {WardEvent} event */
export function changesEpisodes({ type, kind }) {
  return type === "mark" || type === "review" || (kind === "seizure" && (type === "alarm" || type === "alarm_ended"));
}

/**
 * An alarm that no review has called false, or a mark that one has called a seizure.
 * @param {Episode} episode
 */
export function isSeizure(episode) {
  return episode.verdict ? episode.verdict === "seizure" : episode.origin === "alarm";
}

/**
 * @param {Episode} episode
 * @param {boolean} ongoing
 * @returns {Marker[]}
 */
export function markersOf(episode, ongoing) {
  const { onset, offset, time, verdict } = episode;
  /** @type {Marker} */
  const moment = { kind: "note", start: time, text: episode.origin === "mark" ? episode.text : episodeTitle(episode) };
  if (!isSeizure(episode)) return [verdict ? { ...moment, text: `${moment.text}: ${VERDICTS[verdict]}` } : moment];
  return [{ kind: "seizure", start: onset, end: offset, ongoing, text: verdict ? "Onset" : "Estimated onset" }, moment];
}

/**
 * @param {[number, number][] | null | undefined} labels
 * @returns {Marker[]}
 */
export function labelMarkers(labels) {
  return (labels ?? []).map(([start, end]) => ({ kind: "label", start, end, text: "Labelled seizure" }));
}

/**
 * @param {WardEvent} event
 * @returns {Episode}
 */
function episodeFrom({ seq, id, stay, bed, time, at, ...event }) {
  return {
    ...{ seq, id, stay, bed, time, at },
    origin: event.type === "mark" ? "mark" : "alarm",
    text: event.text ?? event.message,
    simulated: Boolean(event.simulated),
    onset: event.onset ?? time,
    offset: event.offset ?? null,
    verdict: null,
    reviewed_by: null,
    clips: [],
    report: null,
  };
}
