// Scenarios pinned for comparison.
"use strict";

function unusedPinName() {
  for (let letter = 65; ; letter++) {
    const name = `Scenario ${String.fromCharCode(letter)}`;
    if (!state.pins.some((pin) => pin.name === name)) return name;
  }
}

function pinRow(pin, place) {
  const name = element("input", { value: pin.name, maxLength: 60, ariaLabel: `Name of scenario ${place + 1}` });
  name.onchange = () => {
    state.pins[place].name = name.value.trim() || unusedPinName();
    stateChanged();
  };
  const open = () => {
    const { files, options } = structuredClone(state.pins[place]);
    Object.assign(state, { files, options, lastChanged: null });
    showView("plan");
  };
  const unpin = () => {
    state.pins.splice(place, 1);
    one("#view-title").focus();
    stateChanged();
  };
  const button = (text, onclick) => element("button", { className: "link", ariaLabel: `${text} scenario ${place + 1}`, onclick }, text);
  return element("li", {}, name, button("Open", open), button("Unpin", unpin));
}

function showPins() {
  one("#pin-count").textContent = state.pins.length ? ` (${state.pins.length})` : "";
  one("#pins").hidden = state.view !== "compare";
  fillOnChange(one("#pins"), state.pins.length, state.pins.map(pinRow));
  all("#pins input").forEach((input, place) => input === document.activeElement || (input.value = state.pins[place].name));
}

one("#pin").onclick = () => {
  if (state.pins.length >= LIMITS.pins) return tell(`${LIMITS.pins} scenarios are pinned already. Unpin one under Compare.`);
  const name = unusedPinName();
  state.pins.push({ name, ...currentScenario() });
  stateChanged();
  tell(`Pinned as ${name}. ${state.pins.length > 1 ? "See them side by side under Compare." : "Change something, and pin that too."}`);
};
