// The alarm bar.

/** @import {Alarm} from "../core/types.js" */
/** @import {WardState} from "../core/ward-state.js" */

import { path, post, reasonOf } from "../core/api.js";
import { arrange, button, byId, dotted, make, say } from "../core/dom.js";
import { bedAddress } from "../core/routes.js";
import { alarmTitle, PRIORITY_SIGNS } from "../core/words.js";

// With more than this, the rows are shortened and share lines.
const MOST_IN_FULL = 2;

/** @param {WardState} ward */
export function showAlarms(ward) {
  const [list, summary] = [byId("alarms"), byId("alarm-summary")];
  /** @type {Map<string, ReturnType<typeof makeRow>>} */
  let rows = new Map();

  ward.listen((event) => {
    const { alarms } = ward;
    rows = new Map(alarms.map((alarm) => [alarm.id, rows.get(alarm.id) ?? makeRow(ward, alarm)]));
    for (const alarm of alarms) rows.get(alarm.id)?.update(alarm);
    arrange(
      list,
      [...rows.values()].map((row) => row.element),
    );
    const crowded = alarms.length > MOST_IN_FULL;
    list.classList.toggle("crowded", crowded);
    if (event?.type === "alarm") list.scrollTop = 0;
    summary.hidden = alarms.length > 0 && !crowded;
    say(summary, alarms.length ? tally(alarms) : ward.link === "up" ? "No alarms" : "Alarms are not known");
  });
}

/** @param {Alarm[]} alarms */
function tally(alarms) {
  const high = alarms.filter((alarm) => alarm.priority === "high").length;
  const waiting = alarms.filter((alarm) => !alarm.acknowledged).length;
  return dotted(`${alarms.length} alarms`, `${high} high`, `${waiting} not acknowledged`);
}

/**
 * @param {WardState} ward
 * @param {Alarm} raised
 */
function makeRow(ward, raised) {
  const title = `${raised.bed}: ${alarmTitle(raised.kind)}`;
  const detail = make("span", { class: "detail" });
  let failure = "";
  const acknowledge = button("Acknowledge", (click) => {
    // The second half of a double click would land on the next alarm, which has moved up.
    if (click.detail > 1) return;
    post(path`alarms/${raised.id}/acknowledge`).catch((error) => {
      say(acknowledge, "Not sent. Acknowledge");
      failure = reasonOf(error);
    });
  });
  acknowledge.classList.add("for-nurses");
  acknowledge.title = title;
  const element = make(
    "li",
    { "data-priority": raised.priority },
    make(
      "span",
      { class: "lamp", role: "img", "aria-label": `${raised.priority} priority` },
      PRIORITY_SIGNS[raised.priority],
    ),
    make("a", { class: "title", href: ward.beds.has(raised.bed) && bedAddress(raised.bed), title }, title),
    detail,
    acknowledge,
  );

  /** @param {Alarm} alarm */
  function update(alarm) {
    detail.title = dotted(
      !alarm.acknowledged && failure,
      ward.clockAt(alarm).text(alarm.time),
      alarm.simulated && "Simulated",
      alarm.ended && "Ended",
      alarm.escalated && "Escalated",
      alarm.acknowledged && `Acknowledged${alarm.acknowledged_by ? ` by ${alarm.acknowledged_by}` : ""}`,
      alarm.message,
    );
    say(detail, detail.title);
    acknowledge.hidden = Boolean(alarm.acknowledged);
    element.classList.toggle("acknowledged", Boolean(alarm.acknowledged));
  }
  return { element, update };
}
