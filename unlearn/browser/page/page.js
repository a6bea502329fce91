// The form, and the showing of a finding. Every judgement is the auditor's, and all text is set as text.
"use strict";

const byId = (id) => document.getElementById(id);
const form = byId("form");
const source = () => form.elements.source.value;

// Strings among the children become text nodes.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function say(text, { onlyAloud = false } = {}) {
  byId("status").textContent = text;
  byId("status").classList.toggle("spoken", onlyAloud);
}

function factList(facts) {
  const pair = ({ name, value }) => element("div", {}, element("dt", {}, name), element("dd", {}, value));
  return element("dl", {}, ...facts.map(pair));
}

function table({ caption, header, rows }) {
  const heading = (text) => element("th", { scope: "col" }, text);
  const row = ([name, ...rest]) =>
    element("tr", {}, element("th", { scope: "row" }, name), ...rest.map((text) => element("td", {}, text)));
  const body = element("tbody", {});
  for (const cells of rows) body.append(row(cells));
  const head = element("thead", {}, element("tr", {}, ...header.map(heading)));
  const node = element("table", {}, element("caption", {}, caption), head, body);
  // A long table would hide what the certificate cannot show, which comes after it.
  if (rows.length <= 30) return node;
  return element("details", {}, element("summary", {}, `${caption}: show all ${rows.length}`), node);
}

const paragraphs = (texts = []) => texts.map((text) => element("p", {}, text));

function section({ heading, text, facts, tables = [], items }) {
  const node = element("section", {}, element("h3", {}, heading), ...paragraphs(text));
  if (facts) node.append(factList(facts));
  node.append(...tables.map(table));
  if (items) node.append(element("ul", {}, ...items.map((item) => element("li", {}, item))));
  return node;
}

function show({ tone, title, text, sections = [] }) {
  const heading = element("h2", { tabIndex: -1 }, title);
  const verdict = element("div", { className: `verdict ${tone}` }, heading, ...paragraphs(text));
  byId("result").replaceChildren(verdict, ...sections.map(section));
  byId("result").hidden = false;
  say(`${title}. ${text[0]}`, { onlyAloud: true });
  heading.focus({ preventScroll: true });
  verdict.scrollIntoView();
}

function unfinished(reason) {
  return {
    tone: "unknown",
    title: "The check could not finish",
    text: [
      "This is neither a pass nor a failure. The device may be short of memory, or the browser too old.",
      "Try a computer with a recent browser, or the command “zkuc audit”.",
      `The reason: ${reason}.`,
    ],
  };
}

// A result stands only beside the inputs that it is about.
function reflectInputs() {
  for (const panel of form.querySelectorAll("[data-source]")) panel.hidden = panel.dataset.source !== source();
  byId("remove").hidden = byId("certificate").files.length === 0;
  byId("problem").textContent = "";
  byId("result").hidden = true;
  byId("result").replaceChildren();
  say("");
}

// Gives what is directly in the folder. A folder inside it has a name and no file.
function listing(files) {
  return Array.from(files, (file) => {
    const [, name = file.name, deeper] = file.webkitRelativePath.split("/");
    return { name, file: deeper === undefined ? file : null };
  });
}

// Returns the job for the auditor, or what the form still lacks.
function readForm() {
  const certificate = byId("certificate").files[0] ?? null;
  if (source() !== "address") {
    const { files } = byId(source());
    if (files.length === 0) return { problem: `Choose the ledger's ${source()} first.` };
    return { job: { address: "", listing: listing(files), certificate } };
  }
  const typed = byId("address").value.trim();
  if (typed === "") return { problem: "Enter the ledger's address first." };
  const address = typed.includes("://") ? typed : `https://${typed}`;
  if (!/^https?:\/\//i.test(address)) return { problem: "The address must start with https:// or http://." };
  return { job: { address, listing: [], certificate } };
}

const workerAddress = (() => {
  const address = URL.createObjectURL(new Blob([byId("worker").textContent], { type: "text/javascript" }));
  const policy = window.trustedTypes?.createPolicy("worker", { createScriptURL: () => address });
  return policy?.createScriptURL("") ?? address;
})();

function setBusy(busy) {
  byId("inputs").disabled = busy;
  byId("check").disabled = busy;
  byId("working").hidden = !busy;
}

function startClock() {
  const start = performance.now();
  const tick = () => {
    const seconds = Math.round((performance.now() - start) / 1000);
    const minutes = seconds < 60 ? "" : `${Math.floor(seconds / 60)} min `;
    byId("elapsed").textContent = `${minutes}${seconds % 60} s so far.`;
  };
  tick();
  return setInterval(tick, 1000);
}

function showProgress({ done, total }) {
  Object.assign(byId("progress"), { max: total, value: done });
  say(`Checked ${done} of ${total} entries.`);
}

function check(job) {
  const worker = new Worker(workerAddress);
  const clock = startClock();
  const end = () => {
    worker.onmessage = worker.onerror = null;
    worker.terminate();
    clearInterval(clock);
    setBusy(false);
  };
  const conclude = (finding) => {
    end();
    show(finding);
  };
  worker.onerror = (event) => conclude(unfinished(event.message ?? "the checker did not start"));
  worker.onmessage = ({ data }) => {
    if (data.progress) showProgress(data.progress);
    else conclude(data.finding ?? unfinished(data.crash));
  };
  byId("stop").onclick = () => {
    end();
    say("Stopped, with no result.");
    byId("check").focus();
  };
  byId("progress").removeAttribute("value");
  setBusy(true);
  say("Reading the ledger…");
  byId("working").focus();
  worker.postMessage({ job, auditor: byId("auditor").textContent });
}

form.addEventListener("input", reflectInputs);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  reflectInputs();
  const { job, problem } = readForm();
  if (job) return check(job);
  byId("problem").textContent = problem;
  byId(source()).focus();
});
byId("remove").addEventListener("click", () => {
  byId("certificate").value = "";
  byId("certificate").focus();
  reflectInputs();
});

// A link may fill in the address, but only the reader starts a download.
byId("address").value = new URLSearchParams(location.search).get("ledger") ?? "";
reflectInputs();
setBusy(false);
