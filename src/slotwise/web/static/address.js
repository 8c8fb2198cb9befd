// The address bar follows the screen, so that Back, Forward and a reload keep the user's place.
"use strict";

function addressNow() {
  const place = hasExport() ? { step: state.view, ...(openListName() ? { list: openListName() } : {}) } : {};
  return `?${new URLSearchParams({ token: TOKEN, ...place })}`;
}

function showAddress() {
  const shown = new URLSearchParams(location.search);
  if (`?${shown}` === addressNow()) return;
  // The first screen is no place to go back to once there is a file.
  history[shown.has("step") && hasExport() ? "pushState" : "replaceState"](null, "", addressNow());
}

function goToAddress() {
  const place = new URLSearchParams(location.search);
  if (Object.hasOwn(TITLES, place.get("step"))) {
    state.view = place.get("step");
    state.scenario.open_list = place.get("list") ?? "";
  }
  // An address that no longer fits the tab is corrected where it stands, so that Back can go past it.
  history.replaceState(null, "", addressNow() + location.hash);
}

addEventListener("popstate", () => {
  applyPendingEdits(null);
  goToAddress();
  stateChanged();
});
