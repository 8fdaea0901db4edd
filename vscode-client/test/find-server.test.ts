import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { after, test } from "node:test";
import { findServer, type Places } from "../src/find-server";

const root = mkdtempSync(join(tmpdir(), "surebound-find-"));
after(() => {
  rmSync(root, { recursive: true });
});

function install(folder: string, mode = 0o755): string {
  mkdirSync(join(root, folder));
  writeFileSync(join(root, folder, "surebound-lsp"), "", { mode });
  return join(root, folder, "surebound-lsp");
}

const [chosen, inEnvironment, onPath] = [install("chosen"), install("venv"), install("bin")];
const everywhere: Places = {
  setting: "",
  workspaceFolder: root,
  python: join(root, "venv", "python"),
  path: join(root, "bin"),
};

function problem(places: Partial<Places>): string {
  const search = findServer({ ...everywhere, ...places });
  assert.ok("problem" in search);
  return search.problem;
}

test("the setting comes first, however it is written", () => {
  for (const setting of [chosen, "chosen/surebound-lsp", "${workspaceFolder}/chosen/surebound-lsp"]) {
    assert.deepEqual(findServer({ ...everywhere, setting }), { found: chosen });
  }
  assert.deepEqual(findServer({ ...everywhere, setting: "surebound-lsp" }), { found: onPath });
});

test("the Python environment comes before PATH", () => {
  assert.deepEqual(findServer(everywhere), { found: inEnvironment });
  assert.deepEqual(findServer({ ...everywhere, python: join(root, "python") }), { found: onPath });
});

test("a wrong setting is reported, and not replaced by another server", () => {
  for (const setting of [join(root, "absent"), join(root, "bin"), install("plain", 0o644)]) {
    assert.match(problem({ setting }), /surebound\.serverPath is ".*", which is not a program/);
  }
});

test("a missing server is explained", () => {
  assert.match(problem({ python: join(root, "python"), path: "" }), /beside .*python or on PATH/);
});

test("relative entries of PATH are passed over", () => {
  const path = relative(process.cwd(), join(root, "bin"));
  assert.match(problem({ python: undefined, path }), /not found on PATH/);
});
