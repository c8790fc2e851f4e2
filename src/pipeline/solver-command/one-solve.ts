import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { constants } from "node:os";
import { basename, dirname, join, relative, sep } from "node:path";
import { resized } from "../../base/columns/shared.js";
import { recordFeedback, type Feedback } from "../../base/messages/feedback.js";
import { Failure, InputError } from "../../base/messages/input-error.js";
import { counted, quoted } from "../../base/messages/phrases.js";
import type { Settings } from "../../base/settings/settings.js";
import { readResidualFile } from "../../files/formats/residual-file.js";
import { sha256Of } from "../../files/input/bytes/checksum.js";
import { namesIn } from "../../files/input/records/columns.js";
import type { RecordsFile } from "../../files/input/records/records.js";
import { openTable } from "../../files/input/table/open-table.js";
import { nameKey } from "../../files/input/usual-names.js";
import { appendedFileName, appendedWeightNames } from "../../files/output/appended-columns.js";
import { isSystemError } from "../../files/output/folder/disk.js";
import { staysInside } from "../../files/output/folder/own-files.js";
import { packageVersion } from "../../files/output/package-files.js";
import type { KeptSolve, KeptSolves } from "./kept-solves.js";
import { namedFiles } from "./named-files.js";
import { writeRecordsCopy } from "./records-copy.js";
import { describeLogs, runInShell, type Ending, type ShellJob } from "./shell.js";
import type { Posed } from "./weight-checks.js";

/** Some file systems keep times only to the nearest two seconds. */
const CLOCK_MS = 2000;
/** Residuals vary less than phenotypes do. This many times their variance cannot come of any model. */
const MOST_VARIANCE_RATIO = 4;

/** Runs the analyst's command on one copy of the records at a time, and refuses whatever cannot be its residuals. */
export class SolverCommand {
  private readonly fileName: string;
  private readonly columns: number[];
  private readonly weightNames: string[];
  /** The last time that the command was run. */
  private latest?: ShellJob;

  constructor(
    private readonly settings: Settings,
    private readonly file: RecordsFile,
    private readonly kept: KeptSolves,
    private readonly feedback: Feedback,
  ) {
    const { table } = file;
    this.fileName = basename(appendedFileName(table.path, Boolean(table.file.workbook)));
    this.columns = settings.traits.map(({ name, phenotype }) =>
      table.require(phenotype ?? name, `traits.${name}.phenotype`),
    );
    this.weightNames = appendedWeightNames(file);
    const refuse = (problem: string, remedy: string, column?: string): InputError =>
      new InputError({ file: table.path, column, problem, remedy });
    const shared = this.columns.find((column, j) => this.columns.indexOf(column) < j);
    if (shared !== undefined)
      throw refuse(
        "Two traits read this column, so --solver-command cannot give each its own phenotypes.",
        "Give records with a column for each trait, and let your command rearrange them for the solver.",
        table.nameOf(shared),
      );
    const taken = table.header?.find((title) => this.weightNames.map(nameKey).includes(nameKey(title)));
    if (taken !== undefined)
      throw refuse(
        "--solver-command would add a second column of this name, for the weights.",
        "Rename or delete this column. If it holds weights that your evaluation already has, name it as the trait's `weight`.",
        taken,
      );
    if (residualNames(settings).includes(this.fileName))
      throw refuse(
        "--residual-file has the name of the records, which stand in the same folder.",
        "Have the command write its residuals under another name.",
      );
  }

  /** `label` is such as "Solve 2 of 10", and `stage` says what the solve is for. */
  async solve(posed: Posed, label: string, stage: string): Promise<KeptSolve> {
    const { settings, feedback, kept } = this;
    const command = settings.solverCommand as string;
    const start = process.cwd();
    try {
      return await kept.inNewFolder(async (folder, log) => {
        const records = join(folder, this.fileName);
        await this.writeRecords(records, posed);
        const reading = [
          settings.from,
          residualNames(settings),
          settings.traits.map(({ name, residual }) => [name, residual]),
        ];
        const key = createHash("sha256")
          .update(
            JSON.stringify([packageVersion(), command, start, reading, this.fileName, sha256Of(records)]),
          )
          .digest("hex");
        const earlier = kept.find(key);
        if (earlier && earlier.changed === undefined) {
          feedback.notice(
            `${label} is already finished, and is taken from ${kept.path}. ${stage}.`,
            "progress",
          );
          return earlier;
        }
        const why = earlier ? ` It is done again because ${earlier.changed} has changed.` : "";
        feedback.notice(`${label}. ${stage}.${why}`, "progress");

        const inputsNow = (): Map<string, string> =>
          namedFiles(command, start, [settings.pedigree ?? []].flat());
        const [before, written] = [inputsNow(), statSync(records).mtimeMs];
        // The copy is opened first, since the command may change or move it.
        const table = await openTable(records, settings, recordFeedback(), {
          names: namesIn(settings),
          roles: ["animal", "herd", "date"],
        });
        const job = { command, folder, log, variables: { HERDVAR_RECORDS: records, HERDVAR_START: start } };
        this.checkEnding(await runInShell((this.latest = job)), label);
        const after = inputsNow();
        const inputs = new Map([...before].filter(([path, fingerprint]) => after.get(path) === fingerprint));
        const solved = await this.read(folder, { ...this.file, table }, posed, written).catch(
          (error: unknown) => {
            throw error instanceof InputError
              ? this.withLogs(error, `${label} ended with status 0, but its residuals cannot be used.`)
              : error;
          },
        );
        await kept.keep(key, { ...solved, inputs });
        return { ...solved, inputs };
      });
    } catch (error) {
      if (!isSystemError(error)) throw error;
      throw new Failure(`${label} could not be done in ${kept.path} (${error.message}).`, { cause: error });
    }
  }

