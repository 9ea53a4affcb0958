// Submitting files that are chosen, or dropped anywhere on the page.

import { notesOfRuns } from "./run.js";
import { $, request, say } from "./tools.js";

const MOST_MIB = 200;
const TABLE_OR_MAPPING = /\.(csv|tsv|tab|xlsx|xlsm|xls|xlsb|ods|toml)$/i;
let lastUpload = null;

/** Tables and their mapping are one problem, and any other file is one of its own. */
function uploadsOf(files) {
  const hasTables = files.some((file) => TABLE_OR_MAPPING.test(file.name));
  const tables = files.filter((file) => hasTables && isOfFolder(file.name));
  const name = tables.length > 1 ? `${tables[0].name} and ${tables.length - 1} more` : tables[0]?.name;
  const others = files.filter((file) => !tables.includes(file)).map((file) => ({ name: file.name, files: [file] }));
  return hasTables ? [{ name, files: tables }, ...others] : others;
}

const isOfFolder = (name) => TABLE_OR_MAPPING.test(name) || /\.txt$/i.test(name);

async function uploadOfFolder(folder) {
  const reader = folder.createReader();
  const entries = [];
  for (let more; (more = await new Promise((done) => reader.readEntries(done, () => done([])))).length; ) {
    entries.push(...more.filter((entry) => entry.isFile && isOfFolder(entry.name) && !/^[.~]/.test(entry.name)));
  }
  entries.sort((a, b) => (a.name < b.name ? -1 : 1));
  const files = await Promise.all(entries.map((entry) => new Promise((done, fail) => entry.file(done, fail))));
  return { name: folder.name, files };
}

async function submitAll(uploads) {
  for (const upload of uploads) {
    await submit(upload);
    if (!$("#submit-error").hidden) break;
  }
}

async function submit(upload) {
  const { name, files } = (lastUpload = upload);
  say("#submit-error", null);
  say("#again", `Sending ${name}`);
  $("#again").disabled = true;
  try {
    const all = new Blob(files);
    if (!files.length) throw new Error(`${name} has no .csv, .tsv or .xlsx file.`);
    if (all.size > MOST_MIB * 2 ** 20) throw new Error(`${name} is larger than the limit of ${MOST_MIB} MiB.`);
    const body = await all.arrayBuffer().catch(() => {
      throw new Error(`${name} has changed or cannot be read. Drop it again.`);
    });
    const parts = JSON.stringify(files.map((file) => [file.name, file.size]));
    const fields = [...new FormData($("#submit"))].map(([name, value]) => [name, value.trim()]);
    const query = new URLSearchParams([["file", name], ["parts", parts], ...fields.filter(([, value]) => value)]);
    const { run, notes } = await (await request(`runs?${query}`, { method: "POST", body })).json();
    notesOfRuns.set(run, notes);
    location.hash = run;
  } catch (error) {
    say("#submit-error", error.message);
    $("#more").open ||= error.message.includes(" --");
  }
  say("#again", `Submit ${name} again`);
  $("#again").disabled = false;
}

export function wireSubmitting() {
  $("#file").onchange = ({ target }) => {
    submitAll(uploadsOf([...target.files]));
    target.value = "";
  };
  $("#submit").onsubmit = (event) => {
    event.preventDefault();
    if (lastUpload) submit(lastUpload);
  };
  for (const kind of ["dragover", "dragleave", "drop"]) {
    addEventListener(kind, async (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dragging", kind === "dragover");
      if (kind !== "drop" || $("#app").hidden) return;
      const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
      const folders = items.map((item) => item.webkitGetAsEntry()).filter((entry) => entry?.isDirectory);
      const files = items.filter((item) => !item.webkitGetAsEntry()?.isDirectory).map((item) => item.getAsFile());
      await submitAll([...uploadsOf(files), ...(await Promise.all(folders.map(uploadOfFolder)))]);
    });
  }
}
