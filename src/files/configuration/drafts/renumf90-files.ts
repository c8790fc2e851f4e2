import { basename } from "node:path";
import { appendedFileName } from "../../output/appended-columns.js";
import type { WeightedRecords } from "../../formats/renumf90/weighted-run.js";
import { nameKey } from "../../input/usual-names.js";
import { counted, listed } from "../../../base/messages/phrases.js";
import type { TextWriter } from "../../output/text-writer.js";
import type { ColumnName } from "../../../base/settings/settings.js";
import type { AddedColumn, Place, Places } from "../../formats/renumf90/added-columns.js";
import type { Genetics, Model } from "../../formats/renumf90/model.js";
import { missingCodes, type Parameters } from "../../formats/renumf90/parameter-file.js";
import {
  madeUpDams,
  pedigreeColumns,
  writePedigree,
  type RawPedigree,
} from "../../formats/renumf90/pedigree.js";
import { forEachRow, type RawFile } from "../../formats/renumf90/raw-file.js";
import { lastColumn, type RawRecords } from "../../formats/renumf90/records.js";
import type { Remark } from "../../formats/renumf90/remarks.js";
import { nameInConfiguration } from "../../input/survey/survey.js";
import type { Drafting, Entry, NewFile } from "./draft.js";

// The configuration names renumf90's own files wherever herdvar reads the same model from them. Where it would not, it
// names a copy that has what renumf90 makes for itself. The user's parameter file must still fit a copy of the records,
// since the weights are appended to it: so it keeps every column in its place, and the number of lines above them.

export interface RecordsInDraft {
  readonly path: string;
  readonly nameOf: (place: Place) => ColumnName;
  readonly copy?: NewFile;
  /** The file as a solver gets it, if it is at hand. */
  readonly weighted?: WeightedRecords;
  readonly remarks: readonly Remark[];
}

/** In a configuration these words have a meaning of their own. */
const RESERVED = ["dam", "direct", "maternal", "mean", "residual", "genetic"];
const READ_DIFFERENTLY = "herdvar would not find the same rows and columns in the original as renumf90 does";

export function recordsFor(
  file: RawFile,
  records: RawRecords | undefined,
  { parameters, model, places }: { parameters: Parameters; model: Model; places: Places },
  drafting: Drafting,
): RecordsInDraft {
  const table = records?.table;
  const titles = Array.from({ length: records?.width ?? 0 }, (_, index) => {
    const name = table ? nameInConfiguration(table, index) : "";
    return /^\p{L}[\p{L}\d_.-]*$/u.test(name) && !RESERVED.includes(nameKey(name)) ? name : undefined;
  });
  const needed = [
    ...places.phenotypes,
    ...places.weights,
    places.animal,
    ...[...places.terms.values()].flat(),
  ].filter((place) => typeof place === "object");
  const added = [...needed, ...fillers(parameters, titles.length + needed.length)];
  const taken = new Set(titles.map((title) => nameKey(title ?? "")));
  const unique = (wanted: string): string => {
    let title = wanted;
    for (let k = 2; taken.has(nameKey(title)); k++) title = `${wanted}_v${k}`;
    taken.add(nameKey(title));
    return title;
  };
  const headerLines = records?.headerLines ?? 0;
  const addedNames = new Map(
    added.map((column, k) => [
      column,
      headerLines > 0 ? unique(column.title) : String(titles.length + k + 1),
    ]),
  );
  const nameOf = (place: Place): ColumnName =>
    typeof place === "number" ? (titles[place - 1] ?? String(place)) : addedNames.get(place)!;
  if (!records) return { path: file.path, nameOf, remarks: [] };

  const reasons = [...new Set(added.map(({ reason }) => reason))].map((reason) => {
    const names = added.filter((column) => column.reason === reason).map(nameOf);
    return `${reason} (see the new ${names.length > 1 ? "columns" : "column"} ${listed(names, 3)})`;
  });
  // A column called 2 would be found in place of the second one.
  if (!table || table.header?.some((title) => /^\d+$/.test(title))) reasons.push(READ_DIFFERENTLY);
  if (model.genetics?.ofDam && table?.header?.some((title) => nameKey(title) === "dam"))
    reasons.push("mpe takes the dam from the pedigree, where herdvar would take the column of that name");
  const path = reasons.length > 0 ? drafting.copyPath("records.txt") : file.path;
  const weighted = {
    name: basename(appendedFileName(path)),
    headerLines,
    width: records.width + added.length,
  };
  if (reasons.length === 0) return { path, nameOf, weighted, remarks: [] };

  const header = titles.map(
    (title, k) => title ?? unique(k + 1 === places.animal ? "animal" : `column${k + 1}`),
  );
  const write = async (out: TextWriter): Promise<void> => {
    if (headerLines > 0)
      out.text("#\n".repeat(headerLines - 1)).line([...header, ...addedNames.values()].join(" "));
    await forEachRow(file, lastColumn(parameters, model), (fields) => {
      out.line([...fields.slice(0, records.width), ...added.map(({ cell }) => cell(fields))].join(" "));
    });
  };
  const remarks = [copied(file, path, reasons, drafting)];
  if (headerLines !== file.skipped)
    remarks.push({
      text: "The copy has a header, so renumf90 needs SKIP_HEADER 1 to read it, or its export.",
    });
  return { path, nameOf, weighted, copy: { path, write }, remarks };
}

