// The page's header: the time, the events that await review, the theme and the account.

/** @import {WardState} from "./core/ward-state.js" */

import { get, path, post, reasonOf } from "./core/api.js";
import { byId, say } from "./core/dom.js";
import { changesEpisodes } from "./core/episodes.js";
import { timeOfDay } from "./core/time.js";

const MOST_COUNTED = 100;

/** @param {WardState} ward */
export function showHeader(ward) {
  const signOut = byId("sign-out");
  signOut.onclick = () =>
    post(path`logout`).then(
      () => location.assign("login.html"),
      (error) => say(signOut, reasonOf(error)),
    );
  offerThemes();

  ward.listen((event) => {
    // It moves only with the monitor's heartbeat, so a frozen screen shows a wrong time.
    if (ward.link === "up") say(byId("clock"), timeOfDay(new Date()));
    if (event && (event.type === "snapshot" || changesEpisodes(event))) countUnreviewed();
    const { name = null, role = "" } = ward.user ?? {};
    signOut.hidden = name === null;
    say(signOut, `Sign out ${name}${role === "viewer" ? " (view only)" : ""}`);
    document.body.dataset.role = role;
  });
}

async function countUnreviewed() {
  const { length } = await get(path`episodes`, { verdict: "none", limit: MOST_COUNTED }).catch(() => []);
  say(byId("unreviewed"), length ? `${length}${length < MOST_COUNTED ? "" : "+"} new` : "");
}

function offerThemes() {
  const { dataset } = document.documentElement;
  const other = () => (dataset.theme === "light" ? "dark" : "light");
  const name = () => say(byId("theme"), other() === "dark" ? "Dark theme" : "Light theme");
  name();
  byId("theme").onclick = () => {
    dataset.theme = other();
    name();
    localStorage.setItem("theme", dataset.theme);
  };
}
