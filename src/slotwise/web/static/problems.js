// Faults go beside their controls, and the reader's questions become choices to click.
"use strict";

const NO_PROBLEM = { faults: [], questions: [], values: [] };

function controlOf(name) {
  if (name === "export") return one(state.files.export?.id ? ".file[data-file=export]" : ".drop");
  const [file, field] = [one(`[data-file="${name}"]`), one(`[data-setting~="${name}"]`)];
  return name in state.files ? file : (field ?? file);
}

function unfold(control) {
  for (let fold = control.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

function goToControl(control) {
  const isAboutFiles = Boolean(control.closest("#files"));
  if (isAboutFiles !== (state.view === "read")) showView(isAboutFiles ? "read" : "plan");
  unfold(control);
  one("summary, input, select, textarea", control).focus();
}

function faultBox(fault) {
  const box = element("p", { className: "warning" }, fault.message);
  // A message may name several settings, or none. The one just changed is the likeliest cause.
  const name = fault.settings.includes(state.lastChanged) ? state.lastChanged : (fault.settings[0] ?? state.lastChanged);
  const control = name && state.view !== "compare" && controlOf(name);
  if (!control) return box;
  one(".fault", control).append(`${fault.message} `);
  one("[name]:not(form *)", control)?.setAttribute("aria-invalid", "true");
  unfold(control);
  box.append(" ", element("button", { className: "link", onclick: () => goToControl(control) }, "Go to it"));
  return box;
}

function questionBox({ question, setting, choices, favoured }) {
  const answer = (choice) => () => {
    one("#view-title").focus();
    setOptions(choice.options);
  };
  const buttons = choices.map((choice) => element("button", { onclick: answer(choice) }, choice.label));
  if (favoured) buttons[0]?.classList.add("primary");
  const control = controlOf(setting);
  if (control) buttons.push(element("button", { className: "link", onclick: () => goToControl(control) }, "Something else"));
  return element("fieldset", { className: "question" }, element("legend", {}, question), element("div", { className: "row" }, ...buttons));
}

one("#answer").addEventListener("click", ({ target }) => target.dataset.go && goToControl(controlOf(target.dataset.go)));

function showProblem({ faults, questions, values }) {
  all(".fault").forEach((fault) => fault.replaceChildren());
  all("[aria-invalid]").forEach((input) => input.removeAttribute("aria-invalid"));
  const aboutValues = questions.filter((question) => question.is_about_a_value);
  const others = questions.filter((question) => !question.is_about_a_value);
  const table = values.length ? [valuesBox(values, aboutValues)] : [];
  one("#problem").replaceChildren(...others.map(questionBox), ...(aboutValues.length ? table : []), ...faults.map(faultBox));
  one("#values").replaceChildren(...(aboutValues.length ? [] : table));
}
