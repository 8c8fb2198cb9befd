// What the file's statuses and types of visit mean: one table, with a choice for each value.
"use strict";

function meaningChooser(value) {
  const asIs = element("option", { value: "" }, value.is_asked ? "Choose…" : value.meaning[0].toUpperCase() + value.meaning.slice(1));
  const others = value.choices.map(({ label }, index) => element("option", { value: index }, label));
  const chooser = element("select", { ariaLabel: `What ${value.text} means in ${value.column}` }, asIs);
  chooser.append(...others.filter((option) => option.text !== asIs.text));
  return chooser;
}

function useMeanings(values, choosers) {
  const options = {};
  values.forEach((value, row) => {
    if (!choosers[row].value) return;
    for (const [name, rules] of Object.entries(value.choices[choosers[row].value].options)) {
      const earlier = options[name] ?? [optionsInUse()[name] ?? []].flat();
      options[name] = [...earlier.filter((rule) => !value.rules.includes(rule)), ...rules];
    }
  });
  setOptions(options);
}

function valuesBox(values, questions) {
  const choosers = values.map(meaningChooser);
  const headings = ["Column", "Value", "Rows", "Means"].map((text) => element("th", { scope: "col" }, text));
  const rows = values.map((value, row) => {
    const meaning = [choosers[row], ...(value.question ? [element("small", { className: "note" }, value.question)] : [])];
    const cells = [[value.column], [value.text], [format(value.rows)], meaning].map((inside) => element("td", {}, ...inside));
    return element("tr", { className: value.is_asked ? "asked" : "" }, ...cells);
  });
  const table = element("table", {}, element("thead", {}, element("tr", {}, ...headings)), element("tbody", {}, ...rows));
  const box = element("fieldset", { className: questions.length ? "meanings question" : "meanings" });
  const apply = () => {
    pendingEdits.delete(box);
    useMeanings(values, choosers);
  };
  const onclick = () => {
    one("#view-title").focus();
    apply();
  };
  const use = element("button", { className: questions.length ? "primary" : "", onclick }, "Use these meanings");
  const otherwise = new Map(questions.flatMap((question) => question.otherwise).map((choice) => [JSON.stringify(choice.options), choice]));
  const links = [...otherwise.values()].map(({ label, options }) => linkButton(label, () => setOptions(options)));
  box.onchange = () => pendingEdits.set(box, apply);
  box.append(
    element("legend", {}, questions.length ? "What do these values in your file mean?" : "What the file's values mean"),
    table,
    element("div", { className: "row" }, use, ...links),
  );
  return box;
}
