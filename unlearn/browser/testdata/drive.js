// Uses the page in Chromium as a reader would, and prints what she saw: drive.js PLAN.json
// The plan and the answer are those of reader_test.go, which makes every judgement.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const { chromium } = require("playwright-core");

const plan = JSON.parse(fs.readFileSync(process.argv[2], "utf8"));
const screens = { wide: { width: 1100, height: 800 }, narrow: { width: 320, height: 640 } };

async function withPointer(page, visit) {
  if (visit.address) await page.getByLabel("The ledger's address").fill(visit.address);
  if (visit.folder) {
    await page.getByLabel("In a folder").check();
    await page.getByLabel("The ledger's folder").setInputFiles(visit.folder);
  }
  if (visit.files) {
    await page.getByLabel("In files").check();
    await page.getByLabel("The ledger's files").setInputFiles(visit.files);
  }
  if (visit.certificate) await page.getByLabel("Your certificate").setInputFiles(visit.certificate);
  await page.getByRole("button", { name: "Check", exact: true }).click();
}

// Picks files and a certificate.
async function withKeyboard(page, visit) {
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const pick = async (files) => {
    const chooser = page.waitForEvent("filechooser");
    await press("Tab", "Space");
    await (await chooser).setFiles(files);
  };
  await press("Tab", "ArrowRight", "ArrowRight");
  await pick(visit.files);
  await pick(visit.certificate);
  await press("Tab", "Tab", "Enter");
}

// Runs in the page.
function listen() {
  window.heard = [];
  for (const region of document.querySelectorAll("[role=status], [role=alert]")) {
    const note = (changes) => changes.forEach((c) => c.addedNodes.forEach((node) => heard.push(node.textContent)));
    new MutationObserver(note).observe(region, { childList: true });
  }
}

// Runs in the page.
function look() {
  const result = document.getElementById("result");
  return {
    tone: result.querySelector(".verdict")?.classList[1],
    title: result.querySelector("h2")?.textContent,
    text: result.innerText,
    tags: [...new Set(Array.from(result.querySelectorAll("*"), (node) => node.localName))],
    focus: document.activeElement.textContent || document.activeElement.id,
    heard,
    overflows: document.documentElement.scrollWidth > document.documentElement.clientWidth,
  };
}

async function run(context, visit) {
  const page = await context.newPage();
  const requests = [];
  const errors = [];
  // Chromium reports a redirect's target even if it does not go there. The test's host sees whether it does.
  page.on("request", (request) => request.redirectedFrom() || requests.push(`${request.method()} ${request.url()}`));
  page.on("pageerror", (error) => errors.push(String(error)));
  page.on("console", (line) => /Content Security|Trusted/.test(line.text()) && errors.push(line.text()));
  page.on("filechooser", () => {}); // so that the first one is caught too
  await page.goto(visit.page);
  await page.evaluate(listen);
  const start = performance.now();
  await (visit.keyboard ? withKeyboard : withPointer)(page, visit);
  if (visit.stop) await page.getByRole("button", { name: "Stop" }).press("Enter");
  else await page.locator("#result h2, #problem:not(:empty)").waitFor({ timeout: plan.patience_seconds * 1000 });
  const seconds = (performance.now() - start) / 1000;
  const seen = await page.evaluate(look);
  for (const [name, size] of plan.screenshots ? Object.entries(screens) : []) {
    await page.setViewportSize(size);
    await page.screenshot({ path: path.join(plan.screenshots, `${visit.name} ${name}.png`), fullPage: true });
  }
  await page.close();
  return { ...seen, requests, errors, seconds };
}

async function main() {
  const browser = await chromium.launch({
    executablePath: plan.chromium,
    chromiumSandbox: process.getuid?.() !== 0,
    args: [
      "--disable-gpu", "--disable-quic", "--no-first-run",
      "--disable-background-networking", "--disable-component-update", "--disable-sync",
    ],
  });
  try {
    const context = await browser.newContext({ viewport: screens.narrow });
    const seen = [];
    for (const visit of plan.visits) seen.push(await run(context, visit));
    console.log(JSON.stringify(seen));
  } finally {
    await browser.close();
  }
}

main();
