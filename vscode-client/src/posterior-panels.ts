import { posix } from "node:path";
import * as vscode from "vscode";
import { type Posterior, posteriorPage } from "./posterior-page";

/** One plot beside each model that has asked for it. */
export class PosteriorPanels implements vscode.Disposable {
  private readonly panels = new Map<string, vscode.WebviewPanel>();

  constructor(
    private readonly media: vscode.Uri,
    private readonly fetch: (uri: string) => Promise<Posterior>,
  ) {}

  async show(model: vscode.Uri): Promise<void> {
    const uri = model.toString();
    const existing = this.panels.get(uri);
    if (existing) {
      existing.reveal(undefined, true);
    } else {
      const panel = vscode.window.createWebviewPanel(
        "surebound.posterior",
        `Posterior of ${posix.basename(model.path)}`,
        { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
        { enableScripts: false, localResourceRoots: [this.media] },
      );
      panel.onDidDispose(() => this.panels.delete(uri));
      this.panels.set(uri, panel);
    }
    await this.update(uri);
  }

  /** The server answers in order, so the last page written is the newest. */
  async update(uri: string): Promise<void> {
    if (!this.panels.has(uri)) return;
    const posterior = await this.fetch(uri);
    const webview = this.panels.get(uri)?.webview;
    if (!webview) return;
    webview.html = posteriorPage(posix.basename(vscode.Uri.parse(uri).path), posterior, {
      address: webview.asWebviewUri(vscode.Uri.joinPath(this.media, "posterior.css")).toString(),
      origin: webview.cspSource,
    });
  }

  async updateAll(): Promise<void> {
    await Promise.all([...this.panels.keys()].map((uri) => this.update(uri)));
  }

  close(model: vscode.Uri): void {
    this.panels.get(model.toString())?.dispose();
  }

  dispose(): void {
    for (const panel of [...this.panels.values()]) panel.dispose();
  }
}
