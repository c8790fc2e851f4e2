import { givenWeights } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { counted, listed, quoted, significant } from "../../base/messages/phrases.js";
import type { Settings } from "../../base/settings/settings.js";
import type { RecordsFile } from "../../files/input/records/records.js";
import type { Predicted } from "../../validation/evaluation.js";
import { LEAST_WEIGHT } from "../../weighting/constants.js";
import type { Solve } from "../../weighting/round/solving.js";
import { KeptSolves } from "./kept-solves.js";
import { SolverCommand } from "./one-solve.js";
import { DIGITS } from "../../files/output/records-copy.js";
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

/**
 * The analyst's own program as an evaluation. It need only write residuals. A record is held out by giving it a
 * placeholder for its phenotype and a tiny weight: it then has no say, and placeholder less residual is its fitted value.
 */
export class CommandEvaluation {
  private readonly kept: KeptSolves;
  private readonly command: SolverCommand;
  private done = 0;
  private planned = 0;
  private isLimit = false;
  private first?: Answered;
  /** Whether the command is known to use the weights, and the right way round. */
  private isProven = false;

  /** `file` has every trait's phenotypes, and no record held out. */
  constructor(
    private readonly settings: Settings,
    private readonly file: RecordsFile,
    job: "run" | "validate",
    private readonly feedback: Feedback,
  ) {
    this.kept = new KeptSolves(settings.out as string, job);
    this.command = new SolverCommand(settings, file, this.kept, feedback);
  }

  /** `isLimit` says that the method stops solving once its weights have settled. */
  announce(solves: number, isLimit: boolean): void {
    [this.planned, this.isLimit] = [solves, isLimit];
    const { settings, file } = this;
    const usesWeights = solves > 1 || file.records.traits.some(({ weight }) => weight);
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
    const posed = this.pose(request);
    const { first } = this;
    if (first && !differsOnlyInWeights(first, posed)) await this.prove(first);
    const answer = await this.ask(posed, request.stage);
    this.first ??= answer;
    if (!this.isProven && fitsPlaceholders(answer))
      throw this.distrust(
        "The solver seems to take the weights for variances: it fitted exactly the records that were given a tiny weight.",
        `${AS_VARIANCES} The same is seen if the residuals are multiplied by the root of their weight, or if the model has no effect that links held-out records to others.`,
      );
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

  private pose({ phenotypes, weights, heldOut }: Solve): Posed {
    const { records } = this.file;
    const given = records.traits.map((_, trait) => givenWeights(records, trait));
    const own = records.traits.map(({ phenotype }) => phenotype as Float64Array);
    const isHeldOut = new Uint8Array(records.count).map((_, row) =>
      Number(
        own.some(
          (y, j) =>
            !Number.isNaN(y[row]) &&
            (Number.isNaN(phenotypes[j][row]) ||
              (heldOut !== undefined && heldOut.folds[row] === heldOut.fold)),
        ),
      ),
    );
    const asWritten = (value: number): number => significant(value, DIGITS);
    return {
      isHeldOut,
      phenotypes: phenotypes.map((column, j) => {
        // A value that the trait has already fits the file's layout, and cannot be the solver's missing code.
        const kept = column.filter((y, row) => !isHeldOut[row] && !Number.isNaN(y)).sort();
        const placeholder = asWritten(kept[kept.length >> 1] ?? 1);
        return own[j].map((y, row) => {
          if (Number.isNaN(y)) return NaN;
          return isHeldOut[row] ? placeholder : column[row] === y ? y : asWritten(column[row]);
        });
      }),
      // A trait that a record lacks gets 1, or the tiny weight too, for solvers that take one weight for the whole record.
      weights: weights.map((column, j) =>
        column.map((w, row) => (isHeldOut[row] ? LEAST_WEIGHT * (given[j][row] || 1) : w || 1)),
      ),
    };
  }

  private async ask(posed: Posed, stage: string): Promise<Answered> {
    this.planned = Math.max(this.planned, ++this.done);
    const label = `Solve ${this.done} of ${this.isLimit ? "at most " : ""}${this.planned}`;
    const { residuals, warnings } = await this.command.solve(posed, label, stage);
    // Every solve would repeat them.
    if (this.done === 1) for (const warning of warnings) this.feedback.warn(warning);
    return { ...posed, residuals };
  }

  /** Spends a solve on the question, unless the others have answered it. */
  private async prove(first: Answered): Promise<void> {
    if (this.isProven) return;
    this.planned = Math.max(this.planned, this.done) + 1;
    const tilted = await this.ask(tiltedSolve(first), "Checking that the command uses the weights");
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
        `Have it read $HERDVAR_RECORDS, and take the weights from the last ${uses.length > 1 ? `${uses.length} columns, in the order of the traits` : "column"}. Check too that the command does not hand back a stale residual file.`,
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
