import type { MethodName } from "../../validation/methods.js";
import type { TraitValidation } from "../../validation/validate.js";
import { counted } from "../../base/messages/phrases.js";
import type { ValidationResults } from "../../files/output/validation-tables.js";
import { DEFAULT_METHOD, methodOf, type Method, type Settings } from "../../base/settings/settings.js";
import { Html, html, table, prose } from "../html.js";
import { pageByTrait } from "../trait-page.js";
import { gainCharts } from "./charts.js";
import { fairnessCharts } from "./fairness-charts.js";
import { describeVerdict } from "./findings.js";
import {
  describeOtherMethod,
  describeSplit,
  hasBreedingValues,
  hasScores,
  nextSteps,
  rowsOf,
  scoreColumns,
  type ScoreColumn,
} from "./wording.js";

const TITLE = "Does weighting predict better?";

const METHODS: Record<MethodName, string> = {
  unweighted: "The evaluation as it stands, with only the weights that it already has, if any.",
  "herd-year":
    "Each herd and year has a residual variance of its own, shrunk towards the herd's. This is the usual practice.",
  garch:
    "Each herd has its own variance. Where a test finds that it changes, it follows the herd's recent records.",
  smooth: "Each herd's variance follows a smooth curve over time.",
  auto: "The data decide, for each trait, what variance depends on, whether records with very large residuals count for less, and whether genetic variance moves too.",
  configured: "The analyst's own settings.",
};

/** `validation.html`: one page, without scripts, that needs no network. The same results give the same bytes. */
export function validationPage(results: ValidationResults): string {
  return pageByTrait(
    { ...results, records: results.settings.records, title: TITLE },
    html`${summarySection(results)}${results.traits.map(traitSection)}${readingSection(results)}`,
  );
}

function summarySection(results: ValidationResults): Html {
  const { traits, warnings } = results;
  const findings = traits.map(
    (trait) =>
      html`<div>
        <dt>${trait.name}</dt>
        <dd>${describeVerdict(trait).map((sentence) => html`<p>${prose(sentence)}</p>`)}</dd>
      </div>`,
  );
  const cautions = warnings.map(({ message, remedy }) => html`<li><strong>${message}</strong>${remedy}</li>`);
  const otherMethod = describeOtherMethod(results);
  return html`<section id="summary">
    <h2>Summary</h2>
    <p class="lead">
      Weighting gives noisy records less say in a genetic evaluation. It is worth having if the evaluation
      then predicts records that it has not seen better than before.
    </p>
    <p>${describeSplit(results)} ${describeEvaluation(results)}</p>
    ${otherMethod !== undefined && html`<p><strong>${prose(otherMethod)}</strong></p>`}
    <dl class="findings">${findings}</dl>
    ${
      cautions.length > 0 &&
      html`<ul class="warnings">
        ${cautions}
      </ul>`
    }
    <h3>What to do next</h3>
    <ul id="next">
      ${nextSteps(results).map((step) => html`<li>${prose(step)}</li>`)}
    </ul>
  </section>`;
}

function describeEvaluation({ settings, isEstimated }: ValidationResults): string {
  if (settings.solverCommand !== undefined) return "The predictions come from the analyst's own solver.";
  return isEstimated
    ? "The covariances were estimated once, from all the records and without herdvar's weights, and are the same for every method."
    : "";
}

function traitSection(trait: TraitValidation, j: number): Html {
  const { name, judged } = trait;
  const { names, gains, checks } = scoreColumns(trait);
  const headings = (columns: readonly ScoreColumn[]): string[] => columns.map(({ heading }) => heading);
  const [ofGains, ofChecks] = [gains, checks].map((columns) => [names, ...columns]);
  const scores = html`${gainCharts(trait)} ${table(headings(ofGains), rowsOf(ofGains).slice(1), 2)}
    <p class="note">
      With standard errors, from ${counted(judged.n, "held-out record")} with a held-out contemporary.
    </p>`;
  return html`<section id="trait-${j + 1}">
    <div class="together">
      <h2>${name}</h2>
      <p>${prose(describeVerdict(trait)[0])}</p>
      ${hasScores(trait) && scores}
    </div>
    ${hasScores(trait) && html`<div class="together">${table(headings(ofChecks), rowsOf(ofChecks))}</div>`}
    ${fairnessCharts(trait)}
  </section>`;
}

