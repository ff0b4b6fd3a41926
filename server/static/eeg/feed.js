// Gets EEG from the service: live as it comes, or one page of the past.

/** @import {Query} from "../core/api.js" */

import { path, request, withQuery } from "../core/api.js";
import { openLink } from "../core/link.js";
import { Strip } from "./strip.js";

// A bed without signal sends nothing, so this only replaces a connection that has died unnoticed.
const SILENCE_MS = 10000;

/**
 * Returns the function that ends it. A strip is handed over when it first has points, and after more.
 * @param {string} bed
 * @param {Query & {seconds: number}} query
 * @param {(strip: Strip) => void} onPoints
 */
export function followLive(bed, query, onPoints) {
  /** @type {Strip | undefined} */
  let strip;
  return openLink(withQuery(path`beds/${bed}/signal`, query), {
    silenceMs: SILENCE_MS,
    onMessage(message) {
      if (message.type === "layout") strip = new Strip(message, query.seconds);
      if (!(message instanceof ArrayBuffer && strip)) return;
      strip.add(message);
      onPoints(strip);
    },
  });
}

/**
 * @param {string} stay
 * @param {Query & {seconds: number}} query
 * @param {number} start
 */
export async function fetchPage(stay, query, start) {
  const response = await request(withQuery(path`stays/${stay}/eeg`, { ...query, start }));
  const content = await response.arrayBuffer();
  const lineEnd = new Uint8Array(content).indexOf(10);
  const strip = new Strip(JSON.parse(new TextDecoder().decode(content.slice(0, lineEnd))), query.seconds);
  strip.add(content.slice(lineEnd + 1));
  return strip;
}
