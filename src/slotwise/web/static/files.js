// Adding files and configs, by choosing or dropping them.
"use strict";

const CONFIG_FILE = /\.ya?ml$/i;
const EXAMPLE_NAME = "synthetic_appointments.csv";

function showFiles() {
  for (const control of all("[data-file]")) {
    const file = state.files[control.dataset.file];
    one(".chosen", control).textContent = !file ? "" : file.id ? file.name : `These settings use ${file.name}. Add it here.`;
    if (!control.matches(".file")) continue;
    one(".button span", control).textContent = file?.id ? "Replace" : "Add a file";
    one(".remove", control).hidden = !file || control.dataset.file === "export";
  }
}

function refuseIfOver(file, limit) {
  if (file.size > limit) throw new Error(`${file.name} is over the limit of ${limit / 1e6} MB.`);
}

async function sendFile(path, file) {
  const reply = await askServer("POST", path, file, { name: file.name });
  if (reply.problem) throw new Error(reply.problem.faults[0].message);
  return reply;
}

// Answers about one file's columns and rows would misread another.
function forgetHowToRead(role) {
  const names = all("[data-group=File], [data-setting=by]").map((control) => control.dataset.setting);
  for (const name of names) {
    if (role === (name === "backlog_option" ? "backlog" : "export")) delete state.options[name];
  }
}

async function addFile(role, file) {
  refuseIfOver(file, LIMITS.fileBytes);
  tell(`Adding ${file.name}…`);
  const added = await sendFile("/api/files", file);
  tell("");
  const before = state.files[role];
  if (before?.id && before.name !== added.name) forgetHowToRead(role);
  const wanted = everyFile().filter(([own, other]) => own === role && !other.id);
  for (const [, other] of wanted) {
    if (other.name === added.name || (other.name === before?.name && !before.id)) Object.assign(other, added);
  }
  delete state.options[role];
  if (SLOT_FILES.includes(role)) delete state.options.capacity;
  state.files[role] = added;
  state.lastChanged = role;
  if (role === "export") Object.assign(state, { view: "read", facts: {}, allLists: null });
  stateChanged();
}

async function loadConfig(file) {
  refuseIfOver(file, LIMITS.configBytes);
  const { scenario, pins, notes } = await sendFile("/api/config/load", file);
  const known = everyFile().filter(([, other]) => other.id);
  const inUse = state.files.export;
  Object.assign(state, { files: scenario.files, options: scenario.options, lastChanged: null, allLists: null });
  if (pins.length) state.pins = pins;
  for (const [role, wanted] of everyFile()) {
    wanted.id ??= known.find(([own, other]) => own === role && other.name === wanted.name)?.[1].id ?? null;
  }
  if (inUse?.id && !state.files.export?.id) {
    if (state.files.export) notes.push(`They were saved for ${state.files.export.name}, and now apply to ${inUse.name}.`);
    state.files.export = inUse;
  }
  tell([`Loaded the settings in ${file.name}.`, ...notes].join(" "));
  stateChanged();
}

async function takeFile(control, file) {
  if (CONFIG_FILE.test(file.name)) return telling(loadConfig)(file);
  try {
    await addFile(control.dataset.file, file);
  } catch (error) {
    tell("");
    one(".fault", control).textContent = error.message;
  }
}

function onChosen(input, take) {
  input.onchange = async () => {
    if (input.files.length) await take(input.files[0]);
    input.value = ""; // so that the same file can be chosen again
  };
}

for (const control of all("[data-file]")) {
  onChosen(one("input", control), (file) => takeFile(control, file));
  one(".remove", control)?.addEventListener("click", () => {
    delete state.files[control.dataset.file];
    forgetHowToRead(control.dataset.file);
    one("input", control).focus();
    stateChanged();
  });
}
all("input.config").forEach((input) => onChosen(input, telling(loadConfig)));

// The browser would otherwise leave the page to show a file that is dropped beside its place.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", async (event) => {
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  event.preventDefault();
  const control = event.target.closest?.("[data-file]") ?? controlOf("export");
  if (files.filter((file) => !CONFIG_FILE.test(file.name)).length > 1) return tell("Drop one file at a time, each on its place.");
  for (const file of files) await takeFile(control, file);
});

one("#example").onclick = telling(async () => {
  tell("Making the synthetic example…");
  await addFile("export", new File([await (await send("GET", "/api/example")).blob()], EXAMPLE_NAME));
});

one("#start-again").onclick = () => {
  if (!confirm("Forget this tab's files, settings and pinned scenarios?")) return;
  Object.values(state.jobs).forEach((job) => job.id && cancelJob(job.id));
  Object.assign(state, blankState());
  tell("");
  stateChanged();
};
