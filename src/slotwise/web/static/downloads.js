// The files that a step can be saved as. Each is of the settings on show, even if their answer is still to come.
"use strict";

const SETTINGS_FILE = "slotwise.yaml";
const PLAN_FILE = "slotwise-plan.zip";
const PLAN_SAVED = "The plan is saved, with no patient's data. Next quarter, drop that file here beside a newer export.";

async function fetchDownload(name) {
  const order = JSON.stringify({ task: state.view, scenario: state.scenario, pins: state.pins });
  if (name === SETTINGS_FILE) return send("POST", "/api/config/save", order);
  const id = following && (await finishedJob(following));
  if (!id || (await jobStatus(id)).state !== "done") throw new Error("There is nothing to download yet. See the message below.");
  return name === PLAN_FILE ? send("POST", `/api/jobs/${id}/${name}`, order) : send("GET", `/api/jobs/${id}/${name}`);
}

async function download(name) {
  tell(`Making ${name}…`);
  await lastChange;
  const blob = await (await fetchDownload(name)).blob();
  if (blob.type.endsWith("json")) throw new Error(JSON.parse(await blob.text()).problem.faults[0].message);
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  tell(name === PLAN_FILE ? PLAN_SAVED : "");
}

all("[data-download]").forEach((button) => (button.onclick = telling(() => download(button.dataset.download))));
