// Reading and changing settings. While one list of many is open, a change is that list's alone.
"use strict";

const ALWAYS_SHARED = ["by", "budget", "prices", "means", "plan", "export"];
// A roster or a timetable takes the place of a number of slots.
const SLOT_FILES = ["roster", "timetable"];

const isSplit = () => "by" in state.scenario.options;
const openListName = () => (isSplit() ? state.scenario.open_list : "");
const hasManyLists = () => isSplit() && !openListName();
const plainName = (name) => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

// A config may spell a list's name another way.
function ownName(list) {
  const names = Object.keys(state.scenario.lists);
  const isNoOthers = (name) => !state.facts.lists?.includes(name);
  return names.includes(list) ? list : (names.find((name) => plainName(name) === plainName(list) && isNoOthers(name)) ?? list);
}

// The files and options of one list; for a blank name, those that all share.
function ownSettings(list) {
  if (!list) return state.scenario;
  return Object.hasOwn(state.scenario.lists, list) ? state.scenario.lists[list] : { files: {}, options: {} };
}

const openSettings = () => ownSettings(ownName(openListName()));
const optionsInUse = () => ({ ...state.scenario.options, ...openSettings().options });
const filesInUse = () => ({ ...state.scenario.files, ...openSettings().files });
const slotsFile = () => SLOT_FILES.find((role) => role in filesInUse());
const isGiven = (own, name) => name in own.options || name in own.files;

// The list that a change to a setting is for, or a blank for all.
function listFor(name) {
  return isGiven(openSettings(), name) || !ALWAYS_SHARED.includes(name) ? ownName(openListName()) : "";
}

function editSettings(list, edit) {
  const own = ownSettings(list);
  edit(own);
  if (!list) return;
  state.scenario.lists = { ...state.scenario.lists, [list]: own };
  if (!Object.keys({ ...own.files, ...own.options }).length) delete state.scenario.lists[list];
}

function removeSetting(list, name) {
  editSettings(list, (own) => {
    delete own.options[name];
    delete own.files[name];
  });
}

// An empty value goes back to the default, or to what all the lists share.
function setOptions(options, said = "") {
  const replaced = Object.keys(options).filter((name) => options[name].length && name in ownSettings(listFor(name)).files);
  const files = replaced.map((name) => `${ownSettings(listFor(name)).files[name].name} is no longer used.`);
  change(() => {
    if ("end" in options && options.end !== (optionsInUse().end ?? "")) setAsideTotals();
    for (const [name, value] of Object.entries(options)) {
      const list = listFor(name);
      const isWithoutTheShared = list && Array.isArray(value) && name in state.scenario.options;
      editSettings(list, (own) => {
        if (value.length || isWithoutTheShared) own.options[name] = value;
        else delete own.options[name];
        if (value.length) delete own.files[name]; // holidays and the waiting list are a value or a file
      });
      state.lastChanged = name;
    }
  }, [said, ...files].join(" ").trim());
}

// Every setting given, as { list, name, text }.
function everySetting() {
  return [["", state.scenario], ...Object.entries(state.scenario.lists)].flatMap(([list, { options, files }]) => {
    const given = [...Object.entries(options), ...Object.entries(files).map(([role, file]) => [role, file.name])];
    return given.filter(([name]) => name in SETTINGS).map(([name, value]) => {
      const shown = name === "fitted" ? "as saved" : [value].flat().join("; ") || "none";
      return { list, name, text: `${list ? `${list}, ` : ""}${SETTINGS[name].label}: ${shown}` };
    });
  });
}

// Your data reads the files as a plan would.
const isUsedIn = (view, name) => ["read", "compare"].includes(view) || SETTINGS[name].commands.includes(view);

function settingRow({ list, name, text }) {
  const edit = () => {
    if (list || openListName()) state.scenario.open_list = list;
    stateChanged();
    goToSetting(name);
  };
  const remove = () => {
    one("#in-use summary").focus();
    change(() => {
      if (name === "end") setAsideTotals();
      removeSetting(list, name);
    }, `Removed ${text}.`);
  };
  const unused = isUsedIn(state.view, name) ? "" : " (not used in this step)";
  const buttons = [...(controlOf(name) ? [linkButton("Change", edit, `Change ${text}`)] : []), linkButton("Remove", remove, `Remove ${text}`)];
  return element("li", {}, element("span", {}, text + unused), ...buttons);
}

function showSettingsInUse() {
  const settings = everySetting();
  one("#in-use").hidden = !settings.length || state.view === "compare";
  one("#in-use .total").textContent = ` (${settings.length})`;
  fillOnChange(one("#in-use ul"), [state.view, settings], () => settings.map(settingRow));
}
