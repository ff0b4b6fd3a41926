// Keyboard shortcuts, kept out of the way of typing and of the browser's own.

import { byId } from "./core/dom.js";

/** @param {(event: KeyboardEvent) => boolean} press Returns whether it used the key. */
export function listenToKeys(press) {
  let byPointer = false;
  addEventListener("pointerdown", () => {
    byPointer = true;
  });
  // A mouse leaves the focus on a list, which would then take the reader's keys.
  addEventListener("change", ({ target }) => {
    if (byPointer && target instanceof HTMLSelectElement && !target.form) target.blur();
  });
  addEventListener("keydown", (event) => {
    byPointer = false;
    const taken = event.target instanceof Element && event.target.matches("input, select, .cards:focus-visible");
    // Alt with Ctrl is AltGr, which some keyboards need for [ and ].
    if (taken || event.defaultPrevented || event.metaKey || event.altKey !== event.ctrlKey) return;
    if (event.key === "?") byId("keys").togglePopover();
    else if (press(event)) event.preventDefault();
  });
}
