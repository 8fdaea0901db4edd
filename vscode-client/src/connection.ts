import type { PythonExtension } from "@vscode/python-extension";
import * as vscode from "vscode";
import { DidChangeConfigurationNotification, LanguageClient } from "vscode-languageclient/node";
import { findServer } from "./find-server";
import type { Posterior } from "./posterior-page";

/** Finds, starts and restarts `surebound-lsp`. */
export class Connection {
  private client: LanguageClient | undefined;
  private restarts = Promise.resolve();
  private readonly output = vscode.window.createOutputChannel("Surebound", { log: true });
  private readonly dataFiles = vscode.workspace.createFileSystemWatcher("**/*.{csv,tsv,txt,npy}");

  constructor(
    private readonly python: PythonExtension | undefined,
    private readonly onPosteriorChanged: (uri: string) => void,
  ) {}

  /** Restarts take turns, so that two servers never run at once. */
  restart(): Promise<void> {
    this.restarts = this.restarts.then(async () => {
      await this.stop();
      await this.start();
    });
    return this.restarts;
  }

  async posterior(uri: string): Promise<Posterior> {
    await this.restarts;
    const answer = await this.client
      ?.sendRequest<Posterior>("surebound/posterior", { textDocument: { uri } })
      .catch(() => undefined);
    return answer ?? { summary: "The Surebound server is not running.", svg: null };
  }

  async sendSettings(): Promise<void> {
    const settings = { surebound: vscode.workspace.getConfiguration("surebound") };
    await this.client
      ?.sendNotification(DidChangeConfigurationNotification.type, { settings })
      .catch(this.log);
  }

  async dispose(): Promise<void> {
    await this.stop();
    this.dataFiles.dispose();
    this.output.dispose();
  }

  private async start(): Promise<void> {
    const folder = vscode.workspace.workspaceFolders?.[0]?.uri;
    const search = findServer({
      setting: vscode.workspace.getConfiguration("surebound").get("serverPath", ""),
      workspaceFolder: folder?.fsPath,
      python: await this.selectedPython(folder),
      path: process.env.PATH ?? "",
    });
    if ("problem" in search) {
      void explainMissingServer(search.problem);
      return;
    }
    this.output.info(`Starting ${search.found}`);
    const client = new LanguageClient(
      "surebound",
      "Surebound",
      { command: search.found },
      {
        documentSelector: [{ language: "spcf" }],
        outputChannel: this.output,
        initializationOptions: () => vscode.workspace.getConfiguration("surebound"),
        synchronize: { fileEvents: this.dataFiles },
      },
    );
    client.onNotification("surebound/posteriorChanged", ({ uri }: { uri: string }) => {
      this.onPosteriorChanged(uri);
    });
    this.client = client;
    await client.start().catch(this.log);
  }

  private async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    await client?.dispose().catch(this.log);
  }

  private async selectedPython(folder: vscode.Uri | undefined): Promise<string | undefined> {
    const environments = this.python?.environments;
    const selected = await environments
      ?.resolveEnvironment(environments.getActiveEnvironmentPath(folder))
      .catch(this.log);
    return selected?.executable.uri?.fsPath;
  }

  private readonly log = (error: unknown): undefined => {
    this.output.error(String(error));
  };
}

async function explainMissingServer(problem: string): Promise<void> {
  const choice = await vscode.window.showErrorMessage(problem, "Open Settings", "Try Again");
  if (choice === "Open Settings") {
    await vscode.commands.executeCommand("workbench.action.openSettings", "surebound.serverPath");
  } else if (choice === "Try Again") {
    await vscode.commands.executeCommand("surebound.restartServer");
  }
}
