// Signs in, and keeps the page up to date.

import { showFarm } from "./farm.js";
import { showRun, wireRunButtons } from "./run.js";
import { wireSubmitting } from "./submit.js";
import { $, poll, say, token } from "./tools.js";

const REFRESH_MS = 700;
const MOST_RUNS = 1000;
let runCount = 25;
let latestRefresh = 0;
let timer;

async function refresh() {
  clearTimeout(timer);
  const own = ++latestRefresh;
  const { farm, progress, error } = await fetchState().catch((error) => ({ error }));
  if (own !== latestRefresh) return;
  if (error?.status === 401) return askForToken();
  if (!document.hidden) timer = setTimeout(refresh, REFRESH_MS);
  say("#trouble", error && `${error.message} Trying again.`);
  if (error) return;
  showApp(true);
  showFarm({ ...farm, has_older_runs: farm.has_older_runs && runCount < MOST_RUNS }, progress?.summary.run);
  showRun(progress);
}

// With no run chosen, the page follows the newest.
async function fetchState() {
  const farm = await poll(`farm?size=${runCount}`);
  const run = location.hash.slice(1) || farm.runs[0]?.run;
  const progress = run && await poll(`runs/${encodeURIComponent(run)}`).catch((error) => {
    if (error.status !== 404) throw error;
  });
  return { farm, progress };
}

function showApp(isShown) {
  $("#app").hidden = $("#totals").hidden = !isShown;
  $("#sign-out").hidden = !isShown || !token.get();
  $("#sign-in").hidden = isShown;
}

function askForToken() {
  showApp(false);
  say("#trouble", null);
  $("#sign-in-error").hidden = !token.get();
  token.set(null);
  $("#token").focus();
}

$("#sign-in").onsubmit = (event) => {
  event.preventDefault();
  // No token has other characters, and a header could not carry them.
  token.set($("#token").value.trim().replace(/[^ -~]/g, "?"));
  $("#token").value = "";
  refresh();
};
$("#sign-out").onclick = () => {
  token.set(null);
  location.reload();
};
$("#older").onclick = () => {
  runCount *= 2;
  refresh();
};
addEventListener("hashchange", refresh);
document.addEventListener("visibilitychange", refresh);
wireRunButtons(refresh);
wireSubmitting();
refresh();
