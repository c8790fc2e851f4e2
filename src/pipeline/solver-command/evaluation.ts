import type { Feedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { counted, listed, quoted } from "../../base/messages/phrases.js";
import type { Settings } from "../../base/settings/settings.js";
import type { RecordsFile } from "../../files/input/records/records.js";
import type { Predicted } from "../../validation/evaluation.js";
import type { Solve } from "../../weighting/round/solving.js";
import { READS_ORIGINALS } from "./answer.js";
import { KeptSolves } from "./kept-solves.js";
import { SolverCommand } from "./one-solve.js";
import { pose } from "./pose.js";
import type { LeftOut } from "./read.js";
import { mixesUpRecords, readsOriginals } from "./record-checks.js";
import { SolveSeries } from "./series.js";
import { variable } from "./shell.js";
import {
  fitsPlaceholders,
  hasMoved,
  showsUseOfWeights,
  tiltedSolve,
  usesOfWeights,
  type Answered,
  type Posed,
} from "./weight-checks.js";

const AS_VARIANCES =
  "A larger weight must mean a more precise record. If your solver wants variances, have the command give it 1/weight.";

/** A check of the phenotypes holds out one record in so many. */
const CHECK_FOLDS = 5;

/** The analyst's own program as an evaluation. It need only write residuals, which are checked as far as they can be. */
export class CommandEvaluation {
  private readonly kept: KeptSolves;
  private readonly command: SolverCommand;
  private readonly series: SolveSeries;
  private done = 0;
  private planned = 0;
  private isLimit = false;
  private first?: Answered;
  /** Whether the command is known to use the weights, and the right way round. */
  private isProven = false;
  /** Whether a solve with placeholders has shown that it reads the phenotypes of the copy. */
  private readsCopy = false;

  /** `read` has every trait's phenotypes, and no record held out. */
  constructor(
    private readonly settings: Settings,
    private readonly read: { readonly file: RecordsFile; readonly leftOut: LeftOut },
    job: "run" | "validate",
    private readonly feedback: Feedback,
  ) {
    this.kept = new KeptSolves(settings.out as string, job);
    this.command = new SolverCommand(settings, read.file, read.leftOut, this.kept, feedback);
    this.series = new SolveSeries(this.command, this.kept, feedback);
  }

  /** `isLimit` says that the method stops solving once its weights have settled. */
  announce(solves: number, isLimit: boolean): void {
    [this.planned, this.isLimit] = [solves, isLimit];
    const { settings, read } = this;
    const usesWeights = solves > 1 || read.file.records.traits.some(({ weight }) => weight);
    const check = usesWeights
      ? " Another is added if it is needed to show that the command uses the weights."
      : "";
    this.feedback.notice(
      `Your command will be run for ${isLimit ? "at most " : ""}${counted(solves, "solve")}.${check}`,
    );
    if (settings.residualFileTraits !== undefined)
      this.feedback.notice(
        `The command must evaluate only ${listed(settings.traits.map(({ name }) => quoted(name)))}, since no other trait gets weights or has records held out.`,
      );
  }

  /** Answers all the solves of some work, and returns its result only if the command has been seen to use the weights. */
  async solveAll<Result>(work: Generator<Solve, Result, Predicted>): Promise<Result> {
    let step = work.next();
    while (!step.done) step = work.next(await this.solve(step.value));
    if (this.first?.weights.some((column) => column.some((w) => w !== 1))) await this.prove(this.first);
    return step.value;
  }

  async solve(request: Solve): Promise<Predicted> {
    const posed = pose(this.read.file.records, this.read.leftOut, request);
    const { first } = this;
    if (first && !differsOnlyInWeights(first, posed))
      await this.prove(first, !this.readsCopy && !posed.isHeldOut.includes(1));
    const answer = await this.ask(posed, request.stage);
    this.first ??= answer;
    this.isProven ||= first !== undefined && showsUseOfWeights(first, answer);
    if (first) await this.prove(first);

    const fitted = posed.phenotypes.map((column, j) => column.map((y, row) => y - answer.residuals[j][row]));
    return {
      residuals: request.phenotypes.map((column, j) =>
        column.map((y, row) => answer.residuals[j][row] + (y - posed.phenotypes[j][row])),
      ),
      predictions: () => fitted,
    };
  }

  /** Call this once the results are written. */
  finish(): void {
    this.kept.discard();
  }

  private async ask(posed: Posed, stage: string): Promise<Answered> {
    this.planned = Math.max(this.planned, ++this.done);
    const label = `Solve ${this.done} of ${this.isLimit ? "at most " : ""}${this.planned}`;
    const { residuals, warnings } = await this.series.solve(posed, label, stage);
    // Every solve would repeat them.
    if (this.done === 1) for (const warning of warnings) this.feedback.warn(warning);
    const answer = { ...posed, residuals };
    this.check(answer);
    return answer;
  }

  /** What one answer can show by itself. */
  private check(answer: Answered): void {
    const { records } = this.read.file;
    if (!this.isProven && fitsPlaceholders(answer))
      throw this.distrust(
        "The solver seems to take the weights for variances: it fitted exactly the records that were given a tiny weight.",
        `${AS_VARIANCES} The same is seen if the residuals are multiplied by the root of their weight, or if the model has no effect that links held-out records to others.`,
      );
    this.settings.traits.forEach((terms, trait) => {
      if (mixesUpRecords(records, answer, trait, terms))
        throw this.distrust(
          `The residuals of ${quoted(terms.name)} seem to be in another order than each animal's records: they do not follow the phenotypes.`,
          "Have the command write its rows in the order of the records. Sorting, or R's merge(), changes it. If the order is right, check that the residuals are phenotypes less fitted values, and not scaled.",
        );
      if (readsOriginals(records, answer, trait, terms))
        throw this.distrust(
          `The command seems to read the original phenotypes of ${quoted(terms.name)}: its residuals follow those of the held-out records, which its copy does not have.`,
          `${READS_ORIGINALS} If it does, check that the residuals are phenotypes less fitted values, and not the reverse.`,
        );
    });
    this.readsCopy ||= answer.isHeldOut.includes(1);
  }

  /**
   * Spends a solve on whether the weights are used, unless the others have answered that. Adjusted phenotypes are too
   * like the original ones to show which were read, so before those it also `checksPhenotypes`, by holding some out.
   */
  private async prove(first: Answered, checksPhenotypes = false): Promise<void> {
    if (this.isProven && !checksPhenotypes) return;
    this.planned = Math.max(this.planned, this.done) + 1;
    const { file, leftOut } = this.read;
    const stage = `Checking that the command uses the weights${checksPhenotypes ? " and phenotypes" : ""}`;
    let posed = tiltedSolve(first);
    if (checksPhenotypes) {
      const folds = new Int32Array(file.records.count).map((_, row) => row % CHECK_FOLDS);
      posed = pose(file.records, leftOut, { ...posed, stage, heldOut: { folds, fold: 0 } });
    }
    const tilted = await this.ask(posed, stage);
    if (this.isProven) return;
    const uses = usesOfWeights(first, tilted);
    const namesOf = (traits: readonly number[]): string =>
      listed(traits.map((j) => quoted(this.settings.traits[j].name)));
    const wrong = [...uses.keys()].filter((j) => uses[j] !== "right");
    const unmoved = wrong.filter((j) => !hasMoved(first, tilted, j));
    if (unmoved.length > 0 || wrong.length === uses.length) {
      if (unmoved.length === 0 && uses[0] === "reversed")
        throw this.distrust(
          "The solver takes the weights for variances: a record with more weight had less say.",
          AS_VARIANCES,
        );
      throw this.distrust(
        `The solver ignores the weights of ${namesOf(unmoved.length > 0 ? unmoved : wrong)}: its residuals did not follow them.`,
        `Have it read ${variable("HERDVAR_RECORDS")}, and take the weights from the last ${uses.length > 1 ? `${uses.length} columns, in the order of the traits` : "column"}. Check too that the command does not hand back a stale residual file.`,
      );
    }
    if (wrong.length > 0) {
      this.feedback.warn({
        code: "weights-of-another-trait",
        message: `The residuals of ${namesOf(wrong)} follow another trait's weights, as when a solver takes one weight for a whole record. The results do not show what their own weights would do.`,
        remedy: "Give the solver one weight column for each trait, or evaluate one trait at a time.",
      });
    }
    this.isProven = true;
  }

  /** What the command has solved so far is worthless, and must not be resumed once it is mended. */
  private distrust(problem: string, remedy: string): InputError {
    this.kept.forget();
    return this.command.withLogs(new InputError({ problem, remedy }));
  }
}

function differsOnlyInWeights(a: Posed, b: Posed): boolean {
  return (
    a.isHeldOut.every((held, row) => held === b.isHeldOut[row]) &&
    a.phenotypes.every((column, j) => column.every((y, row) => Object.is(y, b.phenotypes[j][row])))
  );
}
