import { formatDate } from "../../../base/columns/iso-date.js";
import { MISSING, type Factor } from "../../../base/columns/labels.js";
import { recode } from "../../../base/columns/recode.js";
import { isRecorded, type Dates, type Records } from "../../../base/columns/records.js";
import { FaultList } from "../../../base/messages/input-error.js";
import { indexByKey } from "../../../base/algebra/sparse-rows.js";
import { counted, quoted } from "../../../base/messages/phrases.js";
import { matchIds } from "../../../blup/pedigree/id-spelling.js";
import type { ResidualRequest } from "../solver.js";
import type { JoinedFile } from "./number-rows.js";

/** For each label of a file's IDs, that animal's code in the records, or MISSING. */
export function findAnimals({ labels }: Factor, { records, settings }: ResidualRequest): Int32Array {
  return matchIds(labels, records.animal.labels, settings.idCase === "ignore");
}

/**
 * Each record's row of a file with IDs. An animal's rows go to its records in order, passing over records
 * without any trait when the file has left those out. Records without an ID were skipped, and so are as many rows
 * that have no ID, or are of no known animal and hold no residual (`isBlank`).
 */
export function rowsByAnimal(
  { records, table }: ResidualRequest,
  file: JoinedFile,
  ids: Factor,
  animals: Int32Array,
  isBlank: (row: number) => boolean,
  remedy: string,
): Int32Array {
  const faults = new FaultList();
  const add = (row: number, problem: string, cure = remedy): void =>
    faults.add({ file: file.path, line: file.line[row], problem, remedy: cure });
  const animalOf = recode(ids.codes, animals);
  const { codes, labels } = records.animal;
  let nameless = codes.reduce((count, code) => count + Number(code === MISSING), 0);
  let inAnyCase: Int32Array | undefined;
  for (let row = animalOf.indexOf(MISSING); row >= 0; row = animalOf.indexOf(MISSING, row + 1)) {
    if ((ids.codes[row] === MISSING || isBlank(row)) && nameless-- > 0) continue;
    const id = ids.labels.text(ids.codes[row]);
    if (id === "") {
      add(row, "The row has no animal ID.");
      continue;
    }
    const absent = `The animal ${quoted(id)} is not in ${table.path}`;
    inAnyCase ??= matchIds(ids.labels, labels, true);
    const spelling = labels.text(inAnyCase[ids.codes[row]]);
    // The very same spelling is no match if the file's IDs were taken as codes, or as guarded against formulas.
    if (spelling === "" || spelling === id) add(row, `${absent}.`);
    else add(row, `${absent}, but ${quoted(spelling)} is.`, "If they are the same, add --id-case ignore.");
  }

  const [inFile, inRecords] = [animalOf, codes].map((keys) => indexByKey(keys, labels.size));
  const rows = new Int32Array(records.count).fill(MISSING);
  const hasTrait = (record: number): boolean => records.traits.some((trait) => isRecorded(trait, record));
  for (let animal = 0; animal < labels.size; animal++) {
    const start = inFile.starts[animal];
    const given = inFile.starts[animal + 1] - start;
    const [from, to] = [inRecords.starts[animal], inRecords.starts[animal + 1]];
    if (given === 0) continue;
    let taken = 0;
    for (let at = from; at < to; at++) {
      const record = inRecords.items[at];
      if (given === to - from || hasTrait(record)) rows[record] = inFile.items[start + taken++];
    }
    if (taken === given) continue;
    const counts = `${counted(given, "row")} here and ${counted(to - from, "record")} in ${table.path}`;
    add(inFile.items[start], `The animal ${quoted(labels.text(animal))} has ${counts}.`);
  }
  faults.throwIfAny();
  return rows;
}

/** An animal's rows go to its records in order. Dates, where the file has them, show whether that is right. */
export function checkDates(
  { records, table }: ResidualRequest,
  file: JoinedFile,
  rows: Int32Array,
  { kind, days }: Dates,
): void {
  if (kind !== records.date.kind) return;
  const faults = new FaultList();
  rows.forEach((row, record) => {
    const own = records.date.days[record];
    if (row === MISSING || !(Math.abs(days[row] - own) >= 1)) return;
    faults.add({
      file: file.path,
      line: file.line[row],
      problem: `The row is dated ${formatDate(days[row], kind)}, but its record on line ${records.line[record]} of ${table.path} is dated ${formatDate(own, kind)}.`,
      remedy: "Put each animal's rows in the order of its records.",
    });
  });
  faults.throwIfAny();
}

/** Whether any animal has two or more of the records that `counts`. */
export function hasRepeatedRecords(
  { animal }: Records,
  counts: (record: number) => boolean = () => true,
): boolean {
  const seen = new Uint8Array(animal.labels.size);
  return animal.codes.some((code, record) => code !== MISSING && counts(record) && seen[code]++ > 0);
}

/**
 * All that can be checked without fitted values. A BLUP residual's correlation with its phenotype is at least
 * about the ratio of their standard deviations, and that of another record's residual is about 0.
 */
export function warnOfUnrelatedResiduals({ records, path, feedback }: ResidualRequest): void {
  for (const { name, residual, phenotype } of records.traits) {
    if (phenotype === undefined) continue;
    let [n, meanY, meanE, yy, ee, ye] = [0, 0, 0, 0, 0, 0];
    residual.forEach((e, record) => {
      if (Number.isNaN(e)) return;
      const [dy, de] = [phenotype[record] - meanY, e - meanE];
      meanY += dy / ++n;
      meanE += de / n;
      yy += dy * (phenotype[record] - meanY);
      ee += de * (e - meanE);
      ye += dy * (e - meanE);
    });
    const correlation = ye / Math.sqrt(yy * ee);
    const least = Math.min(1, Math.sqrt(ee / yy));
    if (!(least * Math.sqrt(n) > 7 && correlation * Math.sqrt(n) < 3)) continue;
    feedback.warn({
      code: "residuals-unlike-phenotypes",
      message: `${path}: the residuals of ${quoted(name)} do not rise with its phenotypes (correlation ${correlation.toFixed(2)}), as an evaluation's residuals do.`,
      remedy: "Check that the file is from these data, and that the traits are configured in its order.",
    });
  }
}