function readingSection({ traits, settings }: ValidationResults): Html {
  const [{ methods, judged }] = traits;
  const rows = methods.map(({ method }) => [
    html`<span style="white-space: nowrap">${method}</span>`,
    method === "configured" ? `${METHODS[method]} ${describeSettings(settings)}` : METHODS[method],
  ]);
  return html`<section id="reading">
    <h2>How to read this page</h2>
    ${table(["Method", "What it assumes"], rows, 2)}
    <p>
      <strong>Correlation.</strong> Each method did its whole job without the held-out records. Its
      predictions were then correlated with those records within contemporary groups, after taking out the
      fixed effects and limiting extreme records. A single record is mostly noise, so this is far below the
      accuracy of the breeding values. It counts only the ranking of contemporaries, and with repeated records
      it judges an animal's lasting merit, not its breeding value alone.
    </p>
    <p>
      <strong>Gain and verdict.</strong> The gain is the percentage by which a method's correlation exceeds
      the unweighted one. A method is called better or worse only if a 95% interval excludes zero. The summary
      is about <em>${judged.method}</em>, which was named beforehand, because the best of several methods
      looks better than it is.
    </p>
    <p>
      <strong>Gain in units.</strong> Each method picks the best fifth of every group of held-out
      contemporaries. This is how much better the records of its pick are than those of the unweighted pick,
      in the trait's own units. It is less certain than the percentage, because only the animals on which the
      two disagree count.
    </p>
    <p>
      <strong>Unclipped gain and slope</strong> come from the regression of held-out records on predictions,
      with extreme records left as they are. A clear loss there also makes a method worse: it discards what
      extreme records say about their animals. The slope should be near 1; above 1, the predictions are shrunk
      too far.
    </p>
    ${traits.some(hasBreedingValues) && BREEDING_VALUE_NOTES}
  </section>`;
}

const BREEDING_VALUE_NOTES = html`<p>
    <strong>Bias and dispersion</strong> (Legarra and Reverter 2018) compare the held-out animals' breeding
    values before and after their records were added. Bias is in the trait's units and should be near 0; above
    0, the animals were overrated at first. Dispersion should be near 1; below 1, their breeding values were
    spread too widely.
  </p>
  <p>
    <strong>Fairness</strong> is shown for the evaluation of all records. Herds are put in three classes by
    their residual variance. Without weights, the most variable herds tend to supply too many of the top
    animals. Mendelian sampling is an animal's breeding value less the mean of its parents'; its spread is
    given relative to that of true Mendelian sampling. It should not rise with the herd's variance, or drift
    over the years. Classes need not come out level: noisier records tell less about an animal, and genetic
    progress favours the young.
  </p>`;

/** The settings that differ from the defaults, as a configuration would give them. */
function describeSettings(settings: Settings): string {
  const { automatic, useGroups, ...method } = methodOf(settings);
  const own = Object.entries(method).filter(
    ([key, value]) => String(value) !== String(DEFAULT_METHOD[key as keyof Method]),
  );
  const ofTraits = settings.traits.flatMap((trait) =>
    (["varianceBy", "varianceCovariates"] as const).flatMap((key) =>
      trait[key]?.length ? [[`${key} of ${trait.name}`, trait[key]]] : [],
    ),
  );
  const preset = automatic.length > 0 ? [["preset", "auto"]] : useGroups ? [] : [["preset", "paper"]];
  return `${[...preset, ...own, ...ofTraits].map(([key, value]) => `${String(key)}: ${String(value)}`).join("; ")}.`;
}
