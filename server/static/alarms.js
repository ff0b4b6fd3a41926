// The alarm bar.

import { post } from "./link.js";

const PRIORITIES = ["high", "medium", "low"];
const TITLES = {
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

export class AlarmBar {
  #list;
  #alarms = new Map();
  #rows = new Map();

  constructor(list) {
    this.#list = list;
  }

  /** The most urgent alarm that nobody has acknowledged. */
  get loudest() {
    return this.#ordered().find((alarm) => !alarm.acknowledged);
  }

  /** What a pause that began with the event `seq` does not silence. */
  breakingThrough(seq) {
    return this.#ordered().find((alarm) => !alarm.acknowledged && alarm.priority === "high" && alarm.seq > seq);
  }

  replace(alarms) {
    this.#alarms = new Map(alarms.map((alarm) => [alarm.id, alarm]));
    this.#show();
  }

  apply(event) {
    if (event.type === "alarm") this.#alarms.set(event.id, { ...event });
    const alarm = this.#alarms.get(event.id);
    if (!alarm) return;
    alarm.ended ||= event.type === "alarm_ended";
    alarm.acknowledged ||= event.type === "alarm_acknowledged";
    alarm.acknowledged_by ??= event.by;
    alarm.escalated ||= event.type === "alarm_escalated";
    // A high alarm outlives its cause until someone has seen it.
    if (alarm.ended && (alarm.acknowledged || alarm.priority !== "high")) this.#alarms.delete(alarm.id);
    this.#show();
  }

  #ordered() {
    const rank = (alarm) => PRIORITIES.indexOf(alarm.priority) * 2 + (alarm.acknowledged ? 1 : 0);
    return [...this.#alarms.values()].sort((a, b) => rank(a) - rank(b) || a.seq - b.seq);
  }

  #show() {
    for (const [id, row] of this.#rows) {
      if (this.#alarms.has(id)) continue;
      row.remove();
      this.#rows.delete(id);
    }
    this.#ordered().forEach((alarm, place) => {
      const row = this.#rows.get(alarm.id) ?? this.#newRow(alarm);
      const notes = [new Date(alarm.at).toLocaleTimeString(), alarm.message];
      if (alarm.simulated) notes.unshift("Simulated");
      if (alarm.ended) notes.push("Ended");
      if (alarm.escalated) notes.push("Escalated");
      if (alarm.acknowledged) notes.push(`Acknowledged${alarm.acknowledged_by ? ` by ${alarm.acknowledged_by}` : ""}`);
      row.querySelector(".detail").textContent = notes.join(" · ");
      row.querySelector("button").hidden = Boolean(alarm.acknowledged);
      row.classList.toggle("acknowledged", Boolean(alarm.acknowledged));
      // Moving a row that is in place would take the keyboard's focus from it.
      if (this.#list.children[place] !== row) this.#list.insertBefore(row, this.#list.children[place]);
    });
  }

  #newRow(alarm) {
    const row = document.querySelector("#alarm-row").content.firstElementChild.cloneNode(true);
    row.dataset.priority = alarm.priority;
    row.querySelector("strong").textContent = `${alarm.bed}: ${TITLES[alarm.kind] ?? alarm.kind}`;
    const button = row.querySelector("button");
    button.onclick = async () => {
      const sent = await post(`/api/v1/alarms/${encodeURIComponent(alarm.id)}/acknowledge`);
      if (!sent) button.textContent = "Not sent. Acknowledge again";
    };
    this.#rows.set(alarm.id, row);
    return row;
  }
}
