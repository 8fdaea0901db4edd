/** Runs a real VS Code on loopback, with the built extension and nothing of the user's own. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";

const ENTRY = resolve("test/code-server/node_modules/code-server/out/node/entry.js");

export interface CodeServer {
  address: string;
  stop(): Promise<void>;
}

export async function startCodeServer(home: string, settings: object): Promise<CodeServer> {
  const env = {
    ...process.env,
    EXTENSIONS_GALLERY: "{}",
    VSCODE_CLI: "1", // keeps this PATH, where VS Code would otherwise ask a login shell for one
    XDG_CONFIG_HOME: join(home, "config"),
    XDG_DATA_HOME: join(home, "data"),
    XDG_CACHE_HOME: join(home, "cache"),
  };
  const user = join(env.XDG_DATA_HOME, "code-server", "User");
  mkdirSync(user, { recursive: true });
  writeFileSync(join(user, "settings.json"), JSON.stringify(settings));
  const install = [ENTRY, "--install-extension", resolve("surebound.vsix")];
  execFileSync(process.execPath, install, { env, stdio: "pipe" });

  const options = ["--bind-addr", "127.0.0.1:0", "--auth", "none"];
  const disabled = ["telemetry", "update-check", "workspace-trust", "proxy"];
  const server = spawn(
    process.execPath,
    [ENTRY, ...options, ...disabled.map((feature) => `--disable-${feature}`)],
    { env, detached: true, stdio: ["ignore", "pipe", "ignore"] },
  );
  const exited = once(server, "exit");

  // Its own process group holds the extension host, and so the language server.
  function kill(): void {
    if (server.pid && server.exitCode === null && server.signalCode === null) {
      process.kill(-server.pid, "SIGKILL");
    }
  }
  process.once("exit", kill);
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

  for await (const line of createInterface(server.stdout)) {
    const address = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(line)?.[1];
    if (address) {
      server.stdout.resume();
      return {
        address,
        async stop() {
          kill();
          await exited;
        },
      };
    }
  }
  throw new Error("code-server ended before it listened");
}
