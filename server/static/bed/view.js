// The bed view: one patient's EEG and trends, why it alarmed, and what staff can do.

/** @import {Alarm, Bed, Episode, WardEvent} from "../core/types.js" */
/** @import {WardState} from "../core/ward-state.js" */

import { get, path } from "../core/api.js";
import { dotted, make, refill, say } from "../core/dom.js";
import { labelMarkers, markersOf } from "../core/episodes.js";
import { bedAddress, episodeAddress, WARD } from "../core/routes.js";
import { condition } from "../core/words.js";
import { Actions } from "./actions.js";
import { evidenceNow, whyItAlarmed } from "./evidence.js";
import { factItems, signalFacts } from "./facts.js";
import { Log } from "./log.js";
import { PlaybackBar } from "./playback.js";
import { slowTrends } from "./slow-trends.js";
import { card, Workspace } from "./workspace.js";

export class BedView {
  #ward;
  #name = "";
  #title = make("h2");
  #patient = make("span", { class: "patient" });
  #heading = make("span", { class: "heading" });
  #detail = make("span", { class: "detail" });
  #state = make("p", { class: "badge" }, this.#heading, this.#detail);
  #neighbours = make("span", { class: "group" });
  #actions = new Actions();
  #playback = new PlaybackBar((time) => this.#workspace.showEeg(time));
  #why = make("div");
  #whyCard = card("Why it alarmed", this.#why);
  #evidence = make("div", { class: "live" });
  #facts = make("ul", { class: "facts live" });
  #slow = make("div", { class: "live" });
  #entries = make("ul", { class: "log" });
  #workspace = new Workspace(
    this.#whyCard,
    card("Evidence now", this.#evidence),
    card("Signal", this.#facts),
    card("Slow trends", this.#slow),
    card("Log", this.#entries),
  );
  #missing = make("p", { class: "empty" }, "There is no such bed. ", make("a", { href: WARD }, "See the ward"));
  /** @type {Log | null} */
  #log = null;
  /** The stay's last seizure alarm, once it has been fetched. @type {{id: string, alarm?: Alarm} | null} */
  #last = null;
  #content = make(
    "div",
    { class: "study" },
    make(
      "div",
      { class: "head" },
      this.#neighbours,
      make("div", { class: "who" }, this.#title, this.#patient),
      this.#state,
      this.#actions.buttons,
      this.#workspace.chooser,
    ),
    this.#actions.panel,
    this.#playback.element,
    this.#workspace.element,
  );
  element = make("section", { class: "bed" }, this.#missing, this.#content);

  /** @param {WardState} ward */
  constructor(ward) {
    this.#ward = ward;
  }

  /** @param {string} name */
  open(name) {
    this.#name = name;
  }

  close() {
    this.#workspace.close();
    this.#actions.update(null);
    this.#log = this.#last = null;
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const key = event.key.toLowerCase();
    if (key === "e" && this.#actions.buttons.offsetParent) event.repeat || this.#actions.mark();
    else if (key === "p") this.#playback.toggle();
    else return this.#workspace.eeg.press(event);
    return true;
  }

  /** @param {WardEvent | null} [event] */
  update(event) {
    const bed = this.#ward.beds.get(this.#name);
    this.#content.hidden = !bed;
    this.#missing.hidden = Boolean(bed) || this.#ward.link === "connecting";
    if (!bed) return this.close();
    const episodes = bed.stay ? this.#ward.episodes.of(bed.stay.id).list : [];
    this.#showHead(bed);
    this.#actions.update(bed);
    this.#playback.update(bed);
    this.#followLog(bed, event);
    this.#followAlarm(episodes);
    this.#showCards(bed);
    this.#showSignal(bed, episodes);
  }

  /** @param {Bed} bed */
  #showHead(bed) {
    const { look, heading, detail, running } = condition(bed, this.#ward.stale);
    say(this.#title, bed.bed);
    say(this.#patient, dotted(bed.stay?.patient, bed.simulated && "Simulated EEG", bed.playback && "Replay"));
    this.#state.dataset.look = look;
    say(this.#heading, `${heading} ${running}`);
    say(this.#detail, detail);
    const names = [...this.#ward.beds.keys()];
    /** @type {(by: number, sign: string, words: string) => HTMLElement} */
    const link = (by, sign, words) => {
      const name = names[(names.indexOf(bed.bed) + by + names.length) % names.length];
      return make("a", { class: "button", href: bedAddress(name), "aria-label": words, title: name }, sign);
    };
    this.#neighbours.hidden = names.length < 2;
    refill(this.#neighbours, [names, bed.bed], () => [link(-1, "‹", "Previous bed"), link(1, "›", "Next bed")]);
  }

  /**
   * @param {Bed} bed
   * @param {WardEvent | null} [event]
   */
  #followLog({ stay }, event) {
    if (stay?.id !== this.#log?.stay || event?.type === "snapshot") {
      this.#log = stay && new Log(stay.id);
      this.#log?.load().then(() => this.update());
    }
    if (event) this.#log?.add(event);
  }

  /** @param {Episode[]} episodes */
  #followAlarm(episodes) {
    const id = episodes.find((episode) => episode.origin === "alarm")?.id;
    if (id === this.#last?.id) return;
    /** @type {{id: string, alarm?: Alarm} | null} */
    const last = id ? { id, alarm: this.#ward.alarms.find((open) => open.id === id) } : null;
    this.#last = last;
    if (!last || last.alarm) return;
    get(path`alarms/${last.id}`).then(
      (alarm) => {
        last.alarm = alarm;
        this.update();
      },
      () => {},
    );
  }

  /** @param {Bed} bed */
  #showCards(bed) {
    const [alarm, log, workspace] = [this.#last?.alarm, this.#log, this.#workspace];
    this.#whyCard.hidden = !alarm;
    if (alarm) {
      refill(this.#why, alarm.id, () => [
        ...whyItAlarmed(alarm, this.#ward.clockAt(alarm), (channel) => workspace.eeg.controls.find(channel)),
        make("a", { href: episodeAddress(alarm.id) }, "Review this alarm"),
      ]);
    }
    refill(this.#evidence, [bed.detectors, bed.score], () => evidenceNow(bed));
    refill(this.#slow, bed.slow_trends, () => slowTrends(bed.slow_trends));
    const facts = signalFacts(bed);
    refill(this.#facts, facts, () => factItems(facts));
    refill(this.#entries, [log?.stay, log?.failed, log?.events.map(({ seq }) => seq)], () =>
      (log ?? new Log("")).items(
        (event) => this.#ward.clockAt(event),
        (time) => workspace.showEeg(time),
      ),
    );
  }

  /**
   * @param {Bed} bed
   * @param {Episode[]} episodes
   */
  #showSignal(bed, episodes) {
    const { stay, playback } = bed;
    const { eeg, trends } = this.#workspace;
    const clock = this.#ward.clockOf(bed);
    const open = this.#ward.alarms.find((alarm) => alarm.id === this.#last?.id);
    const markers = [
      ...episodes.flatMap((episode) => markersOf(episode, episode.id === open?.id && !open.ended)),
      ...(this.#log?.markers() ?? []),
      ...labelMarkers(playback?.labels),
    ];
    const flags = { alarming: open?.channels ?? [], badChannels: bed.bad_channels, badElectrodes: bed.bad_electrodes };
    const [start, now] = [stay?.start ?? 0, stay?.time ?? bed.time];
    const waiting = playback?.ended ? "The replay is over" : playback?.paused ? "The replay is paused" : undefined;
    const subject = { bed: bed.bed, stay: stay?.id ?? null, start, now, last: playback?.span ?? now, waiting };
    eeg.update(subject, { clock, markers, flags });
    eeg.controls.suggestNotch(bed.mains);
    trends.update(stay && { stay: stay.id, since: start, now, clock, markers, page: eeg.page });
  }
}
