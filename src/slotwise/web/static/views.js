// The steps of the page. Each shows the job for the settings as they stand.
"use strict";

const TITLES = { read: "What was understood", plan: "The plan", size: "How many slots do I need?", backtest: "Would it have worked?", compare: "Side by side" };
const NO_PINS = "Nothing is pinned yet. On The plan, press Pin to compare; then change something and pin that too.";
const answerBox = one("#answer");
const finished = new WeakMap(); // each job's last status, so that going back to a step is instant
let following = null; // the job on show

const orderFor = (task) => (task === "compare" ? { task, pins: state.pins } : { task, scenario: currentScenario() });

function showView(view) {
  state.view = view;
  tell("");
  if (view === "size") ensureTarget();
  stateChanged();
}

function showFrame() {
  const hasExport = Boolean(state.files.export?.id);
  one("#welcome").hidden = hasExport;
  one("#work").hidden = one("nav").hidden = !hasExport;
  one("#work").dataset.showing = state.view;
  one("#files").hidden = state.view !== "read";
  one("#what-if").hidden = ["read", "compare"].includes(state.view);
  one("#view-title").textContent = TITLES[state.view];
  all("nav button").forEach((button) => (button.ariaCurrent = button.dataset.view === state.view ? "step" : null));
}

// Nothing can be pinned or downloaded while the figures on show are not those of the controls.
function showStage(stage) {
  one("#view").dataset.stage = stage;
  one("#working").hidden = stage !== "running";
  one("#stopped").hidden = stage !== "cancelled";
  answerBox.ariaBusy = String(stage === "running");
  all("#actions button").forEach((button) => (button.disabled = stage !== "done"));
  all("[data-in]").forEach((part) => (part.hidden = !part.dataset.in.split(" ").includes(state.view)));
  one("#pin").hidden ||= hasManyLists();
  one("#use-size").hidden = true; // until there is a number to use
}

function showProgress({ doing, share }) {
  one("#doing").textContent = `${doing}…`;
  if (share) one("progress").value = share;
  else one("progress").removeAttribute("value");
}

function showAnswer(html) {
  const unfolded = all("details[open]", answerBox).map((fold) => fold.id);
  answerBox.innerHTML = html; // the server has escaped all text
  one("#details")?.addEventListener("toggle", telling(showDetails));
  all("details", answerBox).forEach((fold) => (fold.open = unfolded.includes(fold.id)));
  layOut();
}

async function showDetails({ target: fold }) {
  const inside = one("div", fold);
  if (fold.open && !inside.hasChildNodes() && one("#view").dataset.stage === "done") {
    inside.textContent = "Loading…";
    inside.innerHTML = (await askServer("GET", `/api/jobs/${await finishedJob(following)}/details`)).html;
  }
  layOut();
}

function takeFacts({ classes, used, taken_from_file, recent_referrals, recommended, counts_missed, follow_up_slots }) {
  if (state.view !== "compare") Object.assign(state.facts, { classes, recent_referrals });
  if (!["read", "compare"].includes(state.view)) Object.assign(state.facts, { used, taken_from_file, counts_missed });
  saveState();
  showControls();
  showTargets();
  if (!recommended || slotsFile()) return;
  one("#use-size").hidden = false;
  one("#use-size").textContent = `Plan with ${format(recommended)} slots${follow_up_slots ? `, and ${format(follow_up_slots)} for follow-ups` : ""}`;
  one("#use-size").onclick = () => {
    state.options.capacity = String(recommended);
    if (follow_up_slots) state.options.follow_up_slots = String(follow_up_slots);
    showView("plan");
  };
}

function showOutcome({ state: stage, html = "", facts, problem }) {
  showStage(stage);
  showProblem(problem);
  showAnswer(html);
  if (stage === "done") takeFacts(facts);
  one("#said").textContent = one(".headline", answerBox)?.textContent ?? "";
}

async function follow(job) {
  showStage("running");
  showProgress({ doing: "Starting" });
  while (following === job && !job.cancelled) {
    // One request to start it, even if the user leaves this step and comes back meanwhile.
    job.id ??= await (job.starting ??= startJob(JSON.parse(job.order)));
    saveState();
    const status = await jobStatus(job.id);
    if (following !== job || job.cancelled) return;
    if (status.state === "running") showProgress(status);
    else if (status.state === "gone") Object.assign(job, { id: null, starting: null });
    else {
      finished.set(job, status);
      return showOutcome(status);
    }
  }
}

async function stopJob(job) {
  job.cancelled = true;
  const id = job.id ?? (await job.starting?.catch(() => null));
  if (id) cancelJob(id);
}

function jobFor(view) {
  const order = JSON.stringify(orderFor(view));
  const last = state.jobs[view];
  if (last?.order === order) return last;
  if (last) stopJob(last);
  return (state.jobs[view] = { order });
}

function refresh() {
  const wasWelcome = !one("#welcome").hidden;
  const movedOn = one("#work").dataset.showing !== state.view;
  for (const show of [showFrame, showFiles, showControls, showTargets, showPins, showWayBack]) show();
  if (wasWelcome && one("#welcome").hidden) one("#view-title").focus(); // or the keyboard's place would be lost
  if (!state.files.export?.id || (state.view === "compare" && !state.pins.length)) {
    following = null;
    showOutcome({ state: "empty", problem: NO_PROBLEM });
    return answerBox.append(element("p", {}, NO_PINS));
  }
  const job = jobFor(state.view);
  if (job === following) return;
  following = job;
  showProblem(NO_PROBLEM);
  if (movedOn) showAnswer("");
  if (finished.has(job)) return showOutcome(finished.get(job));
  if (job.cancelled) return showStage("cancelled");
  follow(job).catch((error) => {
    if (following !== job) return;
    delete state.jobs[state.view];
    showOutcome({ state: "failed", problem: NO_PROBLEM });
    tell(error.message);
  });
}

async function download(name) {
  tell(`Making ${name}…`);
  const order = JSON.stringify({ ...orderFor(state.view), pins: state.pins });
  const request = CONFIG_FILE.test(name) ? ["POST", "/api/config/save", order] : ["GET", `/api/jobs/${await finishedJob(following)}/${name}`];
  await saveAs(name, await send(...request));
  tell("");
}

all("nav button").forEach((button) => (button.onclick = () => showView(button.dataset.view)));
all("[data-download]").forEach((button) => (button.onclick = telling(() => download(button.dataset.download))));
one("#to-plan").onclick = () => {
  showView("plan");
  one("#view-title").focus();
};
one("#cancel").onclick = () => {
  stopJob(following);
  saveState();
  showAnswer("");
  showStage("cancelled");
  one("#again").focus();
};
one("#again").onclick = () => {
  delete state.jobs[state.view];
  one("#view-title").focus();
  stateChanged();
};

// A request in flight does not outlive the page that made it.
Object.values(state.jobs).forEach((job) => delete job.starting);
// On a phone the answer comes first.
const wide = matchMedia("(min-width: 861px)");
wide.onchange = () => printing || (one("#what-if").open = wide.matches);
one("#what-if").open = wide.matches;
addEventListener("statechange", refresh);
refresh();
