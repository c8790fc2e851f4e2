import { accessSync, constants, existsSync, mkdtempSync, rmdirSync, statSync } from "node:fs";
import { posix, win32 } from "node:path";
import { InputError } from "../../../base/messages/input-error.js";
import { entryAt, ifPossible, isSystemError } from "./disk.js";

/** Characters and names that Windows does not allow in a folder's name. */
const NOT_ON_WINDOWS = /[<>:"|?*\p{Cc}]|^(con|prn|aux|nul|com\d|lpt\d)$/iu;

/** Refuses a path that is no folder, and cannot be made one, or that cannot be written to. */
export function checkResultsFolder(folder: string): void {
  const problem = folderProblem(folder);
  if (problem !== undefined)
    throw new InputError({ problem, remedy: "Give --out a folder that you can write to." });
}

function folderProblem(folder: string): string | undefined {
  const onWindows = process.platform === "win32";
  const paths = onWindows ? win32 : posix;
  if (!onWindows && /^[a-z]:\\/i.test(folder) && !existsSync(folder))
    return `${folder} is a path on Windows, and this computer has no drive letters.`;

  let existing = paths.resolve(folder);
  try {
    for (; !existsSync(existing); existing = paths.dirname(existing)) {
      const name = paths.basename(existing);
      if (paths.dirname(existing) === existing)
        return `The drive or network share ${existing} does not exist.`;
      if (onWindows && NOT_ON_WINDOWS.test(name)) return `Windows does not allow a folder called ${name}.`;
      if (isBrokenLink(existing)) return `${existing} is a symbolic link to a folder that does not exist.`;
    }
    if (!statSync(existing).isDirectory()) return `${existing} is not a folder.`;
    accessSync(existing, constants.W_OK | constants.X_OK);
    // On Windows that call ignores permissions, and only an attempt will tell.
    if (onWindows) rmdirSync(mkdtempSync(paths.join(existing, ".herdvar-")));
    return undefined;
  } catch (error) {
    if (!isSystemError(error)) throw error;
    return `The folder ${existing} cannot be written to.`;
  }
}

function isBrokenLink(path: string): boolean {
  let isLink = false;
  ifPossible(() => (isLink = entryAt(path)?.isSymbolicLink() === true));
  return isLink;
}
