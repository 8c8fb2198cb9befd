// The steps of the page. Each shows the job for the settings as they stand.
"use strict";

const TITLES = {
  read: "What was understood",
  plan: "The plan",
  size: "How many slots do I need?",
  track: "Is the plan on track?",
  backtest: "Would it have worked?",
  compare: "Side by side",
};
const NO_PINS = "Nothing is pinned yet. On The plan, press Pin to compare; then change something and pin that too.";
const NO_PLAN = "There is no saved plan here yet. On The plan, press Save the plan. Next quarter, add that file and a newer export, and this step says whether the list is on plan, why, and what to correct.";
const answerBox = one("#answer");
const finished = new WeakMap(); // each job's last status, so that going back to a step is instant
let following = null; // the job on show

function showView(view) {
  state.view = view;
  tell("");
  if (view === "size") ensureTarget();
  stateChanged();
}

function showFrame() {
  const [step, list] = [TITLES[state.view], state.view !== "compare" && openListName()];
  const title = !list ? step : step.endsWith("?") ? `${step} (${list})` : `${step}: ${list}`;
  one("#welcome").hidden = hasExport();
  one("#work").hidden = one("nav").hidden = !hasExport();
  one("#work").dataset.showing = state.view;
  one("#files").hidden = state.view !== "read";
  one("#what-if").hidden = ["read", "compare"].includes(state.view);
  one("#view-title").textContent = title;
  document.title = hasExport() ? `${title} · slotwise` : "slotwise";
  one("header .undo").disabled = !state.undo.length;
  all("nav button").forEach((button) => (button.ariaCurrent = button.dataset.view === state.view ? "step" : null));
  all("[data-in]").forEach((part) => (part.hidden = !part.dataset.in.split(" ").includes(state.view)));
}

// The chart takes what is left of the screen below whatever stands above the answer.
function fitFirstScreen() {
  answerBox.style.setProperty("--above", `${Math.ceil(answerBox.getBoundingClientRect().top + scrollY) + 4}px`);
  layOut();
}

function showStage(stage) {
  one("#view").dataset.stage = stage;
  one("#working").hidden = stage !== "running";
  one("#stopped").hidden = stage !== "cancelled";
  answerBox.ariaBusy = String(stage === "running");
  one("#use-size").hidden = true; // until there is an answer to use
}

function showProgress({ doing, share }) {
  one("#doing").textContent = `${doing}…`;
  if (share) one("progress").value = share;
  else one("progress").removeAttribute("value");
}

function showAnswer(html) {
  const unfolded = all("details[open][id]", answerBox).map((fold) => fold.id);
  answerBox.innerHTML = html; // the server has escaped all text
  one("#details")?.addEventListener("toggle", telling(showDetails));
  all("details", answerBox).forEach((fold) => (fold.open = unfolded.includes(fold.id)));
}

async function showDetails({ target: fold }) {
  const inside = one("div", fold);
  if (fold.open && !inside.hasChildNodes() && one("#view").dataset.stage === "done") {
    inside.textContent = "Loading…";
    inside.innerHTML = (await askServer("GET", `/api/jobs/${await finishedJob(following)}/details`)).html;
  }
  layOut();
}

function takeFacts(facts, isDone) {
  if (state.view === "compare") return;
  const kept = ["lists"];
  if (isDone && state.view !== "track") kept.push("recent_referrals");
  if (isDone) kept.push("classes");
  if (isDone && state.view !== "read") kept.push("used", "taken_from_file", "taken_from_plan", "counts_missed", "in_file");
  if (isDone && ["plan", "size"].includes(state.view)) kept.push("first_day");
  kept.forEach((name) => (state.facts[name] = facts[name]));
  saveState();
  for (const show of [showControls, showTargets, showActions, showWayBack]) show();
}

function offerSizedPlan({ label, scenario, caveat }) {
  const button = Object.assign(one("#use-size"), { hidden: false, textContent: label });
  button.onclick = () => {
    if (button.hidden) return; // an edit was still pending, and is being sized
    const said = `The plan now has the slots and actions that were found. ${caveat}`;
    change(() => Object.assign(state, { scenario: wholeScenario(scenario), view: "plan", lastChanged: null }), said);
    one("#plan-actions").open ||= state.scenario.actions.length > 0;
    one("#view-title").focus();
  };
}

