// Alarm tones. The audio thread loops them, so they go on in a background tab.

/** @import {Priority} from "../core/types.js" */

// When each pulse starts, and how long until the pattern repeats, in seconds.
const HALF_BURST = [0, 0.2, 0.4, 0.8, 1.0];
const PATTERNS = {
  high: { pitch: 880, starts: [...HALF_BURST, ...HALF_BURST.map((t) => t + 1.8)], period: 5.5 },
  medium: { pitch: 660, starts: [0, 0.35, 0.7], period: 10 },
  low: { pitch: 520, starts: [0], period: 25 },
};
const PULSE_SECONDS = 0.14;
/** @type {[Priority, number][]} */
const TEST = [
  ["low", 0],
  ["medium", 1],
  ["high", 2.8],
];

export class Sound {
  #context = new AudioContext();
  /** @type {Priority | null} */
  #priority = null;
  /** @type {AudioBufferSourceNode | null} */
  #loop = null;
  /** @type {AudioBufferSourceNode[]} */
  #testing = [];

  /** @param {(blocked: boolean) => void} onBlocked Is told whether the browser keeps the page silent. */
  constructor(onBlocked) {
    const report = () => onBlocked(this.#context.state !== "running");
    this.#context.onstatechange = report;
    report();
    for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => this.#context.resume());
  }

  /**
   * Repeat the tone of this priority, or be silent for null.
   * @param {Priority | null} priority
   */
  set(priority) {
    if (priority === this.#priority) return;
    this.#priority = priority;
    this.#loop?.stop();
    this.#loop = priority && this.#play(priority, 0, true);
  }

  /** Each tone once, from low to high. */
  test() {
    for (const tone of this.#testing) tone.stop();
    this.#testing = TEST.map(([priority, delay]) => this.#play(priority, delay, false));
  }

  /**
   * @param {Priority} priority
   * @param {number} delay
   * @param {boolean} loop
   */
  #play(priority, delay, loop) {
    const { pitch, starts, period } = PATTERNS[priority];
    const rate = this.#context.sampleRate;
    const buffer = this.#context.createBuffer(1, Math.round(period * rate), rate);
    const samples = buffer.getChannelData(0);
    for (const start of starts) {
      for (let i = 0; i < PULSE_SECONDS * rate; i++) {
        const t = i / rate;
        const envelope = Math.min(1, t / 0.02, (PULSE_SECONDS - t) / 0.02);
        // Harmonics make a tone easier to hear, and to locate.
        const wave = [1, 2, 3, 4].reduce((sum, n) => sum + Math.sin(2 * Math.PI * n * pitch * t) / n, 0);
        samples[Math.round(start * rate) + i] = 0.4 * envelope * wave;
      }
    }
    const source = new AudioBufferSourceNode(this.#context, { buffer, loop });
    source.connect(this.#context.destination);
    source.start(this.#context.currentTime + delay);
    return source;
  }
}
