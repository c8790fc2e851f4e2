import type { Table } from "../../input/table/table.js";
import { isUsualName } from "../../input/usual-names.js";
import { counted, listed, quoted } from "../../../base/messages/phrases.js";
import type { TextWriter } from "../../output/text-writer.js";
import { faultAt } from "./blocks.js";
import type { Genetics } from "./model.js";
import { missingCodes, wholeNumbers, type Parameters, type Section } from "./parameter-file.js";
import { asTable, forEachRow, type RawFile } from "./raw-file.js";
import { hasGroupsInPedigree, obstacle, type Remark } from "./remarks.js";

const DEFAULT_DEPTH = 3;

/** Columns from 1; 0 where there is none. */
export interface PedigreeColumns {
  readonly animal: number;
  readonly sire: number;
  readonly dam: number;
  readonly alternateDam: number;
  readonly birthYear: number;
}

export function pedigreeColumns(section: Section): PedigreeColumns {
  const block = section.get("FILE_POS");
  const given = wholeNumbers(block, 0);
  const [animal = 1, sire = 2, dam = 3, alternateDam = 0, birthYear = 0] = given;
  const used = [animal, sire, dam].filter(Boolean);
  if (animal === 0 || used.length < 2 || new Set(used).size < used.length)
    throw faultAt(
      block!,
      "FILE_POS does not give the animal and its parents a column each.",
      "Write it as in 1 2 3 0 0.",
    );
  return { animal, sire, dam, alternateDam, birthYear };
}

export const isHeaderOfPedigree = (fields: readonly string[]): boolean =>
  (["sire", "dam"] as const).every((role) => fields.some((field) => isUsualName(field, [role])));

export interface RawPedigree {
  readonly file: RawFile;
  readonly columns: PedigreeColumns;
  /** Animal, sire and dam, where "0" is an unknown parent. */
  readonly rows: readonly (readonly string[])[];
  readonly byAnimal: ReadonlyMap<string, readonly string[]>;
  readonly groups: readonly string[];
  /** Absent if herdvar would find other rows in the file than renumf90. */
  readonly table?: Table;
  readonly remarks: readonly Remark[];
  readonly obstacles: readonly string[];
}

export async function readPedigree(
  file: RawFile,
  parameters: Parameters,
  { effect, maternal, ofDam }: Genetics,
): Promise<RawPedigree> {
  const { section } = effect;
  const columns = pedigreeColumns(section);
  const { animal, sire, dam, alternateDam } = columns;
  const missing = missingCodes(parameters);
  const notQuiteZero = new Set<string>();
  const groups = new Set<string>();
  const hasGroups = hasGroupsInPedigree(section);
  const parent = (id = "0"): string => {
    if (hasGroups && /^-[1-9]\d*$/.test(id)) groups.add(id);
    if (id === "0" || groups.has(id) || !(missing.hasName(id) || /^0+([.,]0+)?$/.test(id))) return id;
    notQuiteZero.add(id);
    return "0";
  };
  const rows: string[][] = [];
  let fostered = 0;
  const shape = await forEachRow(file, Math.max(animal, sire, dam, alternateDam), (fields) => {
    rows.push([fields[animal - 1], parent(fields[sire - 1]), parent(fields[dam - 1])]);
    if (alternateDam > 0 && fields[alternateDam - 1] !== fields[dam - 1]) fostered++;
  });

  const remarks: Remark[] = [];
  if (notQuiteZero.size > 0) {
    remarks.push({
      text: `The pedigree has parents written as ${listed([...notQuiteZero].map(quoted))}. herdvar takes them as unknown, but for renumf90 only 0 is unknown, and each of these is an animal.`,
      remedy: "Write 0 for every unknown parent, for the sake of your own evaluation too.",
    });
  }
  const obstacles =
    fostered > 0 && (maternal.length > 0 || ofDam)
      ? [obstacle("alternate dams", section.get("FILE_POS")!)]
      : [];
  const byAnimal = new Map(rows.map((row) => [row[0], row]));
  // Without a row of its own, herdvar would take the parent 999 for unknown under OPTION missing 999.
  const code = String(parameters.missing);
  const needsRow = parameters.missing > 0 && !byAnimal.has(code) && rows.some((row) => row.includes(code));
  if (needsRow) rows.push([code, "0", "0"]);
  return {
    file,
    columns,
    rows,
    byAnimal,
    groups: [...groups].sort((a, b) => Number(b) - Number(a)),
    table: needsRow ? undefined : await asTable(file, shape, { roles: ["animal", "sire", "dam"] }),
    remarks,
    obstacles,
  };
}

