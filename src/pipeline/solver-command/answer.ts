import { statSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import type { Records } from "../../base/columns/records.js";
import { resized } from "../../base/columns/shared.js";
import { recordFeedback, type Feedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { counted, quoted } from "../../base/messages/phrases.js";
import type { Settings } from "../../base/settings/settings.js";
import { readResidualFile } from "../../files/formats/residual-file.js";
import type { RecordsFile } from "../../files/input/records/records.js";
import { staysInside } from "../../files/output/folder/own-files.js";
import type { KeptSolve } from "./kept-solves.js";
import { variable } from "./shell.js";
import type { Posed } from "./weight-checks.js";

/** Some file systems keep times only to the nearest two seconds. */
const CLOCK_MS = 2000;
/** Residuals vary less than phenotypes do. This many times their variance cannot come of any model. */
const MOST_VARIANCE_RATIO = 4;

export const READS_ORIGINALS = `Have it take the phenotypes as well as the weights from ${variable("HERDVAR_RECORDS")}, and from no other file.`;

interface Asked extends Posed {
  /** When the copy of the records was written, by the clock of its disk. */
  readonly written: number;
  /** The path of the records that were copied. */
  readonly source: string;
}

/** Reads the residuals that the command left in `folder`, and refuses any that cannot be those of `copy`. */
export async function readAnswer(
  settings: Settings,
  folder: string,
  copy: RecordsFile,
  posed: Asked,
): Promise<Omit<KeptSolve, "inputs">> {
  const names = residualNames(settings);
  const path = names
    .map((name) => join(folder, name))
    .find((one) => statSync(one, { throwIfNoEntry: false }));
  if (path === undefined) {
    throw new InputError({
      problem: `The command left no file ${quoted(names[0])} in its folder.`,
      remedy:
        "Have it write the residuals there, and wait for the solver to finish. Many solvers end with status 0 after an error, so read the log.",
    });
  }
  if (statSync(path).mtimeMs < posed.written - CLOCK_MS) {
    throw new InputError({
      file: path,
      problem:
        "The file is older than this solve's records, so it is stale: it comes from an earlier evaluation.",
      remedy: `Have the command solve ${variable("HERDVAR_RECORDS")} afresh, and copy no old results into its folder.`,
    });
  }

  const heard = recordFeedback();
  const originals = copy.records.traits.map(({ phenotype }) => phenotype as Float64Array);
  const readAgainst = (phenotypes: readonly Float64Array[]): Promise<Records> =>
    readResiduals({ ...settings, residualFile: path }, copy, phenotypes, heard);
  const records = await readAgainst(posed.phenotypes).catch(async (error: unknown) => {
    if (!(error instanceof InputError) || !(await readAgainst(originals).catch(() => undefined))) throw error;
    throw new InputError({
      file: path,
      problem:
        "The command read the original phenotypes: fitted values and residuals add up to those, and not to the ones in its copy.",
      remedy: READS_ORIGINALS,
    });
  });
  const residuals = records.traits.map(({ residual }) => residual);
  residuals.forEach((_, trait) => checkResiduals(path, records, trait, posed));
  // The folder's name differs from run to run, and must not reach the results.
  const warnings = heard.warnings.map((one) => ({
    ...one,
    message: one.message.replaceAll(folder + sep, ""),
  }));
  return { residuals, warnings };
}

/** A reader fills the residuals in, and may mend phenotypes and covariates, so it gets columns of its own. */
async function readResiduals(
  settings: Settings,
  copy: RecordsFile,
  phenotypes: readonly Float64Array[],
  feedback: Feedback,
): Promise<Records> {
  const { count, covariates, traits } = copy.records;
  const records = {
    ...copy.records,
    covariates: new Map([...covariates].map(([name, values]) => [name, resized(values, count)])),
    traits: traits.map((trait, j) => ({
      ...trait,
      phenotype: phenotypes[j].slice(),
      residual: new Float64Array(count).fill(NaN),
    })),
  };
  await readResidualFile(settings, { ...copy, records }, feedback);
  return records;
}

function checkResiduals(file: string, records: Records, trait: number, posed: Asked): void {
  const { residual } = records.traits[trait];
  const name = quoted(records.traits[trait].name);
  const [y, w] = [posed.phenotypes[trait], posed.weights[trait]];
  const rows = [...y.keys()].filter((row) => !Number.isNaN(y[row]));
  const lacking = rows.filter((row) => !Number.isFinite(residual[row]));
  if (lacking.length > 0) {
    throw new InputError({
      file,
      problem: `There is no residual of ${name} for ${counted(lacking.length, "record")}, the first on line ${records.line[lacking[0]]} of ${posed.source}, whose value is ${y[lacking[0]]}.`,
      remedy:
        "If that value means a missing record, say so with --missing. If the solver leaves such records out on purpose, take them out of the records. Otherwise the file is cut short.",
    });
  }
  const sumOf = (term: (row: number) => number): number =>
    rows.reduce((sum, row) => sum + w[row] * term(row), 0);
  const mean = sumOf((row) => y[row]) / sumOf(() => 1);
  const [ofResiduals, ofPhenotypes] = [
    sumOf((row) => residual[row] ** 2),
    sumOf((row) => (y[row] - mean) ** 2),
  ];
  if (ofPhenotypes === 0 || (ofResiduals > 0 && ofResiduals <= MOST_VARIANCE_RATIO * ofPhenotypes)) return;
  throw new InputError({
    file,
    problem: `The residuals of ${name} ${ofResiduals > 0 ? "are far larger than the differences between its phenotypes" : "are all 0"}.`,
    remedy:
      "Check that the solver read the records and converged, and that the file holds phenotypes less fitted values.",
  });
}

/**
 * What the residual file may be called within a working folder. A configuration's paths have been joined to its own
 * folder, and those of a run.json to the folder where it was started, which is undone here.
 */
export function residualNames({ residualFile = "", config }: Settings): string[] {
  const fromConfig = relative(dirname(config ?? "."), residualFile);
  const names = [fromConfig, relative(".", residualFile), basename(residualFile)];
  return [...new Set(names.map((name) => name.replaceAll(sep, "/")))].filter(staysInside);
}
