// Joins the event stream to the page.

import { AlarmBar } from "./alarms.js";
import { BedList, describe, remarks } from "./beds.js";
import { openLink, post } from "./link.js";
import { Sound } from "./sound.js";
import { Traces } from "./traces.js";

const element = (id) => document.getElementById(id);

const alarms = new AlarmBar(element("alarms"));
const list = new BedList(element("beds"), choose);
const traces = new Traces(element("traces"));
const sound = new Sound((blocked) => {
  element("enable-sound").hidden = !blocked;
});
// Bed: the channels of its last seizure alarm.
const seizureChannels = new Map();
let beds = new Map();
let chosen = null;
let linkLost = false;
let restarting = null;

function choose(name) {
  if (name !== chosen) traces.follow(name);
  chosen = name;
  show();
}

function show() {
  const loudest = alarms.loudest;
  sound.set(linkLost && loudest?.priority !== "high" ? "medium" : (loudest?.priority ?? null));
  document.title = loudest ? `Alarm: ${loudest.bed}` : "Seizure monitor";
  document.body.classList.toggle("stale", linkLost);
  element("link").hidden = !linkLost;
  list.show(beds, chosen);
  const bed = beds.get(chosen);
  if (!bed) return;
  element("bed-name").textContent = bed.bed;
  element("bed-facts").textContent = describe(bed);
  element("remarks").replaceChildren(
    ...remarks(bed).map((text) => Object.assign(document.createElement("li"), { textContent: text })),
  );
  traces.mark(bed.bad_channels, (bed.state === "ictal" && seizureChannels.get(chosen)) || []);
}

function take(message) {
  linkLost = false;
  if (message.beds) beds = new Map(message.beds.map((bed) => [bed.bed, bed]));
  if (message.type === "snapshot") alarms.replace(message.alarms);
  if (message.type.startsWith("alarm")) alarms.apply(message);
  if (message.type === "state" && beds.has(message.bed)) beds.get(message.bed).state = message.state;
  for (const alarm of (message.alarms ?? [message]).toReversed()) {
    if (alarm.channels) seizureChannels.set(alarm.bed, alarm.channels);
  }
  if (message.type === "alarm" && message.kind === "seizure" && beds.has(message.bed)) choose(message.bed);
  else if (!beds.has(chosen) && beds.size) choose(beds.keys().next().value);
  else show();
}

openLink("/api/v1/events", {
  onMessage: take,
  silenceMs: 3000,
  onSilence() {
    linkLost = true;
    show();
  },
});

element("test-sound").onclick = () => sound.test();
element("larger").onclick = () => traces.zoom(1.5);
element("smaller").onclick = () => traces.zoom(1 / 1.5);
// A second click confirms. The browser's own dialog would stop the page, and new alarms with it.
element("restart").onclick = async () => {
  if (chosen === null) return;
  if (restarting !== chosen) return askToRestart(chosen, "Click again: not evaluated for 30 s");
  const sent = await post(`/api/v1/beds/${encodeURIComponent(chosen)}/restart-baseline`);
  askToRestart(null, sent ? "Restart baseline" : "Not sent. Restart baseline");
};
element("restart").onblur = () => askToRestart(null, "Restart baseline");

function askToRestart(bed, text) {
  restarting = bed;
  element("restart").textContent = text;
}
