// Joins the event stream to the page.

import { AlarmBar } from "./alarms.js";
import { BedList, describe, remarks, timer } from "./beds.js";
import { openLink, post, request } from "./link.js";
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
let signedOut = false;
let pause = null;
let restarting = null;

function choose(name) {
  if (name !== chosen) traces.follow(name);
  chosen = name;
  show();
}

function show() {
  const loudest = alarms.loudest;
  // Without the link nobody would end the pause.
  const paused = linkLost ? null : pause;
  const heard = paused ? alarms.breakingThrough(paused.seq) : loudest;
  sound.set(linkLost && heard?.priority !== "high" ? "medium" : (heard?.priority ?? null));
  element("pause").textContent = paused ? `Audio paused for ${timer(paused.seconds_left)}. End pause` : "Pause audio";
  element("pause").setAttribute("aria-pressed", String(Boolean(paused)));
  document.title = loudest ? `Alarm: ${loudest.bed}` : "Seizure monitor";
  document.body.classList.toggle("stale", linkLost);
  element("link").hidden = !linkLost || signedOut;
  element("signed-out").hidden = !signedOut;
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
  linkLost = signedOut = false;
  if (message.beds) {
    beds = new Map(message.beds.map((bed) => [bed.bed, bed]));
    pause = message.audio_pause;
  }
  if (message.type === "audio_paused") pause = message.seconds ? { seq: message.seq, seconds_left: message.seconds } : null;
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
    showAccount();
  },
});

// The page stays and sounds when its session ends: a quiet login form would look like a calm ward.
async function showAccount() {
  const response = await request("/api/v1/session");
  signedOut = response?.status === 401;
  if (response?.ok) {
    const { name, role } = await response.json();
    element("sign-out").textContent = `Sign out ${name}`;
    element("sign-out").hidden = name === null;
    document.body.dataset.role = role;
  }
  show();
}

showAccount();
element("sign-out").onclick = async () => {
  if (await post("/api/v1/logout")) location.assign("login.html");
};
element("pause").onclick = () => post("/api/v1/audio-pause", pause ? { seconds: 0 } : undefined);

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
