// The list of targets, and the form that adds one.
"use strict";

const USUAL_TARGET = "92%@18w";
const WAIT_UNITS = { w: "week", d: "day", wd: "working day" };
const targetForm = one("#new-target form");
const targetsOf = (setting) => [optionsInUse()[setting] ?? []].flat();

function targetInWords(setting, text) {
  const parts = text.match(/^(?:(.+)=)?\s*(?:([\d.]+)\s*%\s*@\s*(\d+)\s*(wd|w|d)|([\d,]+))(\s+by\s+\S+)?\s*$/i);
  if (!parts) return text;
  const [, priority, share, length, unit, most, by = ""] = parts;
  const whose = priority ? `${priority}: ` : "";
  if (most) return `${whose}at most ${most} waiting${by}`;
  const wait = `${length} ${WAIT_UNITS[unit.toLowerCase()]}${length === "1" ? "" : "s"}`;
  return `${whose}${share}% ${setting === "target" ? "seen" : "of the list"} within ${wait}${by}`;
}

function targetChip(setting, text) {
  const words = targetInWords(setting, text);
  const onclick = () => {
    one("#new-target summary").focus();
    setOptions({ [setting]: targetsOf(setting).filter((other) => other !== text) }, `Removed the target: ${words}.`);
  };
  return element("li", {}, words, linkButton("Remove", onclick, `Remove ${words}`));
}

function showTargets() {
  const targets = ["target", "list_target"].flatMap((setting) => targetsOf(setting).map((text) => [setting, text]));
  fillOnChange(one("#targets"), targets, () => targets.map((target) => targetChip(...target)));
  const classes = state.facts.classes?.length > 1 ? state.facts.classes : [];
  const choices = [new Option("All", ""), ...classes.map((name) => new Option(name, name))];
  fillOnChange(targetForm.priority, classes, () => choices);
}

function showTargetFields() {
  for (const label of all("[data-for]", targetForm)) {
    label.hidden = !label.dataset.for.split(" ").includes(targetForm.kind.value);
    one("input", label).disabled = label.hidden;
  }
}

// Sizing has no answer without a target.
function ensureTarget() {
  const ofOtherLists = hasManyLists() && everySetting().some(({ name }) => name.endsWith("target"));
  if (targetsOf("target").length || targetsOf("list_target").length || ofOtherLists) return;
  const said = `You had no target, so one was added: ${targetInWords("list_target", USUAL_TARGET)}. Change it under Targets.`;
  setOptions({ list_target: [USUAL_TARGET] }, said);
}

targetForm.kind.onchange = showTargetFields;
targetForm.onsubmit = (event) => {
  event.preventDefault();
  const { kind, priority, share, weeks, most, by } = Object.fromEntries(new FormData(targetForm));
  const setting = kind === "size" ? "list_target" : kind;
  const goal = kind === "size" ? most : `${share}%@${weeks}w`;
  const text = `${priority ? `${priority}=` : ""}${goal}${by ? ` by ${by}` : ""}`;
  one("#new-target").open = false;
  one("#new-target summary").focus();
  setOptions({ [setting]: [...new Set([...targetsOf(setting), text])] });
};
showTargetFields();
