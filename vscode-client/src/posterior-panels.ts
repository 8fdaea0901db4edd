import { posix } from "node:path";
import * as vscode from "vscode";
import { type Posterior, posteriorPage } from "./posterior-page";

/** One plot beside each model that has asked for it. */
export class PosteriorPanels implements vscode.Disposable {
  private readonly panels = new Map<string, vscode.WebviewPanel>();
  /** Answers can overtake each other, and only the one to the newest request is shown. */
  private readonly newest = new WeakMap<vscode.WebviewPanel, Promise<Posterior>>();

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

  async update(uri: string): Promise<void> {
    const panel = this.panels.get(uri);
    if (!panel) return;
    const request = this.fetch(uri);
    this.newest.set(panel, request);
    const posterior = await request;
    if (this.panels.get(uri) !== panel || this.newest.get(panel) !== request) return;
    const { webview } = panel;
    webview.html = posteriorPage(posterior, {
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