/** renumf90 keeps PED_DEPTH generations behind the recorded animals. `read` is absent if the files are not at hand. */
export function depthRemarks(
  section: Section,
  read?: { pedigree: RawPedigree; recorded: ReadonlySet<string> },
): Remark[] {
  const block = section.get("PED_DEPTH");
  const [depth = DEFAULT_DEPTH] = wholeNumbers(block, 0);
  if (depth === 0) return [];
  const what = `PED_DEPTH ${depth}${block ? "" : ", renumf90's default,"} is not carried over: herdvar uses the whole pedigree`;
  const beyond = read && ancestorsBeyond(depth, read.pedigree, read.recorded);
  if (beyond === 0)
    return [
      { line: block?.line, text: `${what}. Here no ancestor of a recorded animal lies beyond that depth.` },
    ];
  return [
    {
      line: block?.line,
      text:
        beyond === undefined
          ? `${what}.`
          : `${what}, which has ${counted(beyond, "ancestor")} beyond that depth.`,
      remedy: "Breeding values will differ a little. With PED_DEPTH 0, renumf90 uses the whole pedigree too.",
    },
  ];
}

function ancestorsBeyond(
  depth: number,
  { byAnimal, groups }: RawPedigree,
  recorded: ReadonlySet<string>,
): number {
  const seen = new Set(["0", ...groups, ...recorded]);
  let beyond = 0;
  for (let generation = 1, animals = [...recorded]; animals.length > 0; generation++) {
    const parents = animals.flatMap((id) => byAnimal.get(id)?.slice(1) ?? []);
    animals = parents.filter((id) => !seen.has(id) && seen.add(id));
    if (generation > depth) beyond += animals.length;
  }
  return beyond;
}

/** The dam that renumf90 makes up, for a maternal effect, for each recorded animal that has none. */
export function madeUpDams(
  { rows, byAnimal, groups }: RawPedigree,
  recorded: ReadonlySet<string>,
): Map<string, string> {
  let prefix = "dam_of_";
  const isTaken = (id: string): boolean => id.startsWith(prefix);
  while (rows.some((row) => row.some(isTaken)) || [...recorded].some(isTaken)) prefix += "_";
  const unknown = new Set(["0", ...groups]);
  const without = [...recorded].filter((id) => unknown.has(byAnimal.get(id)?.[2] ?? "0"));
  return new Map(without.map((id) => [id, prefix + id]));
}

/** A dam that is made up in place of a group comes from that group. `rename` gives the groups their codes. */
export function writePedigree(
  out: TextWriter,
  { rows, byAnimal }: RawPedigree,
  dams: ReadonlyMap<string, string>,
  rename: (id: string) => string,
): void {
  const write = (...ids: string[]): void => void out.line(ids.map(rename).join(" "));
  out.line("animal sire dam");
  for (const [animal, sire, dam] of rows)
    write(animal, sire, dam === byAnimal.get(animal)?.[2] ? (dams.get(animal) ?? dam) : dam);
  for (const [animal, dam] of dams) {
    const origin = byAnimal.get(animal)?.[2] ?? "0";
    if (!byAnimal.has(animal)) write(animal, "0", dam);
    write(dam, origin, origin);
  }
}
