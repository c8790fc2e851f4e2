import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The first Chromium on PATH, if any. */
export const executablePath = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"]
  .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
  .find((path) => existsSync(path));
