// The settings' controls: from what is typed or slid to the options, and back.
"use strict";

const SLIDE_PAUSE_MS = 250;
const fields = all("[data-setting][data-kind]:not([data-kind=targets])");
const rounded = (value, digits) => String(Number(value.toFixed(digits)));

function typedValue(kind, text) {
  if (kind === "lines") return text.split("\n").map((line) => line.trim()).filter(Boolean);
  const typed = text.trim();
  return kind === "share" && typed && !typed.endsWith("%") ? `${typed}%` : typed;
}

function shownValue(kind, value) {
  if (Array.isArray(value)) return value.join(kind === "lines" ? "\n" : ",");
  if (kind !== "share" || !value) return value;
  if (value.endsWith("%")) return value.slice(0, -1);
  return isNaN(value) ? value : rounded(100 * value, 10); // a config may give a fraction
}

// What the run used for a slider that was left alone, and where that came from.
function leftAlone(control) {
  const { setting, kind } = control.dataset;
  if (hasManyLists() && setting !== "flex") return { text: "", origin: "Each list's own, unless you set it for all." };
  const used = state.facts.used?.[setting];
  if (used === undefined) return { text: setting === "flex" ? control.dataset.default : "", origin: "" };
  const text = kind === "share" ? rounded(100 * used, 1) : String(used);
  if (state.facts.taken_from_plan.includes(setting)) return { text, origin: "From the saved plan." };
  if (!state.facts.taken_from_file.includes(setting)) return { text, origin: setting === "growth" ? "As forecast." : "" };
  // An export without missed appointments counts those seen, so its slots rise with the no-shows.
  const raised = setting === "capacity" && parseFloat(optionsInUse().no_show) > 0 && !state.facts.counts_missed;
  return { text, origin: raised ? "Those seen in your file, plus no-shows. Set it to see what they cost." : "From your file." };
}

function whySlotsAreFixed() {
  if (slotsFile()) return optionsInUse().capacity ? "" : `Set by your ${slotsFile()}.`;
  if (hasManyLists()) return optionsInUse().capacity ? "" : "Open a list to set its own.";
  return state.view === "size" && !state.scenario.actions.some((action) => action.on) ? "This step finds them." : "";
}

// What a slider that was moved has taken the place of.
function movedFrom({ dataset: { setting, kind, default: usual } }, given) {
  if (openListName() && !(setting in openSettings().options)) return "Set for all the lists.";
  if (setting === "growth") return "Changed from the forecast.";
  if (setting === "flex") return given === usual ? "" : `Changed from ${usual}%.`;
  const inFile = hasManyLists() ? undefined : state.facts.in_file?.[setting];
  if (inFile === undefined) return "Set by you.";
  return `Changed from ${kind === "share" ? `${rounded(100 * inFile, 1)}%` : format(inFile)} in your file.`;
}

function showSlider(control, given) {
  const [box, range] = all("input", control);
  const usual = leftAlone(control);
  const isSlots = control.dataset.setting === "capacity";
  const fixed = isSlots ? whySlotsAreFixed() : "";
  box.disabled = range.disabled = Boolean(fixed);
  if (isSlots) {
    const referrals = state.facts.recent_referrals || 5000;
    Object.assign(range, { min: Math.floor(referrals / 4), max: Math.ceil(referrals * 1.5) });
  }
  box.placeholder = usual.text;
  if (!pendingEdits.has(control)) range.value = (given || usual.text).replaceAll(",", "") || (isSlots ? state.facts.recent_referrals : 0);
  one(".reset", control).hidden = !(control.dataset.setting in openSettings().options);
  control.classList.toggle("moved", Boolean(given));
  one(".origin", control).textContent = fixed || (given ? movedFrom(control, given) : usual.origin);
}

function showControls() {
  const [options, files] = [optionsInUse(), filesInUse()];
  for (const control of fields) {
    const { setting, kind } = control.dataset;
    const given = shownValue(kind, options[setting] ?? "");
    // An answer that arrives must not undo what is being typed.
    if (!pendingEdits.has(control)) one("[name]", control).value = given;
    if (control.matches(".slider")) showSlider(control, given);
  }
  // A step shows only the controls that it uses, so that nothing set there is ignored.
  for (const control of all("#what-if :is([data-setting], [data-file])")) {
    control.hidden = !isUsedIn(state.view, (control.dataset.setting ?? control.dataset.file).split(" ")[0]);
  }
  all("#what-if details:has(.control)").forEach((fold) => (fold.hidden = !one(".control:not([hidden])", fold)));
  for (const count of all("summary .count")) {
    const inside = all("[data-setting], [data-file]", count.closest("details"));
    const set = inside.filter(({ dataset }) => dataset.setting in options || dataset.file in files).length;
    count.textContent = set ? ` (${set} set)` : "";
  }
}

let lastFigures = null;

function forgetFigures() {
  lastFigures = null;
  one("#what-changed").textContent = "";
}

// Which of the first screen's figures the last change moved.
function showWhatChanged() {
  const figures = new Map(all("#answer .figures > div").map((figure) => [one("dt", figure).textContent, one("b", figure).textContent]));
  const moved = [...figures].filter(([label, value]) => lastFigures?.has(label) && lastFigures.get(label) !== value);
  const changes = moved.map(([label, value]) => `${label}: ${lastFigures.get(label)} → ${value}.`).join(" ");
  if (lastFigures && lastFigures.job !== following) one("#what-changed").textContent = changes ? `Your last change. ${changes}` : "Your last change moved none of the main figures.";
  lastFigures = Object.assign(figures, { job: following });
}

for (const control of fields) {
  const { setting, kind } = control.dataset;
  const box = one("[name]", control);
  const commit = () => {
    clearTimeout(control.sliding);
    pendingEdits.delete(control);
    setOptions({ [setting]: typedValue(kind, box.value) });
  };
  box.oninput = () => pendingEdits.set(control, commit);
  box.onchange = commit;
  box.onblur = () => pendingEdits.has(control) && commit();
  if (!control.matches(".slider")) continue;
  one("[type=range]", control).oninput = (event) => {
    box.value = event.target.value;
    clearTimeout(control.sliding);
    pendingEdits.set(control, commit);
    control.sliding = setTimeout(commit, SLIDE_PAUSE_MS);
  };
  one(".reset", control).onclick = () => {
    box.value = "";
    box.focus();
    commit();
  };
}
