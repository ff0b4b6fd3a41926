// What staff read for a bed's state, an alarm and a verdict.

/** @import {Bed, Episode} from "./types.js" */

import { timer } from "./time.js";

const STATES = {
  learning: ["Learning", "Not evaluated yet"],
  interictal: ["Interictal", "No seizure detected"],
  transition: ["Transition", "Evidence is building"],
  ictal: ["Seizure", "Ictal EEG"],
  postictal: ["Postictal", "After a seizure"],
  no_signal: ["No signal", "Not evaluated"],
};

/** @type {Record<string, string>} */
const ALARMS = {
  seizure: "Seizure",
  status_epilepticus: "Status epilepticus",
  suppression: "Flat EEG after seizure",
  cluster: "Seizure cluster",
  signal_lost: "Signal lost",
  poor_signal: "Poor signal",
  falling_behind: "Falling behind",
  storage_failed: "Storage failed",
  link_lost: "Link lost",
};

export const PRIORITY_SIGNS = { high: "!!!", medium: "!!", low: "!" };
export const VERDICTS = { seizure: "Seizure", false_alarm: "False alarm" };

/** @param {string} kind */
export function alarmTitle(kind) {
  return ALARMS[kind] ?? kind;
}

/** @param {Episode} episode */
export function episodeTitle(episode) {
  return episode.origin === "alarm" ? "Seizure alarm" : "Marked event";
}

/**
 * `look` chooses the colours. `running` is a timer, or empty.
 * @param {Bed} bed
 * @param {boolean} stale
 * @returns {{look: string, heading: string, detail: string, running: string}}
 */
export function condition(bed, stale) {
  /** @type {(look: string, heading: string, detail: string, seconds?: number | null) => any} */
  const as = (look, heading, detail, seconds = null) => ({
    look,
    heading,
    detail,
    running: seconds === null ? "" : timer(seconds),
  });
  if (stale) return as("stale", "Unknown", `Last seen: ${condition(bed, false).heading}`);
  if (bed.playback?.ended) return as("idle", "Ended", "The replay is over");
  if (!bed.stay) return as("idle", "Vacant", bed.link_lost ? "Its computer is not connected" : "Not monitored");
  if (bed.link_lost) return as("no_signal", "Link lost", "State not known: check the bedside");
  if (bed.suspended !== null) {
    return as("suspended", "Suspended", `Not monitored: ${bed.stay.suspended_for}`, bed.suspended);
  }
  const [heading, detail] = STATES[bed.state];
  if (bed.state === "ictal") return as("ictal", heading, detail, bed.seizure_seconds);
  if (bed.suppression?.extent === "generalised") {
    return as("suppression", "Flat EEG", "Postictal suppression", bed.suppression.seconds);
  }
  if (bed.suppression) return as(bed.state, heading, "Partial suppression", bed.suppression.seconds);
  return as(bed.state, heading, detail);
}

/** @param {Bed} bed */
export function signalQuality(bed) {
  if (bed.link_lost) return { poor: true, text: "Signal not known" };
  if (!bed.n_channels || bed.state === "no_signal") return { poor: true, text: "No usable signal" };
  const good = bed.n_channels - Object.keys(bed.bad_channels).length;
  return { poor: good < 0.75 * bed.n_channels, text: `${good}/${bed.n_channels} channels good` };
}
