import type { Records } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import { quoted } from "../base/messages/phrases.js";
import { median } from "../base/statistics/median.js";
import { dateLabels } from "../files/output/date-labels.js";
import type { ExplainedTrait } from "../files/stored/explain-file.js";
import type { TraitChanges } from "../files/output/run-results.js";
import { changesByHerd, overAllHerds } from "../changes/moved-weights.js";
import { inPresentOrder, matchRecords } from "../changes/match-records.js";
import { reasonsToRefit, type Renewable } from "../changes/still-fit.js";
import type { Weighting } from "../weighting/results/weighed-trait.js";
import type { Earlier } from "./previous.js";

/** What has changed in each trait since the earlier run. Warns if the estimates that were kept no longer fit. */
export function changesSince(
  earlier: Earlier,
  records: Records,
  weighting: Weighting,
  feedback: Feedback,
): TraitChanges[] | undefined {
  const { weights, explained } = earlier;
  if (weights === undefined) return undefined;
  const keys = { ...records, date: dateLabels(records.date) };
  const matches = matchRecords(keys, weights);
  // weights.csv may have been sorted since, so this file has its own matches.
  const explainedMatches =
    explained && matchRecords(keys, { ...explained, date: dateLabels(explained.date) });

  return records.traits.map((columns, j) => {
    const weighed = weighting.traits[j];
    const { weight } = weighed;
    const previousWeight = inPresentOrder(weights.weights[j], matches);
    const herds = changesByHerd(
      { herd: records.herd, weight },
      { herd: weights.herd, weight: weights.weights[j] },
      previousWeight,
    );
    const known = explained && explainedMatches && history(columns, explained.traits[j], explainedMatches);
    const unseen = new Uint8Array(records.count).map((_, row) =>
      Number(
        weight[row] > 0 &&
          (!(previousWeight[row] > 0) || known?.corrected[row] === 1 || known?.unseen?.[row] === 1),
      ),
    );
    const refit = reasonsToRefit(records, j, weighed, unseen, renewable(earlier, j));
    const counts = overAllHerds(herds);
    if (counts.newRecords === counts.records && counts.droppedRecords > 0) {
      feedback.warn({
        code: "no-records-in-common",
        message: `No record of ${quoted(columns.name)} has the animal, herd and date of one in ${earlier.folder}.`,
        remedy:
          "Check that --previous names results for this population, and that IDs and dates are written as they were then.",
      });
    }
    if (refit.length > 0) {
      feedback.warn({
        code: "fresh-run-due",
        message: `The estimates kept for ${quoted(columns.name)} no longer fit: ${refit.join("; ")}.`,
        remedy:
          "Check the new records. If they are right, a fresh run is due: run once without --previous, with covariances that suit today's records.",
      });
    }
    const correctedRecords = known?.corrected.reduce((sum, one) => sum + one, 0);
    return { ...counts, correctedRecords, herds, refit, previousWeight, unseen };
  });
}

/**
 * Which old records have another value now, and which the estimates had not seen even then. Residuals move a little with
 * every evaluation, so a trait without phenotypes counts only those that moved by more than their median size.
 */
function history(
  { phenotype, residual }: Records["traits"][number],
  then: ExplainedTrait,
  matches: Int32Array,
): { readonly corrected: Float64Array; readonly unseen?: Float64Array } {
  const [now, was, margin] =
    phenotype && then.phenotype
      ? [phenotype, then.phenotype, 0]
      : [
          residual,
          then.residual,
          median(new Float64Array(then.residual).map(Math.abs).filter((size) => size > 0)),
        ];
  return {
    corrected: inPresentOrder(was, matches).map((value, row) => Number(Math.abs(now[row] - value) > margin)),
    unseen: then.unseen && inPresentOrder(then.unseen, matches),
  };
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
