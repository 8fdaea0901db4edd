/** The built .vsix and the real surebound-lsp, in a real VS Code. The steps build on each other. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { type Browser, chromium, type Locator, type Page } from "playwright-core";
import { type CodeServer, startCodeServer } from "./code-server";

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Light Modern",
  "workbench.activityBar.location": "hidden",
  "breadcrumbs.enabled": false,
  "editor.fontSize": 13,
  "editor.hover.above": false,
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
  "files.autoSave": "off",
  "surebound.timeBudget": 90,
};

const home = mkdtempSync(join(tmpdir(), "surebound-editor-"));
const folder = join(home, "models");
let server: CodeServer | undefined;
let browser: Browser | undefined;
let page: Page;

before(async () => {
  mkdirSync(join(folder, ".vscode"), { recursive: true });
  copyFileSync("../examples/pedestrian.spcf", join(folder, "pedestrian.spcf"));
  server = await startCodeServer(home, SETTINGS);
  browser = await chromium.launch({
    executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    // The page may reach nothing but this machine.
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  page = await browser.newPage({ viewport: { width: 1720, height: 660 }, locale: "en-US" });
  page.setDefaultTimeout(120_000);
  await page.goto(`${server.address}/?folder=${folder}`);
  await page.getByRole("treeitem", { name: "pedestrian.spcf" }).dblclick();
  await page.locator(".view-line").first().waitFor();
});

after(async () => {
  await browser?.close();
  await server?.stop();
  rmSync(home, { recursive: true, force: true, maxRetries: 5 });
});

let failed = false;

/** After one failure, the later steps would only wait for their time-outs. */
function step(name: string, body: () => Promise<void>): void {
  test(name, async () => {
    assert.ok(!failed, "an earlier step failed");
    failed = true;
    await body();
    failed = false;
  });
}

/** The highlighted token with this text, on the line that matches. */
function word(line: RegExp, text: string): Locator {
  return page.locator(".view-line", { hasText: line }).getByText(text, { exact: true }).first();
}

async function hoverText(target: Locator, expected: RegExp): Promise<string> {
  await page.mouse.move(0, 0);
  await target.hover({ force: true });
  return page.locator(".monaco-hover:visible", { hasText: expected }).innerText();
}

async function runCommand(name: string): Promise<void> {
  await page.keyboard.press("F1");
  await page.locator(".quick-input-box input").fill(`>${name}`);
  await page.locator(".quick-input-list .monaco-list-row", { hasText: name }).first().click();
}

function plot(selector: string): Locator {
  return page.frameLocator("iframe.webview").frameLocator("#active-frame").locator(selector);
}

function plotWithBins(count: number): Promise<void> {
  return plot(`svg .bin:nth-of-type(${String(count)}):last-of-type`).waitFor();
}

function noPlotBecause(reason: string): Promise<void> {
  return plot("body:not(:has(svg))").getByText(reason).waitFor();
}

function setWorkspaceSettings(settings: object): void {
  writeFileSync(join(folder, ".vscode", "settings.json"), JSON.stringify(settings));
}

const FINAL_BOUNDS = /paths: .* Z ∈ .* gap \S+$/;

step("the pedestrian gets highlighting, ranges and a code lens", async () => {
  await page.locator(".codelens-decoration", { hasText: FINAL_BOUNDS }).waitFor();
  await page.locator(".view-line", { hasText: /let\sstart\s*∈\s\[0,\s3\]/ }).waitFor();
  const styles = ["let", "sample", "uniform"].map((text) =>
    word(/let\sstart/, text).getAttribute("class"),
  );
  assert.equal(new Set(await Promise.all(styles)).size, 3);
});

step("a function's hover shows its weight and its paths", async () => {
  const text = await hoverText(word(/letrec/, "walk"), /Weight/);
  assert.match(text, /walk : real -> real/);
  assert.match(text, /Weight of a call: 1,/);
  assert.match(text, /Paths through it:\s+[\d,]+ complete/);
});

step("the result's hover shows the posterior", async () => {
  const text = await hoverText(word(/^start$/, "start"), /result/);
  assert.match(text, /\[0\.6,\s0\.9\)\s+0\.3\d+\s+0\.3\d+\s+█/);
});

step("Show Posterior opens the plot beside the model, under a content security policy", async () => {
  await runCommand("Surebound: Show Posterior");
  await plotWithBins(30);
  assert.equal(await page.locator(".editor-group-container").count(), 2);
  const policy = plot("meta[http-equiv=Content-Security-Policy]");
  assert.match((await policy.getAttribute("content")) ?? "", /^default-src 'none'/);
  if (process.env.SCREENSHOT) {
    await runCommand("View: Toggle Primary Side Bar Visibility");
    await runCommand("Notifications: Clear All Notifications");
    await hoverText(word(/let\sdistance/, "walk"), /Weight/);
    await page.screenshot({ path: process.env.SCREENSHOT });
  }
});

step("a mistake gets a diagnostic, and takes the plot away", async () => {
  await word(/letrec/, "letrec").click({ force: true });
  await page.keyboard.press("Control+End");
  await page.keyboard.type("+ strat");
  await noPlotBecause("errors");
  await page.locator(".squiggly-error").waitFor();
  await runCommand("View: Focus Problems");
  const problem = page.locator(".markers-panel .monaco-list-row", { hasText: /`strat`/ });
  assert.match(await problem.innerText(), /did you mean `start`/);
});

step("the plot follows the mended model", async () => {
  await runCommand("View: Focus First Editor Group");
  await page.keyboard.press("Control+A");
  await page.keyboard.insertText("# discretization 0 1 0.25\nsample");
  await plotWithBins(4);
});

step("a changed setting reaches the server", async () => {
  setWorkspaceSettings({ "surebound.timeBudget": 0 });
  await noPlotBecause("not computed");
});

step("a missing server is explained, and a found one takes over", async () => {
  setWorkspaceSettings({ "surebound.serverPath": "absent/surebound-lsp" });
  const message = page.locator(".notification-list-item-message", { hasText: "serverPath" });
  assert.match(await message.innerText(), /"absent\/surebound-lsp", which is not a program/);
  await noPlotBecause("not running");
  setWorkspaceSettings({});
  await plotWithBins(4);
});
