// Live EEG on a canvas, negative up.

import { openLink } from "./link.js";

const PAGE_SECONDS = 10;
const MARGIN = 110;
const FOOT = 22;
const LEAST_ROW = 14;
const COLOURS = { trace: "#cfe3f5", alarming: "#ff8a80", bad: "#7d8b9b", grid: "#2a3542", text: "#a3b1c1" };

export class Traces {
  #canvas;
  #closeLink = null;
  #layout = null;
  #seconds = [];
  #arrived = 0;
  // The amplitude that one row is high.
  #perRow = null;
  #bad = new Map();
  #alarming = [];

  constructor(canvas) {
    this.#canvas = canvas;
    setInterval(() => document.hidden || this.#draw(), 50);
  }

  follow(bed) {
    this.#closeLink?.();
    this.#layout = this.#perRow = null;
    this.#seconds = [];
    this.#closeLink = openLink(`/api/v1/beds/${encodeURIComponent(bed)}/signal`, {
      onMessage: (message) => this.#take(message),
    });
  }

  mark(bad, alarming) {
    this.#bad = new Map(Object.entries(bad));
    this.#alarming = alarming;
  }

  zoom(factor) {
    if (this.#perRow) this.#perRow /= factor;
  }

  #take(message) {
    if (message instanceof ArrayBuffer) {
      const second = { end: new DataView(message).getFloat64(0, true), values: new Float32Array(message, 8) };
      this.#seconds = [...this.#seconds.slice(-PAGE_SECONDS), second];
      this.#arrived = performance.now();
      this.#perRow ??= this.#firstScale(second.values);
    } else if (message.type === "layout") {
      this.#layout = message;
      this.#perRow = null;
      this.#seconds = [];
    }
  }

  // A fixed scale where the unit is known: scaling to fit would make suppression look normal.
  #firstScale(values) {
    if (this.#layout.microvolts) return this.#layout.intracranial ? 600 : 120;
    return 10 * values.map(Math.abs).sort()[values.length >> 1] || null;
  }

  #draw() {
    const canvas = this.#canvas;
    const channels = this.#layout?.channels ?? [];
    const width = canvas.clientWidth;
    const height = Math.max(canvas.parentElement.clientHeight, channels.length * LEAST_ROW + FOOT);
    canvas.style.height = `${height}px`;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    if (!this.#seconds.length) return;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui";
    pen.textBaseline = "middle";

    // Each second arrives whole, and slides in over the next one.
    const now = this.#seconds.at(-1).end - 1 + (performance.now() - this.#arrived) / 1000;
    const x = (time) => width - ((now - time) * (width - MARGIN)) / PAGE_SECONDS;
    const row = (height - FOOT) / channels.length;
    pen.fillStyle = COLOURS.grid;
    for (const { end } of this.#seconds) pen.fillRect(x(end), 0, 1, height - FOOT);
    channels.forEach((name, channel) => {
      pen.strokeStyle = this.#colour(name);
      this.#drawChannel(pen, channel, x, (channel + 0.5) * row, row / (this.#perRow ?? 1));
    });
    pen.clearRect(0, 0, MARGIN, height);
    channels.forEach((name, channel) => {
      const note = this.#bad.get(name) ?? (this.#alarming.includes(name) ? "◀" : "");
      pen.fillStyle = this.#colour(name);
      pen.fillText(`${name} ${note}`, 8, (channel + 0.5) * row, MARGIN - 12);
    });
    const scale = this.#layout.microvolts ? `${Math.round(this.#perRow)} µV a row` : "Unit not confirmed";
    pen.fillStyle = COLOURS.text;
    pen.fillText(`${scale} · 1 s between lines · negative up`, MARGIN, height - FOOT / 2);
  }

  #colour(name) {
    if (this.#bad.has(name)) return COLOURS.bad;
    return this.#alarming.includes(name) ? COLOURS.alarming : COLOURS.trace;
  }

  #drawChannel(pen, channel, x, middle, gain) {
    const points = this.#layout.points_per_second;
    let previousEnd = null;
    let y = middle;
    pen.beginPath();
    for (const { end, values } of this.#seconds) {
      for (let point = 0; point < points; point++) {
        const index = 2 * (channel * points + point);
        const extremes = [middle + values[index] * gain, middle + values[index + 1] * gain];
        if (Math.abs(extremes[1] - y) < Math.abs(extremes[0] - y)) extremes.reverse();
        const left = x(end - 1 + point / points);
        const afterGap = point === 0 && !(Math.abs(end - 1 - previousEnd) < 0.01);
        pen[afterGap ? "moveTo" : "lineTo"](left, extremes[0]);
        pen.lineTo(x(end - 1 + (point + 0.5) / points), (y = extremes[1]));
      }
      previousEnd = end;
    }
    pen.stroke();
  }
}
