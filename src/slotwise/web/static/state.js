// All that a tab knows. It lives in the tab's own storage, so a reload keeps it and no other tab sees it.
"use strict";

const TOKEN = new URLSearchParams(location.search).get("token");
const { limits: LIMITS, settings: SETTINGS, examples: EXAMPLES } = JSON.parse(document.body.dataset.given);
const STORAGE_KEY = "slotwise-2"; // its number goes up when the shape of `state` changes
const MOST_UNDONE = 20;

const one = (selector, within = document) => within.querySelector(selector);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// The server leaves out the parts of a scenario that are empty.
const wholeScenario = (given = {}) => ({ files: {}, options: {}, other_exports: [], actions: [], lists: {}, open_list: "", ...given });
// What Undo puts back.
const blankWork = () => ({ scenario: wholeScenario(), pins: [], notice: null, unplaced: [] });
const blankState = () => ({ ...blankWork(), token: TOKEN, view: "read", jobs: {}, facts: {}, lastChanged: null, undo: [] });
const state = { ...blankState(), ...JSON.parse(sessionStorage.getItem(STORAGE_KEY)) };

const exportsOf = (scenario) => (scenario.files.export ? [scenario.files.export, ...scenario.other_exports] : []);
const hasExport = () => exportsOf(state.scenario).length > 0 && exportsOf(state.scenario).every((file) => file.id);
const filesOf = (scenario) => [scenario, ...Object.values(scenario.lists)].flatMap((own) => Object.values(own.files)).concat(scenario.other_exports);

// A server started afresh has none of the old one's files, so they are asked for again.
if (state.token !== TOKEN) {
  [state.scenario, ...state.pins].flatMap(filesOf).forEach((file) => (file.id = null));
  Object.assign(state, { token: TOKEN, jobs: {}, unplaced: [], undo: [] });
}

function saveState() {
  for (;;) {
    try {
      return sessionStorage.setItem(STORAGE_KEY, JSON.stringify(state));
    } catch (error) {
      if (!state.undo.shift()) throw error; // the storage is full, and the oldest steps matter least
    }
  }
}

function stateChanged() {
  saveState();
  dispatchEvent(new Event("statechange"));
}

const currentWork = () => JSON.stringify(Object.fromEntries(Object.keys(blankWork()).map((part) => [part, state[part]])));

// Every change to the user's work goes through here, so that it can be undone. `said` tells of one that takes something away.
function change(make, said = "") {
  const before = currentWork();
  make();
  if (currentWork() !== before) state.undo = [...state.undo, before].slice(-MOST_UNDONE);
  tell(said, Boolean(said));
  stateChanged();
}

function undo() {
  if (!state.undo.length) return;
  Object.assign(state, JSON.parse(state.undo.pop()), { lastChanged: null });
  tell("Undone.");
  stateChanged();
}

function tell(text, canUndo = false) {
  one("#notice").textContent = text;
  one("#toast .undo").hidden = !canUndo;
}

// An edit that waits for a pause or a button is applied before anything else is done, so that none is lost.
const pendingEdits = new Map();

function applyPendingEdits(except) {
  for (const [control, apply] of [...pendingEdits]) {
    if (control.contains(except)) continue;
    pendingEdits.delete(control);
    apply();
  }
}

addEventListener("click", ({ target }) => target.closest?.("button, .button") && applyPendingEdits(target), { capture: true });
addEventListener("pagehide", () => applyPendingEdits(null));

// Redrawn only on a change, which would take the keyboard's place away.
function fillOnChange(parent, key, children) {
  if (parent.filledFor !== JSON.stringify(key)) parent.replaceChildren(...children());
  parent.filledFor = JSON.stringify(key);
}

const linkButton = (text, onclick, ariaLabel = null) => element("button", { type: "button", className: "link", ariaLabel, onclick }, text);

one("#toast .close").onclick = () => tell("");
all(".undo").forEach((button) => (button.onclick = undo));
