import { resolve } from "node:path";
import { Labels, MISSING, type Factor } from "../columns/labels.js";
import type { PedigreeRows } from "../columns/pedigree-rows.js";
import { sharedArray } from "../columns/shared.js";
import type { Feedback } from "../messages/feedback.js";
import { InputError } from "../messages/input-error.js";
import { listed, quoted } from "../messages/phrases.js";
import type { Settings } from "../settings/settings.js";
import { openTable } from "./open-table.js";
import type { Source } from "./source.js";
import type { Table } from "./table.js";
import { findByUsualName, noColumnFor } from "./usual-names.js";

const ROLES = ["animal", "sire", "dam"] as const;

/** The columns of ROLES, in that order. */
type Chosen = readonly [animal: number, sire: number | undefined, dam: number | undefined];

export async function readPedigreeRows(
  settings: Settings,
  feedback: Feedback,
): Promise<{ rows: PedigreeRows; source: Source }> {
  const file = settings.pedigree;
  if (file === undefined) {
    throw new InputError({
      problem: "No pedigree is given.",
      remedy: "Name its file as pedigree in the configuration.",
    });
  }
  const isRecords = resolve(file) === resolve(settings.records);
  const names = { ...settings.pedigreeColumns };
  if (isRecords) names.animal ??= settings.columns.animal;
  const table = await openTable(file, settings, feedback, {
    names: ROLES.flatMap((role) => names[role] ?? []),
    roles: ROLES,
  });
  const chosen = chooseColumns(table, names, isRecords);
  const taken = ROLES.map((role, i) => {
    const index = chosen[i];
    return index === undefined ? `no ${role} column` : `${role} from column ${table.nameOf(index)}`;
  });
  feedback.notice(`${file}: ${taken.join(", ")}.`, "reading");
  warnOfUnusedColumns(table, chosen, isRecords, feedback);

  const columns = await table.read({ text: chosen.filter((index) => index !== undefined) });
  const { count, line, sha256 } = columns;
  const animal = columns.text(chosen[0]);
  if (animal.labels.size === 0) {
    throw new InputError({
      file,
      column: table.nameOf(chosen[0]),
      problem: "The pedigree has no animals.",
      remedy: "Check that it was saved whole.",
    });
  }
  const parents = (index: number | undefined): Factor => {
    if (index === undefined)
      return { codes: sharedArray(Int32Array, count).fill(MISSING), labels: new Labels() };
    let factor = columns.text(index);
    if (allEndInPointZero(factor.labels) && !allEndInPointZero(animal.labels)) {
      feedback.notice(
        `${file}, column ${table.nameOf(index)}: every ID ends in ".0", which is left off to match the animals.`,
      );
      factor = relabelled(factor, (id) => id.slice(0, -2));
    }
    // A code such as 9999 stays a name in other columns of text, but as a parent without a row it means unknown.
    const { labels } = factor;
    const codes = (settings.missing ?? []).filter(
      (code) => code !== "0" && labels.find(code) !== MISSING && animal.labels.find(code) === MISSING,
    );
    return codes.length > 0 ? relabelled(factor, (id) => (codes.includes(id) ? undefined : id)) : factor;
  };
  return {
    rows: { file, count, line, animal, sire: parents(chosen[1]), dam: parents(chosen[2]) },
    source: { role: "pedigree", path: file, sha256 },
  };
}

function chooseColumns(table: Table, names: Settings["pedigreeColumns"], isRecords: boolean): Chosen {
  const indices = ROLES.map((role) => {
    const name = names[role];
    return name === undefined ? undefined : table.require(name, `pedigreeColumns.${role}`);
  });
  // Positions are assumed only in a file of its own where no number that was given says otherwise.
  const inUsualOrder = !table.header && !isRecords && indices.every((index, i) => (index ?? i) === i);
  ROLES.forEach((role, i) => {
    if (inUsualOrder) indices[i] = i < table.columnCount ? i : undefined;
    else indices[i] ??= findByUsualName(table, role, `pedigreeColumns.${role}`, indices);
  });
  const [animal, sire, dam] = indices;
  if (animal === undefined) throw noColumnFor(table, "the animal", "pedigreeColumns.animal");
  if (sire === undefined && dam === undefined) {
    throw noColumnFor(table, "a parent", "pedigreeColumns.sire or pedigreeColumns.dam");
  }
  if (sire === animal || dam === animal || sire === dam) {
    throw new InputError({
      file: table.path,
      problem: "One column is given for two of animal, sire and dam.",
      remedy: "Give each its own column in pedigreeColumns.",
    });
  }
  return [animal, sire, dam];
}

/** A parent's column under a name that is not known would otherwise drop half the relationships unseen. */
function warnOfUnusedColumns(table: Table, chosen: Chosen, isRecords: boolean, feedback: Feedback): void {
  const role = ROLES[chosen.indexOf(undefined)];
  if (role === undefined) return;
  const resembles = role === "sire" ? /sire|father|bull|padre|pere|vater/i : /dam|mother|madre|mere|mutter/i;
  const unused = (table.header ?? []).filter(
    (name, index) =>
      name !== "" &&
      !chosen.includes(index) &&
      ((table.columnCount === 3 && !isRecords) || resembles.test(name)),
  );
  if (unused.length === 0) return;
  feedback.warn({
    message: `${table.path}: every ${role} is taken as unknown, and ${listed(unused.map(quoted))} is not used.`,
    remedy: `If the ${role} is there, name the column as pedigreeColumns.${role}.`,
  });
}

/** pandas writes a column of whole numbers so as soon as one is missing, and no parent would match its own row. */
function allEndInPointZero(labels: Labels): boolean {
  for (let code = 0; code < labels.size; code++) if (!/^\d+\.0$/.test(labels.text(code))) return false;
  return labels.size > 0;
}

/** `change` gives undefined for an ID that is to be missing. */
function relabelled({ codes, labels }: Factor, change: (id: string) => string | undefined): Factor {
  const changed = new Labels();
  const newCodes = Int32Array.from({ length: labels.size }, (_, code) => {
    const id = change(labels.text(code));
    return id === undefined ? MISSING : changed.add(id);
  });
  codes.forEach((code, row) => (codes[row] = code === MISSING ? MISSING : newCodes[code]));
  return { codes, labels: changed };
}
