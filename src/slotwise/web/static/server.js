// Talking to the server.
"use strict";

const STOPPED = "slotwise has stopped. Start it again with slotwise serve, and open the address that it prints.";

async function send(method, path, body, query = {}) {
  const address = `${path}?${new URLSearchParams({ ...query, token: TOKEN })}`;
  const reply = await fetch(address, { method, body }).catch(() => null);
  if (!reply || reply.status === 403) throw new Error(STOPPED);
  if (!reply.ok) throw new Error((await reply.json().catch(() => ({}))).error ?? reply.statusText);
  return reply;
}

const askServer = async (...request) => (await send(...request)).json();
const startJob = async (order) => (await askServer("POST", "/api/jobs", JSON.stringify(order))).id;
const jobStatus = (id) => askServer("GET", `/api/jobs/${id}`);
const cancelJob = (id) => askServer("DELETE", `/api/jobs/${id}`).catch(() => null);

// The server keeps only its latest results, so an older one is made again. It comes out the same.
async function statusOf(job) {
  // One request to start it, even if the user leaves this step and comes back meanwhile.
  job.id ??= await (job.starting ??= startJob(JSON.parse(job.order)));
  const status = await jobStatus(job.id);
  if (status.state === "gone") Object.assign(job, { id: null, starting: null });
  return status;
}

// Its id once it has finished, or null if it is no longer wanted.
async function finishedJob(job, isWanted = () => true) {
  while (isWanted() && !job.cancelled) {
    if (!["running", "gone"].includes((await statusOf(job)).state)) return job.id;
  }
  return null;
}

async function stopJob(job) {
  job.cancelled = true;
  const id = job.id ?? (await job.starting?.catch(() => null));
  if (id) cancelJob(id);
}

// For an event's handler: what goes wrong is said on the page.
const telling = (action) => (...given) => action(...given).catch((error) => tell(error.message));
