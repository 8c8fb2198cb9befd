// Scenarios pinned for comparison.
"use strict";

function unusedPinName() {
  for (let letter = 65; ; letter++) {
    const name = `${openListName() || "Scenario"} ${String.fromCharCode(letter)}`;
    if (!state.pins.some((pin) => pin.name === name)) return name;
  }
}

// The server first puts the pin on today's export, read as it is now.
const openPin = (place) =>
  inTurn(async () => {
    const { pins } = await replyOf("POST", "/api/scenario", JSON.stringify({ scenario: state.scenario, pins: state.pins }));
    const { name, ...pinned } = wholeScenario(pins[place]);
    const { plan } = state.scenario.files; // which is tracked whatever is pinned
    if (plan) pinned.files.plan = plan;
    change(() => Object.assign(state, { scenario: pinned, view: "plan", lastChanged: null }), `The settings and actions are now those of ${name}.`);
    one("#view-title").focus();
  });

function pinRow(pin, place) {
  const name = element("input", { value: pin.name, maxLength: 60, ariaLabel: `Name of scenario ${place + 1}` });
  name.onchange = () => change(() => (state.pins[place].name = name.value.trim() || unusedPinName()));
  const unpin = () => {
    one("#view-title").focus();
    change(() => state.pins.splice(place, 1), `Unpinned ${state.pins[place].name}.`);
  };
  const button = (text, onclick) => linkButton(text, onclick, `${text} scenario ${place + 1}`);
  return element("li", {}, name, button("Open", telling(() => openPin(place))), button("Unpin", unpin));
}

function showPins() {
  one("#pin-count").textContent = state.pins.length ? ` (${state.pins.length})` : "";
  one("#pins").hidden = state.view !== "compare";
  fillOnChange(one("#pins"), state.pins.length, () => state.pins.map(pinRow));
  all("#pins input").forEach((input, place) => input === document.activeElement || (input.value = state.pins[place].name));
}

one("#pin").onclick = () => {
  if (one("#view").dataset.stage === "failed") return tell("There is no plan to pin yet. See the message below.");
  if (state.pins.length >= LIMITS.pins) return tell(`${LIMITS.pins} scenarios are pinned already. Unpin one under Compare.`);
  const pin = { ...structuredClone(state.scenario), name: unusedPinName() };
  delete pin.files.plan;
  change(() => state.pins.push(pin));
  tell(`Pinned as ${pin.name}. ${state.pins.length > 1 ? "See them side by side under Compare." : "Change something, and pin that too."}`);
};
