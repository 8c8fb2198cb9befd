// Faults go beside their controls, and the reader's questions become choices to click.
"use strict";

const NO_PROBLEM = { faults: [], questions: [], values: [] };

function controlOf(name) {
  if (name === "export") return one(hasExport() ? ".file[data-file=export]" : ".drop");
  const [file, field] = [one(`[data-file="${name}"]`), one(`[data-setting~="${name}"]`)];
  return name in filesInUse() ? file : (field ?? file);
}

function unfold(control) {
  for (let fold = control.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

// On the step that is showing, if that has its control.
function goToSetting(name, row = 0) {
  const control = controlOf(name);
  const steps = control.closest("#files") ? ["read"] : SETTINGS[name].commands.filter((step) => step in TITLES);
  if (!steps.includes(state.view)) showView(steps[0]);
  unfold(control);
  (row ? one(`tr:nth-child(${row}) [data-column=amount] input`, actionRows) : one("summary, input, select, textarea, [tabindex]", control)).focus();
}

function actionFaultButtons(rows) {
  rows.forEach((number) => one(`tr:nth-child(${number})`, actionRows).classList.add("faulty"));
  one("#plan-actions").open = true;
  const which = `${rows.length > 1 ? "rows" : "row"} ${rows.join(", ")}`;
  return [" ", linkButton("Go to it", () => goToSetting("actions", rows[0])), " ", linkButton(`Switch off ${which}`, () => switchOff(rows))];
}

function faultBox(fault) {
  const box = element("p", { className: "warning" }, fault.message);
  const rows = fault.action_rows.filter((number) => state.scenario.actions[number - 1]?.on);
  if (rows.length) box.append(...actionFaultButtons(rows));
  // A message may name several settings, or none. The one just changed is the likeliest cause.
  const name = fault.settings.includes(state.lastChanged) ? state.lastChanged : (fault.settings[0] ?? state.lastChanged);
  const control = name && !rows.length && state.view !== "compare" && controlOf(name);
  if (!control) return box;
  one(".fault", control)?.append(`${fault.message} `);
  one("[name]:not(form *)", control)?.setAttribute("aria-invalid", "true");
  unfold(control);
  box.append(" ", linkButton("Go to it", () => goToSetting(name)));
  return box;
}

// The file is not always to blame.
function afterAChange() {
  const label = SETTINGS[state.lastChanged]?.label;
  return label && state.undo.length ? [element("p", {}, `Your last change was to “${label}”. `, linkButton("Undo that change", undo))] : [];
}

function questionBox({ question, setting, choices, favoured }) {
  const answer = (choice) => () => {
    one("#view-title").focus();
    setOptions(choice.options);
  };
  const buttons = choices.map((choice) => element("button", { onclick: answer(choice) }, choice.label));
  if (favoured) buttons[0]?.classList.add("primary");
  if (controlOf(setting)) buttons.push(linkButton("Set it yourself", () => goToSetting(setting)));
  return element("fieldset", { className: "question" }, element("legend", {}, question), element("div", { className: "row" }, ...buttons));
}

one("#answer").addEventListener("click", ({ target }) => target.dataset.go && goToSetting(target.dataset.go));

function showProblem({ faults, questions, values }) {
  all(".fault").forEach((fault) => fault.replaceChildren());
  all("[aria-invalid]").forEach((input) => input.removeAttribute("aria-invalid"));
  all(".faulty").forEach((row) => row.classList.remove("faulty"));
  const aboutValues = questions.filter((question) => question.is_about_a_value);
  const others = questions.filter((question) => !question.is_about_a_value);
  const table = values.length ? [valuesBox(values, aboutValues)] : [];
  one("#problem").replaceChildren(...others.map(questionBox), ...(aboutValues.length ? table : []), ...faults.map(faultBox), ...(faults.length ? afterAChange() : []));
  one("#values").replaceChildren(...(aboutValues.length ? [] : table));
}
