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
async function finishedJob(job) {
  for (;;) {
    const status = job.id ? await jobStatus(job.id) : { state: "gone" };
    if (status.state === "gone") job.id = await startJob(JSON.parse(job.order));
    else if (status.state !== "running") return job.id;
  }
}

async function saveAs(name, reply) {
  const link = element("a", { href: URL.createObjectURL(await reply.blob()), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// For an event's handler: what goes wrong is said on the page.
const telling = (action) => (...given) => action(...given).catch((error) => tell(error.message));
