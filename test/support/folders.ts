import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

/** Every file below `folder`, hidden ones too, by its relative name. */
export function contentsOf(folder: string): Record<string, string> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    statSync(join(folder, name)).isFile(),
  );
  return Object.fromEntries(names.sort().map((name) => [name, readFileSync(join(folder, name), "latin1")]));
}

export const visibleContentsOf = (folder: string) =>
  Object.fromEntries(Object.entries(contentsOf(folder)).filter(([name]) => !name.startsWith(".")));
