import type { PythonExtension } from "@vscode/python-extension";
import * as vscode from "vscode";
import { Connection } from "./connection";
import { PosteriorPanels } from "./posterior-panels";

let running: Connection | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const python = await pythonExtension();
  const connection = new Connection(python, (uri) => void panels.update(uri));
  const panels: PosteriorPanels = new PosteriorPanels(
    vscode.Uri.joinPath(context.extensionUri, "media"),
    (uri) => connection.posterior(uri),
  );
  running = connection;

  async function restart(): Promise<void> {
    await connection.restart();
    await panels.updateAll();
  }

  // The code lens passes a string, the title bar a Uri and the command palette nothing.
  async function showPosterior(target?: string | vscode.Uri): Promise<void> {
    const model = typeof target === "string" ? vscode.Uri.parse(target) : (target ?? visibleModel());
    if (model) await panels.show(model);
    else void vscode.window.showInformationMessage("Open a .spcf model to see its posterior.");
  }

  context.subscriptions.push(
    panels,
    vscode.commands.registerCommand("surebound.showPosterior", showPosterior),
    vscode.commands.registerCommand("surebound.restartServer", restart),
    vscode.workspace.onDidCloseTextDocument((document) => {
      panels.close(document.uri);
    }),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("surebound.serverPath")) await restart();
      else if (change.affectsConfiguration("surebound")) await connection.sendSettings();
    }),
  );
  if (python) {
    context.subscriptions.push(python.environments.onDidChangeActiveEnvironmentPath(restart));
  }
  await restart();
}

export async function deactivate(): Promise<void> {
  await running?.dispose();
}

function visibleModel(): vscode.Uri | undefined {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  return editors.find((editor) => editor?.document.languageId === "spcf")?.document.uri;
}

/** The Python extension is optional: without it, the setting and PATH remain. */
async function pythonExtension(): Promise<PythonExtension | undefined> {
  try {
    return await vscode.extensions.getExtension<PythonExtension>("ms-python.python")?.activate();
  } catch {
    return undefined;
  }
}
