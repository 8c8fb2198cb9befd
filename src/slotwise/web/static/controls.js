// The settings' controls: from what is typed or slid to the options, and back.
"use strict";

const SLIDE_PAUSE_MS = 250;
const fields = all("[data-setting]:not([data-kind=targets])");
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
  if (used === undefined) return { text: control.dataset.default, origin: "" };
  const text = kind === "share" ? rounded(100 * used, 1) : String(used);
  if (!state.facts.taken_from_file.includes(setting)) return { text, origin: setting === "growth" ? "As forecast." : "" };
  // An export without missed appointments counts those seen, so its slots rise with the no-shows.
  const raised = setting === "capacity" && parseFloat(state.options.no_show) > 0 && !state.facts.counts_missed;
  return { text, origin: raised ? "Those seen in your file, plus no-shows. Set it to see what they cost." : "From your file." };
}

function whySlotsAreFixed() {
  if (slotsFile()) return state.options.capacity ? "" : `Set by your ${slotsFile()}.`;
  if (hasManyLists()) return state.options.capacity ? "" : "Open a list to set its own.";
  return state.view === "size" ? "This step finds them." : "";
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
  if (!control.sliding) range.value = (given || usual.text).replaceAll(",", "") || state.facts.recent_referrals;
  one(".reset", control).hidden = !given;
  one(".origin", control).textContent = fixed || (given ? "" : usual.origin);
}

function showControls() {
  for (const control of fields) {
    const { setting, kind } = control.dataset;
    const given = shownValue(kind, state.options[setting] ?? "");
    // An answer that arrives must not undo what is being typed.
    if (!control.typing && !control.sliding) one("[name]", control).value = given;
    if (control.matches(".slider")) showSlider(control, given);
  }
  for (const count of all("summary .count")) {
    const inside = all("[data-setting], [data-file]", count.closest("details"));
    const set = inside.filter(({ dataset }) => dataset.setting in state.options || dataset.file in state.files).length;
    count.textContent = set ? ` (${set} set)` : "";
  }
}

for (const control of fields) {
  const { setting, kind } = control.dataset;
  const box = one("[name]", control);
  const commit = () => {
    clearTimeout(control.sliding);
    Object.assign(control, { typing: false, sliding: null });
    setOptions({ [setting]: typedValue(kind, box.value) });
  };
  box.oninput = () => (control.typing = true);
  box.onchange = commit;
  box.onblur = () => (control.typing = false);
  if (!control.matches(".slider")) continue;
  one("[type=range]", control).oninput = (event) => {
    box.value = event.target.value;
    clearTimeout(control.sliding);
    control.sliding = setTimeout(commit, SLIDE_PAUSE_MS);
  };
  one(".reset", control).onclick = () => {
    box.value = "";
    box.focus();
    commit();
  };
}
