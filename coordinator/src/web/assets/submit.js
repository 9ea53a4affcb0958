// Submitting a file that is chosen, or dropped anywhere on the page.

import { notesOfRuns } from "./run.js";
import { $, request, say } from "./tools.js";

const MOST_MIB = 200;
let lastFile = null;

async function submit(file) {
  lastFile = file;
  say("#submit-error", null);
  say("#again", `Sending ${file.name}`);
  $("#again").disabled = true;
  try {
    if (file.size > MOST_MIB * 2 ** 20) throw new Error(`${file.name} is larger than the limit of ${MOST_MIB} MiB.`);
    const body = await file.arrayBuffer().catch(() => {
      throw new Error(`${file.name} has changed or cannot be read. Drop it again.`);
    });
    const fields = [...new FormData($("#submit"))].map(([name, value]) => [name, value.trim()]);
    const query = new URLSearchParams([["file", file.name], ...fields.filter(([, value]) => value)]);
    const { run, notes } = await (await request(`runs?${query}`, { method: "POST", body })).json();
    notesOfRuns.set(run, notes);
    location.hash = run;
  } catch (error) {
    say("#submit-error", error.message);
    $("#more").open ||= error.message.includes(" --");
  }
  say("#again", `Submit ${file.name} again`);
  $("#again").disabled = false;
}

export function wireSubmitting() {
  $("#file").onchange = ({ target }) => {
    if (target.files.length) submit(target.files[0]);
    target.value = "";
  };
  $("#submit").onsubmit = (event) => {
    event.preventDefault();
    if (lastFile) submit(lastFile);
  };
  for (const kind of ["dragover", "dragleave", "drop"]) {
    addEventListener(kind, async (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", kind === "dragover");
      if (kind !== "drop" || $("#app").hidden) return;
      for (const file of [...event.dataTransfer.files]) {
        await submit(file);
        if (!$("#submit-error").hidden) break;
      }
    });
  }
}