/** renumf90 puts what COMBINE joins in place of any column of that number, so no appended column may have it. */
function fillers({ combined, traits }: Parameters, width: number): AddedColumn[] {
  // A trait gets a weight, and perhaps an adjusted phenotype with a weight of its own.
  const appended = 3 * traits.length;
  const last = [...combined.keys()]
    .sort((a, b) => a - b)
    .reduce((end, field) => (field > end && field <= end + appended ? field : end), width);
  return Array.from({ length: last - width }, () => ({
    title: "unused",
    reason: "the weights must not be appended where COMBINE puts its field",
    cell: () => "0",
  }));
}

export function pedigreeFor(
  file: RawFile,
  pedigree: RawPedigree | undefined,
  {
    parameters,
    genetics,
    records,
    takesBirths,
  }: { parameters: Parameters; genetics: Genetics; records?: RawRecords; takesBirths: boolean },
  drafting: Drafting,
): { entries: Entry[]; copy?: NewFile; remarks: Remark[] } {
  const { animal, sire, dam, birthYear } = pedigreeColumns(genetics.effect.section);
  const entries = (path: string, columns: readonly number[], groups: readonly string[] = []): Entry[] => [
    { key: "pedigree", value: drafting.pathTo(path) },
    {
      key: "pedigreeColumns",
      entries: [
        ...["animal", "sire", "dam"].map((key, k) => ({ key, value: columns[k] || undefined })),
        { key: "date", value: takesBirths && path === file.path ? birthYear : undefined },
      ],
    },
    { key: "geneticGroups", value: groups },
  ];
  if (!pedigree) return { entries: entries(file.path, [animal, sire, dam]), remarks: [] };

  const hasMaternal = genetics.maternal.length > 0 || genetics.ofDam !== undefined;
  const dams = hasMaternal && records ? madeUpDams(pedigree, records.recorded) : new Map<string, string>();
  const missing = missingCodes(parameters);
  const clashing = pedigree.groups.find((group) => missing.hasName(group));
  const reasons = [
    dams.size > 0 &&
      `for maternal effects renumf90 makes up a dam where none is known, here for ${counted(dams.size, "recorded animal")}`,
    clashing !== undefined && `the group ${clashing} has the code of a missing value`,
    (sire === 0 || dam === 0) && "FILE_POS leaves out a parent",
    !pedigree.table && READ_DIFFERENTLY,
  ].filter((reason) => reason !== false);
  if (reasons.length === 0)
    return { entries: entries(file.path, [animal, sire, dam], pedigree.groups), remarks: [] };

  const path = drafting.copyPath("pedigree.txt");
  const rename = (id: string): string => (id === clashing ? `group${id}` : id);
  return {
    entries: entries(path, [1, 2, 3], pedigree.groups.map(rename)),
    copy: { path, write: (out) => writePedigree(out, pedigree, dams, rename) },
    remarks: [copied(file, path, reasons, drafting)],
  };
}

function copied(original: RawFile, copy: string, reasons: readonly string[], { pathTo }: Drafting): Remark {
  return {
    text: `herdvar reads ${pathTo(copy)}, a copy of ${pathTo(original.path)} made by init, because ${reasons.join("; and because ")}. Run init again when the original changes.`,
  };
}
