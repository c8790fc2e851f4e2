import { total } from "../base/algebra/dense.js";
import { withResiduals, type Records } from "../base/columns/records.js";
import { recordFeedback, type RecordedFeedback } from "../base/messages/feedback.js";
import { quoted } from "../base/messages/phrases.js";
import { dateLabels } from "../files/output/date-labels.js";
import type { PreviousRun, TraitChanges } from "../files/output/run-results.js";
import { correctionsOf, type Corrections } from "../changes/corrected-records.js";
import { bestRatioSince, changeOfFit, covarianceFits } from "../changes/covariance-fit.js";
import { changesByHerd, overAllHerds } from "../changes/moved-weights.js";
import { inPresentOrder, matchRecords } from "../changes/match-records.js";
import { NewWarnings } from "../changes/new-warnings.js";
import { reasonsToRefit, type Renewable } from "../changes/still-fit.js";
import { looksPrecise, type Alert } from "../screening/alerts/alert.js";
import { estimateResiduals } from "../weighting/residual-matrix/residual-covariances.js";
import type { Weighting } from "../weighting/results/weighed-trait.js";
import { withGivenWeightsApplied } from "../weighting/first-look.js";
import type { Earlier, EarlierHistory } from "./previous.js";

/** What the earlier run knew of one trait's records, in their present order. */
interface Known extends Partial<Corrections> {
  /** NaN for a record that is new. */
  readonly previousWeight: Float64Array;
  /** 1 for a record that the kept estimates had not seen even then. */
  readonly unseen?: Float64Array;
}

/** Sets a run against the one that it carries on from: `match` when the records are read, and `compare` when they are weighed. */
export class SincePrevious {
  private readonly warnings: NewWarnings;
  private known: readonly Known[] = [];

  constructor(
    private readonly earlier: Earlier,
    listener: RecordedFeedback,
  ) {
    const traits = earlier.settings.traits.map(({ name }) => name);
    this.warnings = new NewWarnings(earlier.history?.warnings ?? [], traits, listener);
  }

  /** What the run is to speak to, so that its warnings count what is new. */
  get feedback(): RecordedFeedback {
    return this.warnings.feedback;
  }

  match(records: Records): void {
    const { history } = this.earlier;
    if (history === undefined) return;
    const { weights, explained } = history;
    const keys = { ...records, date: dateLabels(records.date) };
    const matches = matchRecords(
      keys,
      explained ? { ...explained, date: dateLabels(explained.date) } : weights,
    );
    this.known = records.traits.map((_, j) => {
      const then = explained?.traits[j];
      return {
        previousWeight: inPresentOrder(then?.weight ?? weights.weights[j], matches),
        unseen: then?.unseen && inPresentOrder(then.unseen, matches),
        ...(then && correctionsOf(records, j, then, explained.causeColumns ?? [], matches)),
      };
    });
    const isNew = (row: number): boolean =>
      this.known.some(
        (known, j) => !Number.isNaN(records.traits[j].residual[row]) && isNewOrCorrected(known, row),
      );
    this.warnings.records = { isNew, line: records.line };
  }

  /** Warns if the estimates that were kept no longer fit. */
  compare(records: Records, weighting: Weighting): PreviousRun {
    const { folder, sha256, kept, history } = this.earlier;
    const { all, standing } = this.warnings;
    const changes = history && this.changes(records, weighting, history);
    return { folder, sha256, kept, changes, allWarnings: all, standingWarnings: standing };
  }

  private changes(records: Records, weighting: Weighting, history: EarlierHistory): TraitChanges[] {
    const { earlier, feedback } = this;
    const { weights, run } = history;
    const trusted = withoutDoubtful(records, weighting.alerts);
    const matrices = judgeMatrices(earlier, history, trusted, weighting);
    return records.traits.map(({ name }, j) => {
      const [weighed, known] = [weighting.traits[j], this.known[j]];
      const { weight } = weighed;
      const { previousWeight, corrected } = known;
      const herds = changesByHerd(
        { herd: records.herd, weight },
        { herd: weights.herd, weight: weights.weights[j] },
        previousWeight,
      );
      const unseen = new Uint8Array(records.count).map((_, row) =>
        Number(weight[row] > 0 && (isNewOrCorrected(known, row) || known.unseen?.[row] === 1)),
      );
      // The effects stay with the wrong codes until a fresh run, though later months see no further change.
      const recoded = [...new Set([run.previous?.traits?.[j].recoded ?? [], known.recoded ?? []].flat())];
      const refit = [
        ...recoded.map((cause) => `old records have other codes of ${quoted(cause)} than they had`),
        ...reasonsToRefit(trusted, j, weighed, unseen, renewable(earlier, j)),
        ...[matrices[j].reason ?? []].flat(),
      ];
      const counts = overAllHerds(herds);
      if (counts.newRecords === counts.records && counts.droppedRecords > 0) {
        feedback.warn({
          code: "no-records-in-common",
          message: `No record of ${quoted(name)} has the animal, herd and date of one in ${earlier.folder}.`,
          remedy:
            "Check that --previous names results for this population, and that IDs and dates are written as they were then.",
        });
      }
      if (refit.length > 0) {
        feedback.warn({
          code: "fresh-run-due",
          message: `The estimates kept for ${quoted(name)} no longer fit: ${refit.join("; ")}.`,
          remedy:
            "Check the new and corrected records. If they are right, a fresh run is due: run once without --previous, with covariances that suit today's records.",
        });
      }
      const correctedRecords = corrected && total(corrected);
      const { covarianceRatio } = matrices[j];
      return { ...counts, correctedRecords, herds, refit, recoded, covarianceRatio, previousWeight, unseen };
    });
  }
}

