import { basename } from "node:path";
import { describeMethod } from "../weighting/describe-method.js";
import { extentOf } from "../base/statistics/extent.js";
import { counted, formatCount } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import type { FittedSeries } from "../weighting/process/process-fits.js";
import { BASELINE, varianceModel } from "../weighting/process/models.js";
import { verdictCaveat, weightingVerdict } from "../weighting/process/verdict.js";
import { dateText, rounded } from "./display.js";
import { html, type Html } from "./html.js";
import { rankingSentence } from "./rankings.js";
import { followsHerdsAlone } from "./weight-sources.js";

export function summarySection(results: RunResults): Html {
  const { records, weighting, rerankings, settings, warnings, notices } = results;
  const findings = records.traits.map(({ name }, trait) => {
    const reranking = rerankings?.find((one) => one.trait === name);
    const series = weighting.series.filter((one) => one.trait === trait);
    return html`<div>
      <dt>${name}</dt>
      <dd>
        <p>${flaggedSentence(series, settings.level)}</p>
        <p><i>Held-out records:</i> ${withOptions(weightingVerdict(weighting.traits[trait].comparison))}</p>
        <p><i>The weights assume:</i> ${describeMethod(weighting.traits[trait])}</p>
        ${reranking !== undefined && html`<p>${rankingSentence(reranking)}</p>`}
      </dd>
    </div>`;
  });
  const warningItems = warnings.map(
    ({ message, remedy }) => html`<li><strong>${message}</strong>${withOptions(remedy)}</li>`,
  );
  return html`<section id="summary">
    <h2>Summary</h2>
    <p class="lead">${whatWasRead(results)}</p>
    <p>${withOptions(whatWasDone(results))}</p>
    <dl class="findings">${findings}</dl>
    <p>${withOptions(verdictCaveat(settings))}</p>
    ${
      warnings.length === 0
        ? html`<p>There were no warnings.</p>`
        : html`<h3>${counted(warnings.length, "warning")}</h3>
            <ul class="warnings">
              ${warningItems}
            </ul>`
    }
    <ul class="notices note">
      ${notices.map((notice) => html`<li>${withOptions(notice)}</li>`)}
    </ul>
  </section>`;
}

/** Sets the command's options apart from the prose, and keeps a line from breaking inside one. */
function withOptions(text: string): (Html | string)[] {
  return text
    .split(
      /(?<=^|[\s(])(--variance [a-z-]+|--scale (?:population|herd)|--preset auto|--tails heavy|--[a-z][a-z-]*|herdvar validate)/,
    )
    .map((part, k) => (k % 2 === 1 ? html`<code class="option">${part}</code>` : part));
}

function whatWasRead({ records, settings }: RunResults): string {
  const { days, kind } = records.date;
  const { least: first, most: last } = extentOf(days);
  const date = (day: number): string => dateText(day, kind);
  const dated =
    first > last ? "without dates" : `dated ${date(first)}${first < last ? ` to ${date(last)}` : ""}`;
  const herds = counted(records.herd.labels.size, "herd");
  const traits = counted(records.traits.length, "trait");
  return `herdvar read ${counted(records.count, "record")} of ${traits} in ${herds}, ${dated}, from ${basename(settings.records)}.`;
}

function whatWasDone({ settings, weighting, residualsFrom, r0Estimated }: RunResults): string {
  const residuals = {
    records: "The residuals came with the records.",
    "residual-file": `The residuals came from ${basename(settings.residualFile ?? "")}.`,
    solved: "The residuals came from solving the animal model without weights.",
  }[residualsFrom];
  const test =
    settings.test === "lm" ? "the LM test of Cantet et al. (2007)" : "a test that is robust to heavy tails";
  return [
    residuals,
    `A herd is flagged when ${test} finds, at the ${rounded(100 * settings.level, 6)}% level, that its residual variance changes over time.`,
    settings.automatic.length > 0
      ? "--preset auto chose from the data what each trait's weights allow for."
      : weighting.traits.every(followsHerdsAlone) &&
        varianceModel(settings.variance).describe(settings.order),
    settings.scale === "herd"
      ? "Weights are scaled within each herd, so they ignore differences between herds."
      : weighting.traits.every(({ choice }) => choice.variance !== BASELINE) &&
        "A herd that is more variable than the rest gets lower weights.",
    r0Estimated && "No residual covariance matrix (R0) was given, so it was estimated from the residuals.",
  ]
    .filter(Boolean)
    .join(" ");
}

function flaggedSentence(series: readonly FittedSeries[], level: number): Html {
  const count = (has: (one: FittedSeries) => boolean): number =>
    series.reduce((sum, one) => sum + Number(has(one)), 0);
  const tested = count(({ p }) => !Number.isNaN(p));
  const flagged = count((one) => one.flagged);
  const discoveries = count(({ q }) => q < level);
  const exceptions = (
    [
      [count(({ status }) => status === "too-few-records"), "had too few records to test"],
      [count(({ status }) => status === "no-variation"), "had residuals that do not vary"],
      [count(({ status }) => status === "failed"), "could not be fitted"],
    ] as const
  ).flatMap(([herds, what]) => (herds > 0 ? [` ${counted(herds, "herd")} ${what}.`] : []));
  if (tested === 0) return html`<strong>No herd could be tested.</strong>${exceptions}`;

  const expected = tested * level;
  const byChance = expected < 10 ? String(rounded(expected, 2)) : formatCount(Math.round(expected));
  const headline = `${formatCount(flagged)} of ${counted(tested, "herd")} tested ${flagged === 1 ? "is" : "are"} flagged;`;
  const standOut = `${discoveries === 0 ? "none" : formatCount(discoveries)} ${discoveries > 1 ? "remain" : "remains"} significant`;
  const allowing =
    flagged > 0 && tested > 1 && ` After adjusting for the number of herds tested, ${standOut}.`;
  return html`<strong>${headline}</strong> chance alone would flag about ${byChance}.${allowing}${exceptions}`;
}
