import type { Feedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { median } from "../../base/statistics/median.js";
import type { KeptSolve, KeptSolves } from "./kept-solves.js";
import { fingerprintOf } from "./named-files.js";
import type { SolverCommand } from "./one-solve.js";
import type { Answered, Posed } from "./weight-checks.js";

/** Residuals that differ by less than this share of their median size are the same but for the order of a solver's sums. */
const SAME = 1e-4;

/**
 * The solves of one job, which must all come from one model. Nothing shows all that a command reads, so the proof is in
 * its answers: a job that was cut short resumes only if its first and its latest solve give the same residuals again.
 */
export class SolveSeries {
  private first?: Answered;
  /** The fingerprints of the files that the command names, as they were when the first solve was last seen to hold. */
  private known = new Map<string, string>();
  /** Those that some solve left alone. The others are the command's own logs and results. */
  private readonly inputs = new Set<string>();

  constructor(
    private readonly command: SolverCommand,
    private readonly kept: KeptSolves,
    private readonly feedback: Feedback,
  ) {}

  /** `label` is such as "Solve 2 of 10", and `stage` says what the solve is for. */
  async solve(posed: Posed, label: string, stage: string): Promise<KeptSolve> {
    const { first, command, kept } = this;
    if (first === undefined) return this.begin(posed, label, stage);
    const solved = await command.withRecords(posed, label, async (key, run) => {
      const earlier = kept.find(key);
      if (earlier && earlier.changed === undefined) {
        this.say(`${label} is already finished, and is taken from ${kept.path}. ${stage}.`);
        return earlier;
      }
      const fresh = await run(
        `${stage}.${earlier ? ` It is done again because ${earlier.changed} has changed.` : ""}`,
      );
      await kept.keep(key, posed, fresh);
      return fresh;
    });
    await this.checkEdits(first, solved);
    return solved;
  }

  private async begin(posed: Posed, label: string, stage: string): Promise<KeptSolve> {
    const { command, kept } = this;
    this.known = command.namedFiles();
    const { key, earlier, solved } = await command.withRecords(posed, label, async (key, run) => {
      const earlier = kept.find(key);
      const why = earlier ? " It is done again, to see whether the finished solves still hold." : "";
      return { key, earlier, solved: await run(`${stage}.${why}`) };
    });
    this.first = { ...posed, residuals: solved.residuals };
    for (const path of solved.inputs.keys()) this.inputs.add(path);

    const latest = earlier && areSame(earlier, solved) ? kept.latest() : undefined;
    if (latest && (latest.key === key || (await this.repeats(latest, "The latest finished solve"))))
      return solved;
    if (earlier) this.say("The command now gives other residuals, so no finished solve is used.");
    await command.onDisk(label, async () => {
      kept.forget();
      await kept.keep(key, posed, solved);
    });
    return solved;
  }

  /** An edit while the job runs costs a solve, which shows whether it mattered. */
  private async checkEdits(first: Answered, { inputs }: KeptSolve): Promise<void> {
    for (const path of inputs.keys()) this.inputs.add(path);
    const [edited] =
      [...this.known].find(
        ([path, before]) => this.inputs.has(path) && (fingerprintOf(path) ?? before) !== before,
      ) ?? [];
    if (edited === undefined) return;
    this.known = this.command.namedFiles();
    if (await this.repeats(first, `Since ${edited} has changed, the first solve`)) return;
    this.kept.forget();
    throw new InputError({
      file: edited,
      problem:
        "The file changed while herdvar was running, and the command now gives other residuals. Solves of two models cannot be compared.",
      remedy: "Run again, and leave the command's files alone until the run ends.",
    });
  }

  private async repeats(before: Answered, label: string): Promise<boolean> {
    const again = await this.command.withRecords(before, label, (_, run) =>
      run("It is done again as a check."),
    );
    return areSame(before, again);
  }

  private say(text: string): void {
    this.feedback.notice(text, "progress");
  }
}

function areSame(a: Pick<Answered, "residuals">, b: Pick<Answered, "residuals">): boolean {
  return a.residuals.every((column, trait) => {
    const tolerance = SAME * median(column.map(Math.abs).filter((size) => size > 0)) || 0;
    return !column.some((e, row) => Math.abs(e - b.residuals[trait][row]) > tolerance);
  });
}