function showOutcome({ state: stage, html = "", facts, problem }) {
  showStage(stage);
  if (facts) takeFacts(facts, stage === "done");
  showProblem(problem);
  showAnswer(html);
  if (facts?.sized) offerSizedPlan(facts.sized);
  if (stage === "done") {
    showWhatChanged();
    telling(showBudgetShare)();
  } else one("#what-changed").textContent = "";
  one("#said").textContent = one(".headline", answerBox)?.textContent ?? "";
  fitFirstScreen();
}

async function follow(job) {
  showStage("running");
  showProgress({ doing: "Starting" });
  while (following === job && !job.cancelled) {
    const status = await statusOf(job);
    saveState();
    if (following !== job || job.cancelled) return;
    if (status.state === "running") showProgress(status);
    else if (status.state !== "gone") {
      finished.set(job, status);
      return changesUnderWay || showOutcome(status);
    }
  }
}

// A step keeps one job, and another for a list that is open, so that going back to all the lists is instant.
function jobFor(task, scenario) {
  const order = JSON.stringify(task === "compare" ? { task, scenario, pins: state.pins } : { task, scenario });
  const key = scenario.open_list ? `${task} of a list` : task;
  const last = state.jobs[key];
  if (last?.order === order) return last;
  if (last) stopJob(last);
  return (state.jobs[key] = { order });
}

function forgetJob(job) {
  for (const [key, other] of Object.entries(state.jobs)) if (other === job) delete state.jobs[key];
}

function whatIsLacking() {
  if (state.view === "compare" && !state.pins.length) return NO_PINS;
  return state.view === "track" && !state.scenario.files.plan ? NO_PLAN : "";
}

let shownPlace = null;

function refresh() {
  if (!isSplit()) state.scenario.open_list = "";
  const wasWelcome = !one("#welcome").hidden;
  const place = JSON.stringify([state.view, openListName(), exportsOf(state.scenario)]);
  const movedOn = place !== shownPlace;
  shownPlace = place;
  if (movedOn) {
    showAnswer("");
    one("#share").textContent = "";
    forgetFigures();
    delete state.facts.used;
    one("#in-use").open = state.view === "read";
  }
  const parts = [showFrame, showAddress, showNotice, showUnplaced, showFiles, showControls, showTargets, showActions, showPins, showWayBack, showSettingsInUse];
  parts.forEach((show) => show());
  if (wasWelcome && one("#welcome").hidden) one("#view-title").focus(); // or the keyboard's place would be lost
  if (changesUnderWay) return;
  if (!hasExport() || whatIsLacking()) {
    following = null;
    showOutcome({ state: "empty", problem: NO_PROBLEM });
    return answerBox.append(element("p", {}, whatIsLacking()));
  }
  const job = jobFor(state.view, state.scenario);
  const isFollowed = job === following;
  following = job;
  if (finished.has(job)) return isFollowed && !movedOn && one("#view").dataset.stage !== "running" ? fitFirstScreen() : showOutcome(finished.get(job));
  if (job.cancelled) return showStage("cancelled");
  if (isFollowed) return;
  showProblem(NO_PROBLEM);
  follow(job).catch((error) => {
    if (following !== job) return;
    forgetJob(job);
    showOutcome({ state: "failed", problem: NO_PROBLEM });
    tell(error.message);
  });
}

all("nav button").forEach((button) => (button.onclick = () => showView(button.dataset.view)));
one("#to-plan").onclick = () => {
  showView("plan");
  one("#view-title").focus();
};
one("#cancel").onclick = () => {
  if (!following || finished.has(following)) return;
  stopJob(following);
  saveState();
  showAnswer("");
  showStage("cancelled");
  one("#again").focus();
};
one("#again").onclick = () => {
  forgetJob(following);
  one("#view-title").focus();
  stateChanged();
};

// A request in flight does not outlive the page that made it.
Object.values(state.jobs).forEach((job) => delete job.starting);
// On a phone the answer comes first.
const wide = matchMedia("(min-width: 861px)");
wide.onchange = () => printing || (one("#what-if").open = wide.matches);
one("#what-if").open = wide.matches;
one("#plan-actions").open = wide.matches && state.scenario.actions.length > 0;
addEventListener("statechange", refresh);
goToAddress();
refresh();
