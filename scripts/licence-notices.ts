import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Metafile } from "esbuild";

/** The licences of the packages whose code is in the bundles, each text once, except those named in `given`. */
export function licenceNotices(metafiles: readonly Metafile[], given = ""): string {
  const named = new Set([...given.matchAll(/^=== (.*)$/gm)].flatMap(([, names]) => names.split(", ")));
  const bundled = metafiles
    .flatMap(({ outputs }) => Object.values(outputs))
    .flatMap(({ inputs }) => Object.keys(inputs))
    .flatMap((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const packagesByText = new Map<string, string[]>();
  for (const folder of [...new Set(bundled)].sort()) {
    const { name, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Record<
      string,
      string
    >;
    if (named.has(name)) continue;
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const text = files.map((file) => readFileSync(join(folder, file), "utf8")).join("\n") || license;
    packagesByText.set(text, [...(packagesByText.get(text) ?? []), name]);
  }
  return [...packagesByText].map(([text, names]) => `=== ${names.join(", ")}\n\n${text.trim()}\n`).join("\n");
}
