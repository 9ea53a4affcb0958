// One run: its progress, statistics and forecast, and what can be done with it.

import { clearChart, showChart } from "./chart.js";
import { showImprovements } from "./improvements.js";
import { $, counted, element, fill, request, rough, say, seconds, statusMark, whole } from "./tools.js";

/** What the reader said of the files that were submitted from this tab, by run. */
export const notesOfRuns = new Map();

let shown = null;

export function showRun(progress) {
  const summary = progress?.summary ?? null;
  if (summary?.run !== shown?.run) begin(summary);
  shown = summary;
  $("#run").hidden = !summary;
  $("#no-run").hidden = Boolean(summary);
  if (!summary) return;

  const { statistics, time_limit_seconds: limit } = progress;
  const sizes = [counted(summary.jobs, "job"), counted(summary.operations, "operation"), counted(summary.machines, "machine")];
  say("#run-name", summary.name ?? summary.run);
  fill($("#run-status"), [statusMark(summary.status)]);
  say("#run-size", `${sizes.join(", ")} · run ${summary.run}`);
  $("#cancel").hidden = !summary.is_open;
  $("#downloads").hidden = summary.is_open;
  say("#activity", summary.is_open ? activity(progress) : null);
  $("#clock").hidden = !summary.is_open || !limit;
  $("#clock").value = limit ? statistics.elapsed_seconds / limit : 0;
  showFacts(progress);
  showImprovements(progress);
  showStrategies(statistics.strategies);
  showForecast(statistics.strategies.filter(({ forecast }) => forecast), progress.caveats);
  showChart(progress);
}

function begin(summary) {
  clearChart();
  say("#run-error", null);
  const notes = notesOfRuns.get(summary?.run) ?? [];
  const isWarning = (note) => note.startsWith("warning");
  fill($("#notes ul"), notes.map((note) => element("li", { class: isWarning(note) ? "warning" : undefined }, note)));
  $("#notes").hidden = notes.length === 0;
  $("#notes").open = true;
}

function activity({ workers, threads, explaining, makespan }) {
  if (workers === 0) return "Waiting for workers. Start one with shopfarm worker.";
  if (explaining) return "No schedule exists. Finding the fewest jobs that are to blame.";
  return `Searching for ${makespan ? "a better" : "a"} schedule on ${counted(threads, "thread")}.`;
}

const OBJECTIVES = { tardiness: "Tardiness", "late-jobs": "Late jobs", lateness: "Greatest lateness", "flow-time": "Flow time" };

function showFacts({ statistics, objective, value, makespan, lower_bound, target, max_lateness }) {
  const name = OBJECTIVES[objective];
  const facts = [
    name ? [name, value ?? "no schedule"] : ["Last end", makespan],
    ["Lower bound", lower_bound],
    ["Target", target],
    ["Last end", name ? makespan : null],
    ["Closest is late by", makespan ? null : max_lateness],
    ["Time", seconds(statistics.elapsed_seconds)],
    ["Attempts", whole(statistics.attempts)],
    ["Per second", rough(statistics.attempts_per_second)],
  ];
  const fact = ([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value));
  fill($("#facts"), facts.filter(([, value]) => value !== null).map(fact));
}

const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, ...[cell].flat())));
const spoken = (outcome) => outcome.replaceAll("_", " ");

function showStrategies(strategies) {
  $("#strategies").hidden = strategies.length === 0;
  const part = ([outcome, count]) =>
    element("i", { class: outcome, style: `flex: ${count}`, title: `${spoken(outcome)}: ${whole(count)}` });
  fill($("#strategies tbody"), strategies.map((figures) => row("td", [
    figures.strategy,
    element("div", { class: "outcomes" }, ...Object.entries(figures.outcomes).map(part)),
    whole(figures.attempts),
    rough(figures.attempts_per_second),
    seconds(figures.seconds.p50),
  ])));
  const totals = new Map();
  for (const [outcome, count] of strategies.flatMap(({ outcomes }) => Object.entries(outcomes))) {
    totals.set(outcome, (totals.get(outcome) ?? 0) + count);
  }
  fill($("#outcome-key"), [...totals].map(([outcome, count]) =>
    element("span", {}, element("i", { class: outcome }), `${spoken(outcome)} ${whole(count)}`)));
}

function showForecast(strategies, caveats) {
  $("#forecast").hidden = strategies.length === 0;
  if (strategies.length === 0) return;
  const threads = strategies[0].forecast.times.map((time) => counted(time.threads, "thread"));
  fill($("#forecast thead"), [row("th", ["Strategy", "Chance per attempt", ...threads])]);
  const percent = (share) => `${rough(100 * share)}%`;
  const pair = (main, aside) => [main, element("span", { class: "quiet" }, aside)];
  const time = (estimate, least) => (estimate === null ? `over ${seconds(least)}` : seconds(estimate));
  fill($("#forecast tbody"), strategies.map(({ strategy, forecast: { chance, times } }) => row("td", [
    strategy,
    pair(percent(chance.estimate), `${percent(chance.low)} to ${percent(chance.high)}`),
    ...times.map((at) => pair(time(at.expected_seconds, at.expected_seconds_low), time(at.p95_seconds, at.p95_seconds_low))),
  ])));
  say("#caveats", caveats.join(" "));
}

export function wireRunButtons(refresh) {
  const wire = (button, action) => button.addEventListener("click", async () => {
    button.disabled = true;
    say("#run-error", await action(shown).then(() => null, (error) => error.message));
    button.disabled = false;
    refresh();
  });
  wire($("#cancel"), ({ run }) => request(`runs/${run}/cancel`, { method: "POST" }));
  wire($("#delete"), async ({ run, name }) => {
    if (!confirm(`Delete ${name ?? run} and its result for good?`)) return;
    await request(`runs/${run}`, { method: "DELETE" });
    location.hash = "";
  });
  for (const button of document.querySelectorAll("#downloads [value]")) {
    wire(button, async ({ run }) => {
      const href = URL.createObjectURL(await (await request(`runs/${run}/result/${button.value}`)).blob());
      element("a", { href, download: `schedule-${run}.${button.value}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    });
  }
}
