import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

/** Paths from `folder`, at any depth. */
export function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(join(folder, name)).isFile())
    .sort();
}
