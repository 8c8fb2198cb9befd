// The table of a plan's actions. Its rows are redrawn only when some are added or taken away.
"use strict";

const actionRows = one("#plan-actions tbody");
const HEADINGS = Object.fromEntries(all("#plan-actions th[data-column]").map((heading) => [heading.dataset.column, heading.textContent]));
const DECISIONS = [["", "Will happen"], ["whether", "Take or leave"], ["how much", "Use any part"]];
const ABOUT_DATES = one("#action-help").textContent;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)?$/;
const EXTRA_CLINIC = EXAMPLES.find((example) => example.amount.endsWith("in all"));

const exampleOf = (cells) => (cells.type === EXTRA_CLINIC.type && cells.from && cells.from === cells.to ? EXTRA_CLINIC : EXAMPLES.find(({ type }) => type === cells.type));
const actionName = ({ cells }, place) => cells.action || `row ${place + 1}`;
const tableKey = () => [state.scenario.actions, state.facts.classes, state.facts.lists];

function menu(choices, value) {
  const known = choices.some(([choice]) => choice === value) ? choices : [...choices, [value, value]];
  return element("select", {}, ...known.map(([choice, text]) => new Option(text, choice, false, choice === value)));
}

function cellInput(column, value) {
  const named = (names = []) => [["", "All"], ...names.map((name) => [name, name])];
  if (column === "type") return menu([...new Set(EXAMPLES.map(({ type }) => type))].map((type) => [type, type]), value);
  if (column === "decide") return menu(DECISIONS, value);
  if (column === "class") return menu(named(state.facts.classes), value);
  if (column === "list") return menu(named(state.facts.lists), value);
  const isDate = ["from", "to"].includes(column) && ISO_DATE.test(value);
  return element("input", { type: isDate ? "date" : "text", value, autocomplete: "off" });
}

function showHints(row, cells) {
  const example = exampleOf(cells);
  for (const [column, hint] of Object.entries({ amount: example?.amount, cost: example?.cost, ramp: "12w" })) {
    one(`[data-column=${column}] input`, row).placeholder = hint ? `e.g. ${hint}` : "";
  }
  return example;
}

// The table already shows this edit, so it is not redrawn.
function editAction(place, edit) {
  change(() => {
    edit(state.scenario.actions[place]);
    actionRows.filledFor = JSON.stringify(tableKey());
    state.lastChanged = "actions";
  });
}

function setCell(row, place, column, value) {
  const { cells } = state.scenario.actions[place];
  const edits = { [column]: value };
  if (column === "from" && cells.from && cells.from === cells.to) edits.to = value; // a clinic on one day stays on one day
  if (column === "type" && cells.amount === exampleOf(cells)?.amount) edits.amount = exampleOf({ type: value })?.amount ?? "";
  for (const [other, text] of Object.entries(edits)) if (other !== column) one(`[data-column=${other}] input`, row).value = text;
  editAction(place, (action) => Object.assign(action.cells, edits));
  showHints(row, state.scenario.actions[place].cells);
}

function actionRow(action, place) {
  const row = element("tr");
  const cell = (column, heading, ...inside) => {
    const made = element("td", {}, ...inside);
    Object.assign(made.dataset, { column, heading });
    return made;
  };
  const isOn = element("input", { type: "checkbox", checked: action.on, ariaLabel: `Row ${place + 1} is on` });
  isOn.onchange = () => editAction(place, (own) => (own.on = isOn.checked));
  const inputs = Object.entries(HEADINGS).map(([column, heading]) => {
    const input = Object.assign(cellInput(column, action.cells[column] ?? ""), { ariaLabel: `${heading}, row ${place + 1}` });
    const commit = () => {
      pendingEdits.delete(input);
      setCell(row, place, column, input.value.trim());
    };
    input.oninput = () => pendingEdits.set(input, commit);
    // A date picker reports each digit of a year as it is typed.
    input.onchange = () => (input.type === "date" && input.value.startsWith("0") ? null : commit());
    input.onblur = () => pendingEdits.has(input) && commit();
    return cell(column, heading, input);
  });
  const remove = () => {
    one("#new-action").focus();
    change(() => state.scenario.actions.splice(place, 1), `Removed ${actionName(state.scenario.actions[place], place)}.`);
  };
  row.append(cell("on", "", element("label", {}, isOn, ` ${place + 1}`)), ...inputs, cell("remove", "", linkButton("✕", remove, `Remove row ${place + 1}`)));
  row.addEventListener("focusin", () => {
    const example = exampleOf(state.scenario.actions[place].cells);
    one("#action-help").textContent = example ? `Row ${place + 1}: the amount is ${example.help}.` : ABOUT_DATES;
  });
  row.addEventListener("focusout", () => (one("#action-help").textContent = ABOUT_DATES));
  showHints(row, action.cells);
  return row;
}

function showActions() {
  const { actions } = state.scenario;
  const editor = one("#plan-actions");
  editor.hidden = !["plan", "size"].includes(state.view);
  const on = actions.filter((action) => action.on).length;
  one(".total", editor).textContent = actions.length ? ` (${on} of ${actions.length} on)` : ": none yet";
  one("table", editor).hidden = !actions.length;
  const isUsed = (column) => actions.some(({ cells }) => cells[column]);
  editor.classList.toggle("with-more", one("#more-columns").checked || isUsed("ramp") || isUsed("class"));
  editor.classList.toggle("with-decide", one("#more-columns").checked || state.view === "size");
  editor.classList.toggle("with-lists", isSplit() || isUsed("list"));
  // An answer that arrives must not undo what is being typed.
  const focused = actionRows.contains(document.activeElement) && document.activeElement.ariaLabel;
  if (!(focused && pendingEdits.has(document.activeElement))) fillOnChange(actionRows, tableKey(), () => actions.map(actionRow));
  if (focused) one(`[aria-label="${focused}"]`, actionRows)?.focus();
}

function switchOff(rows) {
  one("#plan-actions summary").focus();
  change(() => rows.forEach((number) => (state.scenario.actions[number - 1].on = false)));
}

one("#add-action").onclick = () => {
  const example = EXAMPLES[one("#new-action").selectedIndex];
  const day = example === EXTRA_CLINIC ? state.facts.first_day || new Date().toISOString().slice(0, 10) : "";
  const cells = { action: example.action, type: example.type, amount: example.amount, from: day, to: day, list: openListName() };
  change(() => {
    state.scenario.actions.push({ on: true, cells });
    state.lastChanged = "actions";
  });
  one("tr:last-child [data-column=action] input", actionRows).select();
};
one("#more-columns").onchange = showActions;
one("#plan-actions").addEventListener("toggle", () => fitFirstScreen());
