import { existsSync } from "node:fs";
import { posix, win32 } from "node:path";

/** A path in the configuration `file`, ready to open. Configurations travel between Windows and Linux. */
export function configuredPath(file: string, path: string, platform = process.platform): string {
  return platform === "win32" ? onWindows(file, path) : elsewhere(file, path);
}

function onWindows(file: string, path: string): string {
  const { root } = win32.parse(path);
  if (root === "") return win32.join(win32.dirname(file), path);
  // `\data` names no drive and `C:data` no folder. What they lack is the configuration's, not the current one.
  const isWhole = win32.isAbsolute(path) && root.length > 1;
  return isWhole ? path : win32.resolve(win32.dirname(file), path);
}

function elsewhere(file: string, path: string): string {
  if (posix.isAbsolute(path)) return path;
  const asWritten = posix.join(posix.dirname(file), path);
  if (!path.includes("\\") && !win32.isAbsolute(path)) return asWritten;
  // A backslash may be part of a name here, though it seldom is.
  if (existsSync(asWritten)) return asWritten;
  // A drive or share cannot be found here. Left as it is, the path shows the user why.
  if (win32.isAbsolute(path)) return path;
  return posix.join(posix.dirname(file), path.replaceAll("\\", "/"));
}