  /** Adds the end of the command's log to an error, and where to look further. */
  withLogs<Thrown extends Error>(error: Thrown, opening?: string): Thrown {
    const { latest } = this;
    const more = latest ? [describeLogs(latest), `The command's files are in ${latest.folder}.`] : [];
    error.message = [opening ?? [], error.message, ...more].flat().join("\n");
    return error;
  }

  private async writeRecords(path: string, { phenotypes, weights, isHeldOut }: Posed): Promise<void> {
    const { columns, weightNames, file } = this;
    await writeRecordsCopy(path, file, {
      columns,
      weightNames,
      isHeldOut,
      phenotypes: phenotypes.map((column, trait) =>
        column.map((y, row) =>
          isHeldOut[row] || y !== file.records.traits[trait].phenotype?.[row] ? y : NaN,
        ),
      ),
      // WOMBAT multiplies the residual variance by its "weight".
      weights: this.settings.from === "wombat" ? weights.map((column) => column.map((w) => 1 / w)) : weights,
    });
  }

  private checkEnding({ status, signal, interruption }: Ending, label: string): void {
    if (status === 0 && interruption === undefined) return;
    if (interruption) process.exitCode = 128 + constants.signals[interruption];
    const what = interruption
      ? `was interrupted (${interruption}), and the command has been stopped`
      : `failed: the command ${signal ? `was ended by ${signal}` : `ended with status ${status}`}`;
    const hint =
      status === 127
        ? " The command runs in a folder of its own, so name your files in full or from $HERDVAR_START."
        : "";
    throw this.withLogs(
      new Failure(
        `${label} ${what}.${hint}\n  Earlier results are intact. Finished solves are kept, so the same command line carries on from here.`,
      ),
    );
  }

  private async read(
    folder: string,
    copy: RecordsFile,
    posed: Posed,
    written: number,
  ): Promise<Omit<KeptSolve, "inputs">> {
    const { settings } = this;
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
    if (statSync(path).mtimeMs < written - CLOCK_MS) {
      throw new InputError({
        file: path,
        problem:
          "The file is older than this solve's records, so it is stale: it comes from an earlier evaluation.",
        remedy: "Have the command solve $HERDVAR_RECORDS afresh, and copy no old results into its folder.",
      });
    }

    // A reader fills the residuals in, and may mend phenotypes and covariates, so it gets columns of its own.
    const { count, covariates, traits } = copy.records;
    const records = {
      ...copy.records,
      covariates: new Map([...covariates].map(([name, values]) => [name, resized(values, count)])),
      traits: traits.map((trait, j) => ({
        ...trait,
        phenotype: posed.phenotypes[j].slice(),
        residual: new Float64Array(count).fill(NaN),
      })),
    };
    const heard = recordFeedback();
    await readResidualFile({ ...settings, residualFile: path }, { ...copy, records }, heard);
    const residuals = records.traits.map(({ residual }) => residual);
    residuals.forEach((residual, trait) => this.checkResiduals(path, trait, residual, posed));
    // The folder's name differs from run to run, and must not reach the results.
    const warnings = heard.warnings.map((one) => ({
      ...one,
      message: one.message.replaceAll(folder + sep, ""),
    }));
    return { residuals, warnings };
  }

  private checkResiduals(file: string, trait: number, residual: Float64Array, posed: Posed): void {
    const { records, table } = this.file;
    const name = quoted(records.traits[trait].name);
    const [y, w] = [posed.phenotypes[trait], posed.weights[trait]];
    const rows = [...y.keys()].filter((row) => !Number.isNaN(y[row]));
    const lacking = rows.filter((row) => !Number.isFinite(residual[row]));
    if (lacking.length > 0) {
      throw new InputError({
        file,
        problem: `There is no residual of ${name} for ${counted(lacking.length, "record")}, the first on line ${records.line[lacking[0]]} of ${table.path}, whose value is ${y[lacking[0]]}.`,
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
}

/**
 * What the residual file may be called within a working folder. A configuration's paths have been joined to its own
 * folder, and those of a run.json to the folder where it was started, which is undone here.
 */
function residualNames({ residualFile = "", config }: Settings): string[] {
  const fromConfig = relative(dirname(config ?? "."), residualFile);
  const names = [fromConfig, relative(".", residualFile), basename(residualFile)];
  return [...new Set(names.map((name) => name.replaceAll(sep, "/")))].filter(staysInside);
}
