import { join } from "node:path";
import { labelText, type LabelBytes } from "../base/columns/labels.js";
import { writeResults } from "../files/output/folder/results-folder.js";
import type { ExplainData } from "../files/stored/explain-file.js";
import { herdPage } from "../report/explain/herd-page.js";
import type { ExplainedHerd } from "../report/explain/herd.js";
import { findLabel } from "../report/explain/records.js";

/** At up to four bytes each, these stay within the 255 that file systems allow. */
const MOST_CHARACTERS = 55;

/** Writes the page for a herd's owner, and returns its path. */
export async function writeHerdPage(folder: string, data: ExplainData, herd: ExplainedHerd): Promise<string> {
  const name = pageName(data.herd.labels, herd.herd);
  await writeResults({ folder, command: "explain", inputs: [] }, (results) =>
    results.write(name, (out) => void out.text(herdPage(herd, data))),
  );
  return join(folder, name);
}

/** Keeps the letters and digits of any script. Never that of another herd, even where letter case does not count. */
function pageName(herds: LabelBytes, id: string): string {
  const stemOf = (text: string): string =>
    [...text.normalize("NFC").replace(/[^\p{L}\p{M}\p{N}_-]/gu, "_")].slice(0, MOST_CHARACTERS).join("");
  // By way of upper case, since ß and ss, or σ and ς, are one name to some file systems.
  const folded = (stem: string): string => stem.toLowerCase().toUpperCase().normalize("NFD");
  const stem = stemOf(id);
  let alike = 0;
  for (let code = 0; code < herds.size; code++)
    if (folded(stemOf(labelText(herds, code))) === folded(stem)) alike++;
  return `herd-${stem}${alike > 1 ? `.${findLabel(herds, id) + 1}` : ""}.html`;
}
