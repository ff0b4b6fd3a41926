// The list of beds, and the words for their states.

const STATES = {
  learning: ["Learning", "Not evaluated yet"],
  interictal: ["Interictal", "No seizure detected"],
  transition: ["Transition", "Evidence is building"],
  ictal: ["Ictal", "Seizure"],
  postictal: ["Postictal", "After a seizure"],
  no_signal: ["No signal", "Not evaluated"],
};

export function timer(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

function heading(bed) {
  if (!bed.stay) return "Vacant";
  return bed.suspended === null ? STATES[bed.state][0] : "Suspended";
}

function detail(bed) {
  if (!bed.stay) return "Not monitored";
  if (bed.suspended !== null) return `Not monitored for ${timer(bed.suspended)} more: ${bed.stay.suspended_for}`;
  if (bed.state === "ictal" && bed.seizure_seconds !== null) return `Seizure for ${timer(bed.seizure_seconds)}`;
  if (bed.suppression) return `Suppression, ${bed.suppression.extent}, ${timer(bed.suppression.seconds)}`;
  const bad = Object.keys(bed.bad_channels).length;
  return STATES[bed.state][1] + (bad ? ` · ${bad} of ${bed.n_channels} channels bad` : "");
}

export function describe(bed) {
  if (bed.sfreq === null) return "";
  return [
    bed.stay?.patient,
    bed.simulated && "Simulated EEG",
    `${bed.n_channels} ${bed.modality} channels`,
    `${Number(bed.sfreq.toFixed(1))} Hz`,
    bed.mains ? `${bed.mains} Hz mains` : "no mains found",
    `${bed.sensitivity} sensitivity`,
    bed.stay && `${timer(bed.stay.not_monitored)} not monitored in this stay`,
  ]
    .filter(Boolean)
    .join(" · ");
}

export function remarks(bed) {
  const others = Object.entries(bed.other_channels).map(([label, role]) => `${label} (${role})`);
  return others.length ? [...bed.remarks, `Not EEG, so not monitored: ${others.join(", ")}.`] : bed.remarks;
}

export class BedList {
  #list;
  #onChoose;
  #tiles = new Map();

  constructor(list, onChoose) {
    this.#list = list;
    this.#onChoose = onChoose;
  }

  show(beds, chosen) {
    for (const [name, tile] of this.#tiles) {
      if (beds.has(name)) continue;
      tile.remove();
      this.#tiles.delete(name);
    }
    for (const bed of beds.values()) {
      const tile = this.#tiles.get(bed.bed) ?? this.#newTile(bed.bed);
      tile.dataset.state = bed.state;
      tile.setAttribute("aria-current", String(bed.bed === chosen));
      tile.querySelector(".simulated").hidden = !bed.simulated;
      tile.querySelector(".state").textContent = heading(bed);
      tile.querySelector(".detail").textContent = detail(bed);
    }
  }

  #newTile(name) {
    const tile = document.querySelector("#bed-tile").content.firstElementChild.cloneNode(true);
    tile.querySelector(".name").textContent = name;
    tile.onclick = () => this.#onChoose(name);
    this.#list.append(tile);
    this.#tiles.set(name, tile);
    return tile;
  }
}