const isNewOrCorrected = ({ previousWeight, corrected }: Known, row: number): boolean =>
  !(previousWeight[row] > 0) || corrected?.[row] === 1;

/** Records that were guessed, copied or mixed up have an alert of their own. A fresh run would only learn from them. */
function withoutDoubtful(records: Records, alerts: readonly Alert[]): Records {
  const doubtful = alerts.filter((alert) => looksPrecise(alert) || alert.kind === "unrelated");
  if (doubtful.length === 0) return records;
  const residuals = records.traits.map(({ residual }) => residual.slice());
  for (const { trait, rows } of doubtful) for (const row of rows) residuals[trait][row] = NaN;
  return withResiduals(records, residuals);
}

/** By trait: why its kept covariances no longer fit, if they do not, and the ratio by which later months will judge that. */
function judgeMatrices(
  { settings, r0 }: Earlier,
  { run, explained }: EarlierHistory,
  records: Records,
  weighting: Weighting,
): { reason?: string; covarianceRatio?: number }[] {
  if (settings.covariances.residual === undefined) {
    // The kept matrix is the residuals' own, which a fresh run would take again. If they have grown, the new records show it.
    const { variances } = estimateResiduals(
      withGivenWeightsApplied(records),
      recordFeedback(),
      weighting.series,
    );
    return records.traits.map(({ residual }, j) => {
      const degreesOfFreedom = residual.reduce((count, e) => count + Number(!Number.isNaN(e)), 0);
      return {
        reason: changeOfFit({ ratio: variances[j] / r0[j][j], withoutOutliers: 0, degreesOfFreedom }, 1),
      };
    });
  }
  const otherEffects = settings.traits.map(
    ({ fixed, covariates }) =>
      covariates.length + total(fixed.map((name) => (records.classes.get(name)?.labels.size ?? 1) - 1)),
  );
  const now = covarianceFits(
    records.traits.map(({ phenotype, residual, weight: given, group }, j) => ({
      phenotype,
      residual,
      given,
      group: group?.codes,
      outliers: weighting.outliers.filter(({ trait }) => trait === j).map(({ row }) => row),
      otherEffects: otherEffects[j],
    })),
    settings.covariances.residual,
  );
  const kept = now.map((_, j) => run.previous?.traits?.[j].covarianceRatio ?? undefined);
  const lastMonth =
    explained && kept.includes(undefined)
      ? covarianceFits(
          explained.traits.map((trait, j) => ({ ...trait, otherEffects: otherEffects[j] })),
          settings.covariances.residual,
        )
      : [];
  return now.map((fit, j) => {
    if (fit === undefined) return {};
    const best = kept[j] ?? (lastMonth[j] ?? fit).ratio;
    return { reason: changeOfFit(fit, best), covarianceRatio: bestRatioSince(fit, best) };
  });
}

function renewable({ settings, kept }: Earlier, trait: number): Renewable {
  const { automatic, tails, geneticScale, covariances } = settings;
  const { causes = [], smoothing } = kept[trait];
  const { fixed, covariates } = settings.traits[trait];
  const keptOf = (kind: string): string[] =>
    causes.filter((cause) => cause.kind === kind).map(({ name }) => name);
  const choosesCauses = automatic.includes("causes");
  const hasTails = tails === "heavy" || automatic.includes("tails");
  return {
    hasEstimates:
      automatic.length + causes.length > 0 ||
      hasTails ||
      !!smoothing ||
      geneticScale === "estimate" ||
      !covariances.residual,
    causes: {
      classes: [...keptOf("class"), ...(choosesCauses ? fixed : [])],
      covariates: [...keptOf("covariate"), ...(choosesCauses ? covariates : [])],
    },
    tails: hasTails,
  };
}
