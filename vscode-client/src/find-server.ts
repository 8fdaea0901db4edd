import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, dirname, isAbsolute, join, resolve } from "node:path";

const PROGRAM = "surebound-lsp";

export interface Places {
  /** The value of `surebound.serverPath`. */
  setting: string;
  workspaceFolder: string | undefined;
  /** The interpreter of the selected Python environment. */
  python: string | undefined;
  path: string;
}

export type Search = { found: string } | { problem: string };

/** Looks at the setting, else in the Python environment, else on PATH. */
export function findServer(places: Places): Search {
  // A relative entry would run a program of whichever folder happens to be open.
  const pathFolders = places.path.split(delimiter).filter(isAbsolute);
  const setting = places.setting.trim();
  if (setting) {
    const candidates = /[\\/]/.test(setting)
      ? [expand(setting, places.workspaceFolder)]
      : pathFolders.map((folder) => join(folder, setting));
    return firstProgram(
      candidates,
      `The setting surebound.serverPath is "${setting}", which is not a program. ` +
        `Point it at ${PROGRAM}, or clear it.`,
    );
  }
  const pythonFolders = places.python
    ? [dirname(places.python), join(dirname(places.python), "Scripts")]
    : [];
  const searched = places.python ? `beside ${places.python} or on PATH` : "on PATH";
  return firstProgram(
    [...pythonFolders, ...pathFolders].map((folder) => join(folder, PROGRAM)),
    `${PROGRAM} was not found ${searched}. Install the surebound Python package and select ` +
      `its environment, or set surebound.serverPath.`,
  );
}

function expand(setting: string, workspaceFolder = ""): string {
  const path = setting
    .replace(/^~(?=[\\/])/, () => homedir())
    .replace("${workspaceFolder}", () => workspaceFolder);
  return resolve(workspaceFolder, path);
}

function firstProgram(candidates: string[], problem: string): Search {
  const endings = process.platform === "win32" ? [".exe", ""] : [""];
  const found = candidates.flatMap((path) => endings.map((end) => path + end)).find(isProgram);
  return found ? { found } : { problem };
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
