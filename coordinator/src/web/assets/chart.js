// A run's chart: the best schedule so far while it is open, and then its result.

import { $, request, say } from "./tools.js";

const PREVIEW_GAP_MS = 3000;
const FINAL = "final";

/** Of the chart last asked for: which state of the run it shows, and when it was asked for. */
let wanted = null;

export function clearChart() {
  wanted = null;
  $("#chart").hidden = true;
}

export function showChart({ summary, value, makespan, max_lateness }) {
  const state = summary.is_open ? JSON.stringify([value, makespan, max_lateness]) : FINAL;
  if (state === wanted?.state) return;
  if (summary.is_open) {
    const isTooSoon = wanted && performance.now() - wanted.at < PREVIEW_GAP_MS;
    // A newer preview would undo the zoom of someone who is looking into this one.
    const isInUse = document.activeElement === $("#chart");
    if ((makespan ?? max_lateness) === null || isTooSoon || isInUse) return;
  }
  load(summary, state);
}

async function load({ run, is_open }, state) {
  const own = (wanted = { state, at: performance.now() });
  try {
    const chart = await (await request(`runs/${run}/result/html?preview=${is_open}`)).text();
    if (own !== wanted) return;
    // A new frame, since loading into the old one would add to the browser's history.
    const frame = Object.assign($("#chart").cloneNode(), { srcdoc: chart, hidden: false });
    $("#chart").replaceWith(frame);
  } catch (error) {
    if (own !== wanted || is_open) return;
    // A run that has just ended is on its way to the store, and a coordinator may come back.
    if (error.status === 409 || !error.status) wanted = null;
    else say("#run-error", error.message);
  }
}

addEventListener("message", ({ source, data }) => {
  if (source === $("#chart").contentWindow) $("#chart").style.height = `${Number(data.chartHeight)}px`;
});
