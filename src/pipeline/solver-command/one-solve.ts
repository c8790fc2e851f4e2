import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { open } from "node:fs/promises";
import { constants } from "node:os";
import { basename, dirname, join } from "node:path";
import { recordFeedback, type Feedback } from "../../base/messages/feedback.js";
import { Failure, InputError } from "../../base/messages/input-error.js";
import { counted } from "../../base/messages/phrases.js";
import type { Settings } from "../../base/settings/settings.js";
import { sha256Of } from "../../files/input/bytes/checksum.js";
import { namesIn } from "../../files/input/records/columns.js";
import type { RecordsFile } from "../../files/input/records/records.js";
import { openTable } from "../../files/input/table/open-table.js";
import { nameKey } from "../../files/input/usual-names.js";
import { appendedFileName, appendedWeightNames } from "../../files/output/appended-columns.js";
import { isSystemError } from "../../files/output/folder/disk.js";
import { packageVersion } from "../../files/output/package-files.js";
import { readAnswer, residualNames } from "./answer.js";
import type { KeptSolve, KeptSolves } from "./kept-solves.js";
import { namedFiles } from "./named-files.js";
import { describeLogs, runInShell, variable, type Ending, type ShellJob } from "./shell.js";
import { phenotypeColumns, type LeftOut } from "./read.js";
import { placeholderAmong } from "./pose.js";
import type { Posed } from "./weight-checks.js";
import { copyRecords } from "../../files/output/records-copy.js";

/** The statuses with which sh and cmd.exe say that there is no such program. */
const NOT_FOUND = [127, 9009];

/** Runs the analyst's command on one copy of the records at a time. */
export class SolverCommand {
  private readonly fileName: string;
  private readonly columns: number[];
  private readonly weightNames: string[];
  /** The last time that the command was run. */
  private latest?: ShellJob;
  /** How long that took. */
  private minutes = 0;

  constructor(
    private readonly settings: Settings,
    private readonly file: RecordsFile,
    private readonly leftOut: LeftOut,
    private readonly kept: KeptSolves,
    private readonly feedback: Feedback,
  ) {
    const { table } = file;
    this.fileName = basename(appendedFileName(table.path, Boolean(table.file.workbook)));
    this.columns = phenotypeColumns(settings, file);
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

  /**
   * Writes the copy of the records in a new folder. `work` gets the key under which that solve is kept, and a way to run
   * the command on it, saying what for. `label` is such as "Solve 2 of 10".
   */
  withRecords<Result>(
    posed: Posed,
    label: string,
    work: (key: string, run: (purpose: string) => Promise<KeptSolve>) => Promise<Result>,
  ): Promise<Result> {
    return this.onDisk(label, () =>
      this.kept.inNewFolder(async (folder, log) => {
        const records = join(folder, this.fileName);
        await this.writeRecords(records, posed);
        return work(this.keyOf(records, posed), (purpose) => {
          const pace =
            this.minutes >= 1 ? ` The last took ${counted(Math.round(this.minutes), "minute")}.` : "";
          this.feedback.notice(`${label}. ${purpose}${pace}`, "progress");
          return this.runOn(records, log, posed, label);
        });
      }),
    );
  }

  /** Turns a full disk and the like into a failure of the solve called `label`. */
  async onDisk<Result>(label: string, work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      if (!isSystemError(error)) throw error;
      throw new Failure(`${label} could not be done in ${this.kept.path} (${error.message}).`, {
        cause: error,
      });
    }
  }

  /** The files that the command can be seen to name, each with its fingerprint. */
  namedFiles(): Map<string, string> {
    const { solverCommand, pedigree } = this.settings;
    return namedFiles(solverCommand as string, process.cwd(), [pedigree ?? []].flat());
  }

  /** The same for two solves only if the same command gets the same file, and its answer is read in the same way. */
  private keyOf(records: string, { phenotypes }: Posed): string {
    const { solverCommand, from, traits } = this.settings;
    const reading = [
      from,
      residualNames(this.settings),
      traits.map(({ name, residual }) => [name, residual]),
    ];
    const hash = createHash("sha256").update(
      JSON.stringify([
        packageVersion(),
        solverCommand,
        process.cwd(),
        reading,
        this.fileName,
        sha256Of(records),
      ]),
    );
    for (const column of phenotypes) hash.update(Uint8Array.from(column, (y) => Number(Number.isNaN(y))));
    return hash.digest("hex");
  }

  private async runOn(records: string, log: string, posed: Posed, label: string): Promise<KeptSolve> {
    const { settings } = this;
    const [command, folder, start] = [settings.solverCommand as string, dirname(records), process.cwd()];
    const [before, written] = [this.namedFiles(), statSync(records).mtimeMs];
    // The copy is opened first, since the command may move it.
    const table = await openTable(records, settings, recordFeedback(), {
      names: namesIn(settings),
      roles: ["animal", "herd", "date"],
    });
    const started = performance.now();
    this.latest = { command, folder, log, variables: { HERDVAR_RECORDS: records, HERDVAR_START: start } };
    this.checkEnding(await runInShell(this.latest), label);
    this.minutes = (performance.now() - started) / 60_000;

    const after = this.namedFiles();
    const inputs = new Map([...before].filter(([path, fingerprint]) => after.get(path) === fingerprint));
    try {
      return {
        ...(await readAnswer(
          settings,
          folder,
          { ...this.file, table },
          { ...posed, written, source: this.file.table.path },
        )),
        inputs,
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw this.withLogs(error, `${label} ended with status 0, but its residuals cannot be used.`);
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
    const replaced = phenotypes.map((own, trait) => {
      const placeholder = placeholderAmong(own, isHeldOut);
      const values = own.map((y, row) => {
        if (this.leftOut[trait][row]) return placeholder;
        return isHeldOut[row] || y !== file.records.traits[trait].phenotype?.[row] ? y : NaN;
      });
      return { column: columns[trait], values };
    });
    // WOMBAT multiplies the residual variance by its "weight".
    const added = weights.map((own, trait) => ({
      name: weightNames[trait],
      values: this.settings.from === "wombat" ? own.map((w) => 1 / w) : own,
    }));
    const out = await open(path, "wx");
    try {
      await copyRecords(file, { added, replaced, isHeldOut }, (bytes) => out.writeFile(bytes));
    } finally {
      await out.close();
    }
  }

  private checkEnding({ status, signal, interruption }: Ending, label: string): void {
    if (status === 0 && interruption === undefined) return;
    if (interruption) process.exitCode = 128 + constants.signals[interruption];
    const what = interruption
      ? `was interrupted (${interruption}), and the command has been stopped`
      : `failed: the command ${signal ? `was ended by ${signal}` : `ended with status ${status}`}`;
    const hint =
      status !== null && NOT_FOUND.includes(status)
        ? ` The command runs in a folder of its own, so name your files in full or from ${variable("HERDVAR_START")}.`
        : "";
    throw this.withLogs(
      new Failure(
        `${label} ${what}.${hint}\n  Earlier results are intact. Finished solves are kept, so the same command line carries on from here.`,
      ),
    );
  }
}
