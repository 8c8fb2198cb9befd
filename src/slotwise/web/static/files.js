// Adding and removing files. The server decides what becomes of the settings when they change.
"use strict";

const EXAMPLE_NAME = "synthetic_appointments.csv";
const UNKNOWN = "";
let changesUnderWay = 0;
let lastChange = Promise.resolve();

function fileLine(file, remove) {
  const text = file.id ? file.name : `These settings use ${file.name}. Add it here.`;
  return element("li", {}, element("span", {}, text), linkButton("Remove", remove, `Remove ${file.name}`));
}

function removeExport(file) {
  const [first, ...others] = exportsOf(state.scenario).filter((other) => other.name !== file.name || other.id !== file.id);
  return changeOnServer([], `Removed ${file.name}.`, (scenario) => {
    if (first) scenario.files.export = first;
    else delete scenario.files.export;
    scenario.other_exports = others;
  });
}

function showFiles() {
  for (const control of all("[data-file]")) {
    const role = control.dataset.file;
    const files = role === "export" ? exportsOf(state.scenario) : [filesInUse()[role] ?? []].flat();
    const remover = (file) => () => {
      one("input", control).focus();
      if (role === "export") return telling(removeExport)(file);
      const list = role in openSettings().files ? ownName(openListName()) : "";
      change(() => removeSetting(list, role), `Removed ${file.name}.`);
    };
    fillOnChange(one(".chosen", control), files, () => files.map((file) => fileLine(file, remover(file))));
    const verb = one(".verb", control);
    if (verb) verb.textContent = files.some((file) => file.id) ? "Replace" : "Add a file";
  }
}

async function replyOf(...request) {
  const reply = await askServer(...request);
  if (reply.problem) throw new Error([...reply.problem.faults.map((fault) => fault.message), ...reply.problem.questions.map((asked) => asked.question)].join("\n"));
  return reply;
}

async function upload(file) {
  if (file.size > LIMITS.fileBytes) throw new Error(`${file.name} is over the limit of ${LIMITS.fileBytes / 1e6} MB.`);
  tell(`Adding ${file.name}…`);
  return replyOf("POST", "/api/files", file, { name: file.name });
}

function takeReply({ scenario, pins, notes, set_aside, carried, unplaced, step }, said) {
  const isAnotherExport = JSON.stringify(scenario.given_for) !== JSON.stringify(state.scenario.given_for);
  const mustBeRead = set_aside.length || carried || notes.length > 1;
  change(() => {
    Object.assign(state, { scenario: wholeScenario(scenario), pins: pins.map(wholeScenario), unplaced, lastChanged: null });
    if (mustBeRead) state.notice = { notes, set_aside, carried };
    else if (isAnotherExport) state.notice = null;
    if (isAnotherExport) state.facts = {};
    if (step) state.view = step;
  }, [said, ...(mustBeRead ? [] : notes)].join(" ").trim());
}

// Changes wait their turn, and no figure counts as current until the last is done.
function inTurn(work) {
  applyPendingEdits(null);
  changesUnderWay++;
  showStage("running");
  const done = lastChange.then(work).finally(() => {
    changesUnderWay--;
    dispatchEvent(new Event("statechange"));
  });
  lastChange = done.catch(() => null);
  return done;
}

async function askToChange(added, said = "", edit = () => null) {
  for (;;) {
    const before = currentWork();
    const scenario = structuredClone(state.scenario);
    edit(scenario);
    const reply = await replyOf("POST", "/api/scenario", JSON.stringify({ scenario, pins: state.pins, added }));
    if (currentWork() === before) return takeReply(reply, said); // or else it would undo what was typed meanwhile
  }
}

const changeOnServer = (...what) => inTurn(() => askToChange(...what));

// A file that is refused changes nothing, and the reason stays on show until the next one is added.
async function addFiles(role, files, control) {
  all(".refusal").forEach((refusal) => refusal.replaceChildren());
  try {
    await inTurn(async () => {
      const added = [];
      for (const file of await files) added.push({ file: await upload(file), role });
      await askToChange(added);
    });
  } catch (error) {
    const refusal = control && one(".refusal", control);
    refusal?.append(error.message);
    tell(refusal?.checkVisibility() ? "" : error.message);
  }
}

function roleChooser(file) {
  const names = exportsOf(state.scenario).map((other) => other.name).join(", ");
  const asExport = hasExport()
    ? [["", "Choose…"], ["export", `A newer export, in place of ${names}`], ["more", `More of the export, to read with ${names}`]]
    : [["export", "The export, or a part of it"]];
  const others = all(".file[data-file]").map(({ dataset }) => dataset.file).filter((role) => !["export", "plan"].includes(role));
  const options = [...asExport, ...others.map((role) => [role, SETTINGS[role].label])].map(([role, text]) => new Option(text, role));
  return element("label", {}, `${file.name} is`, element("select", { required: true }, ...options));
}

function showUnplaced() {
  const form = one("#unplaced");
  const isNew = form.hidden && state.unplaced.length;
  form.hidden = !state.unplaced.length;
  one("legend", form).textContent = state.unplaced.length > 1 ? "What are these files?" : "What is this file?";
  fillOnChange(one(".roles", form), [state.unplaced, exportsOf(state.scenario)], () => state.unplaced.map(roleChooser));
  if (isNew) one("select", form).focus();
}

one("#unplaced").onsubmit = telling(async (event) => {
  event.preventDefault();
  const roles = all("select", event.target).map((select) => select.value);
  await changeOnServer(state.unplaced.map((file, place) => ({ file, role: roles[place] })));
  one("#view-title").focus();
});
one("#unplaced .close").onclick = () => change(() => (state.unplaced = []));

// On the first screen and beside the files, one chooser takes any kind.
const roleOf = (control) => (control?.matches(".file, .import") ? control.dataset.file : UNKNOWN);

for (const input of all("input[type=file]")) {
  input.onchange = () => {
    const control = input.closest("[data-file]");
    if (input.files.length) addFiles(roleOf(control), [...input.files], control);
    input.value = ""; // so that the same file can be chosen again
  };
}

// The browser would otherwise leave the page to show a file that is dropped beside its place.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  event.preventDefault();
  const control = event.target.closest?.("[data-file]");
  const role = roleOf(control);
  addFiles(files.length > 1 && role !== "export" ? UNKNOWN : role, files, control);
});

one("#example").onclick = () => {
  tell("Making the synthetic example…");
  const made = send("GET", "/api/example").then(async (reply) => [new File([await reply.blob()], EXAMPLE_NAME)]);
  addFiles("export", made);
};

one("#start-again").onclick = () => {
  change(() => Object.assign(state, blankWork(), { view: "read", facts: {} }), "This tab's files, settings and pinned scenarios were cleared.");
  one("#file-first").focus();
};
