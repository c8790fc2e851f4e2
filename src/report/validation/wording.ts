import { MISSING } from "../../base/columns/labels.js";
import type { MethodResult, TraitValidation } from "../../validation/validate.js";
import { counted, listed, quoted } from "../../base/messages/phrases.js";
import type { ValidationResults } from "../../files/output/validation-tables.js";
import { dateText, figure, decimals } from "../display.js";
import { nameOf, outcomeOf, placesFor } from "./findings.js";

// What the page and the terminal both say.

export function describeSplit({ split, records }: ValidationResults): string {
  const held = counted(split.fold.filter((fold) => fold !== MISSING).length, "record");
  return split.kind === "forward"
    ? `The ${held} after ${dateText(split.cut, records.date.kind)} were held out, and predicted from the earlier ones.`
    : `The ${held} were divided at random into ${split.folds} folds (seed ${split.seed}), and each fold was predicted from the others.`;
}

/** Which method the verdicts are about, if `herdvar run` uses another. */
export function describeOtherMethod({ run, traits }: ValidationResults): string | undefined {
  const { method } = traits[0].judged;
  if (run.method === method) return undefined;
  const user = run.isStored ? "the run in this folder used" : "with these settings herdvar run uses";
  const other =
    run.method === undefined
      ? "other settings. To validate those, give its run.json as --config"
      : `${nameOf(run.method)}, which has a row of its own in each table`;
  return `The verdicts are about ${nameOf(method)}, but ${user} ${other}.`;
}

/** A step for each verdict that some trait has. */
export function nextSteps({ split, traits, settings }: ValidationResults): string[] {
  const isOwn = traits[0].judged.method !== "auto" || settings.automatic.length > 0;
  const steps = {
    better: `use the weights. Give herdvar run these settings${isOwn ? "" : " and --preset auto"}, and evaluate with the file that it names.`,
    worse: "evaluate without these weights.",
    unclear:
      split.kind === "forward"
        ? "validate again with --split random, which holds out every record in turn and can detect smaller gains."
        : "these records do not show that weights help. Keep your evaluation as it is, unless you want the weights for fairness between herds, and validate again when there are more records.",
    same: "keep your evaluation as it is.",
    none: "see the reason why there is no verdict, before you use any weights.",
  };
  return Object.entries(steps).flatMap(([outcome, step]) => {
    const names = traits.filter((trait) => outcomeOf(trait) === outcome).map(({ name }) => quoted(name));
    return names.length > 0 ? [`For ${listed(names, names.length)}, ${step}`] : [];
  });
}

/** Without a correlation, every figure of a trait's table would be blank. */
export const hasScores = ({ methods }: TraitValidation): boolean =>
  methods.some(({ correlation }) => !Number.isNaN(correlation));

/** Bias and dispersion need breeding values, which the analyst's own program does not report. */
export function hasBreedingValues({ methods }: TraitValidation): boolean {
  return methods.some(({ bias }) => !Number.isNaN(bias));
}

export interface ScoreColumn {
  readonly heading: string;
  /** By method. */
  readonly cells: readonly string[];
}

/** The methods' names, the columns that say what each gains, and those that check it. */
export function scoreColumns(trait: TraitValidation): {
  names: ScoreColumn;
  gains: ScoreColumn[];
  checks: ScoreColumn[];
} {
  const { methods } = trait;
  const column = (heading: string, cell: (result: MethodResult) => string): ScoreColumn => ({
    heading,
    cells: methods.map(cell),
  });
  const compared: typeof column = (heading, cell) =>
    column(heading, (result) => (result.method === "unweighted" ? "" : cell(result)));
  const signed = (value: number, places: number): string =>
    `${value >= 0.5 * 10 ** -places ? "+" : ""}${decimals(value, places)}`;
  const withError = (value: number, error: number, places: number): string =>
    signed(value, places) + (Number.isFinite(error) ? ` ± ${decimals(error, places)}` : "");
  const unitPlaces = placesFor(
    Math.max(...methods.map(({ bestFifthGain }) => bestFifthGain.standardError || 0)),
  );
  const stability = [
    column("Bias", ({ bias }) => figure(bias, 2)),
    column("Dispersion", ({ dispersion }) => decimals(dispersion, 3)),
  ];
  return {
    names: column("Method", ({ method }) => method),
    gains: [
      compared("Verdict", ({ verdict }) => verdict),
      compared("Gain, %", ({ gain, gainSe }) => withError(gain, gainSe, 2)),
      compared("Unclipped, %", ({ unclippedGain: one }) => withError(one.estimate, one.standardError, 2)),
      compared("Gain, units", ({ bestFifthGain: one }) =>
        withError(one.estimate, one.standardError, unitPlaces),
      ),
    ],
    checks: [
      column("Correlation", ({ correlation }) => decimals(correlation, 4)),
      column("Slope", ({ slope }) => decimals(slope.estimate, 2)),
      ...(hasBreedingValues(trait) ? stability : []),
    ],
  };
}

export function rowsOf(columns: readonly ScoreColumn[]): string[][] {
  return columns[0].cells.map((_, row) => columns.map(({ cells }) => cells[row]));
}
