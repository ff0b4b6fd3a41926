// Durations and times, as words. All are in seconds.

const DAY = 86400;

/** @param {number} value */
const two = (value) => String(Math.floor(value)).padStart(2, "0");

/**
 * 1:05, or 2:01:05.
 * @param {number} seconds
 */
export function timer(seconds) {
  const minutes = Math.floor(seconds / 60);
  return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes % 60)}`}:${two(seconds % 60)}`;
}

/** @param {number} seconds */
export function roughly(seconds) {
  if (seconds < 60) return `${Math.max(0, Math.round(seconds))} s`;
  if (seconds < 2 * 3600) return `${Math.floor(seconds / 60)} min`;
  return seconds < 2 * DAY ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / DAY)} days`;
}

/** @param {Date} date */
export function timeOfDay(date) {
  return `${two(date.getHours())}:${two(date.getMinutes())}:${two(date.getSeconds())}`;
}

/** @param {Date} date */
export function dayOf(date) {
  return date.toLocaleDateString(undefined, { weekday: "short", day: "numeric", month: "short" });
}

/** Names a bed's signal time: by the time of day, or in a replay by the time since its start. */
export class Clock {
  /** @param {number | null} epoch The Unix time of signal time 0; null for a replay. */
  constructor(epoch) {
    // Whole, so that the EEG's lines fall on whole seconds of both.
    this.epoch = epoch === null ? null : Math.round(epoch);
  }

  /**
   * @param {number} time
   * @param {string} at The date and time at that signal time.
   */
  static through(time, at) {
    return new Clock(Date.parse(at) / 1000 - time);
  }

  /** @param {number} time */
  text(time) {
    if (this.epoch !== null) return timeOfDay(new Date((this.epoch + time) * 1000));
    return time < 0 ? "" : `${Math.floor(time / 3600)}:${two((time / 60) % 60)}:${two(time % 60)}`;
  }

  /**
   * With tenths.
   * @param {number} time
   */
  exact(time) {
    const tenths = Math.round(time * 10);
    return `${this.text(Math.floor(tenths / 10))}.${tenths % 10}`;
  }

  /**
   * What a round time is counted from, near `time`.
   * @param {number} time
   */
  origin(time) {
    return this.epoch === null ? 0 : new Date((this.epoch + time) * 1000).getTimezoneOffset() * 60 - this.epoch;
  }

  /**
   * The signal time that `text` names, nearest to `near`; null if it is no time.
   * @param {string} text
   * @param {number} near
   */
  parse(text, near) {
    const match = /^(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)$/.exec(text.trim());
    if (!match) return null;
    const seconds = Number(match[1]) * 3600 + Number(match[2]) * 60 + Number(match[3].replace(",", "."));
    if (this.epoch === null) return seconds;
    const plain = this.origin(near) + seconds;
    const nearest = plain + Math.round((near - plain) / DAY) * DAY;
    // The clocks may have been changed between the two.
    const wanted = `${two(Number(match[1]))}:${match[2]}:${match[3].slice(0, 2)}`;
    const fitting = [nearest, nearest - 3600, nearest + 3600].filter((time) => this.text(time) === wanted);
    return fitting.sort((a, b) => Math.abs(a - near) - Math.abs(b - near))[0] ?? null;
  }
}
