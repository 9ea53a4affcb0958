// The totals, the list of runs and the workers.

import { $, counted, element, fill, rough, say, statusMark, whole } from "./tools.js";

const HISTORY = 60;
const samples = [];
const rates = [];

export function showFarm(farm, chosen) {
  say("#worker-count", whole(farm.worker_count));
  say("#thread-count", `${whole(farm.busy)} of ${whole(farm.threads)}`);
  say("#open-count", whole(farm.runs.filter((run) => run.is_open).length));
  showRate(farm.attempts);

  const runs = farm.runs.map((run) => runLink(run, chosen));
  fill($("#runs"), runs.length ? runs : [remark("No runs yet.")]);
  $("#older").hidden = !farm.has_older_runs;

  const workers = farm.workers.map(workerRow);
  const others = farm.worker_count - workers.length;
  if (others > 0) workers.push(remark(`and ${whole(others)} more`));
  fill($("#workers"), workers.length ? workers : [remark("None yet. Start one with shopfarm worker.")]);
}

const remark = (text) => element("p", { class: "quiet" }, text);

// Reports come in batches, so the rate is taken over the last few refreshes.
function showRate(attempts) {
  samples.push({ attempts, at: performance.now() / 1000 });
  samples.splice(0, samples.length - 8);
  const [first, last] = [samples[0], samples.at(-1)];
  const rate = last.attempts > first.attempts ? (last.attempts - first.attempts) / (last.at - first.at) : 0;
  rates.push(rate);
  rates.splice(0, rates.length - HISTORY);
  say("#rate", rough(rate));
  const top = Math.max(...rates, 1);
  const x = (index) => 120 - ((rates.length - 1 - index) * 120) / (HISTORY - 1);
  const points = rates.map((value, index) => `${x(index)},${31 - (29 * value) / top}`);
  $("#rates").setAttribute("points", `0,31 ${x(0)},31 ${points.join(" ")} 122,31`);
}

function runLink(run, chosen) {
  const when = new Date(run.submitted_unix_ms);
  const isToday = when.toDateString() === new Date().toDateString();
  const time = when.toLocaleString([], isToday ? { timeStyle: "short" } : { dateStyle: "medium" });
  return element(
    "a",
    { href: `#${run.run}`, "aria-current": run.run === chosen ? "true" : undefined },
    element("span", { class: "name" }, run.name ?? run.run),
    statusMark(run.status),
    element("span", { class: "quiet" }, `${counted(run.operations, "operation")} · ${time}`),
  );
}

function workerRow({ name, busy, threads }) {
  return element(
    "div",
    { class: "worker" },
    element("span", { class: "name", title: name }, name),
    element("progress", { value: busy, max: threads, "aria-label": "busy threads" }),
    element("span", { class: "quiet" }, `${busy} / ${threads}`),
  );
}
