import { total } from "../../base/algebra/dense.js";
import { counted, formatCount } from "../../base/messages/phrases.js";
import { componentsOf, type UniformityResults } from "../../files/output/uniformity-tables.js";
import { changeInProgeny, type RankedSire, type SireRanking } from "../../uniformity/sires.js";
import type { TraitUniformity } from "../../uniformity/uniformity.js";
import { sdOf } from "../../uniformity/variance-model.js";
import { decimals, NO_FIGURE, probability } from "../display.js";
import { html, id, prose, table, type Html } from "../html.js";
import { pageByTrait } from "../trait-page.js";
import { intervalChart, levelChart } from "./charts.js";
import { describeUniformity } from "./findings.js";

const TITLE = "Is uniformity inherited?";
/** From each end of the ranking. */
const SIRES_SHOWN = 10;
const SIRE_COLUMNS = [
  "Sire",
  "Progeny",
  "Reliability",
  "Progeny's variance",
  "95% interval",
  "At an equal level",
];

/** `uniformity.html`: one page, without scripts, that needs no network. */
export function uniformityPage(results: UniformityResults): string {
  return pageByTrait(
    { ...results, title: TITLE },
    html`${summarySection(results)}${results.traits.map(traitSection)}${readingSection(results)}`,
  );
}

function summarySection({ traits, dateKind, warnings }: UniformityResults): Html {
  const findings = traits.map((trait) => {
    const [verdict, ...rest] = describeUniformity(trait, dateKind);
    return html`<div>
      <dt>${trait.name}</dt>
      <dd>
        <p><strong>${verdict}</strong></p>
        ${rest.map((sentence) => html`<p>${sentence}</p>`)}
      </dd>
    </div>`;
  });
  const cautions = warnings.map(
    ({ message, remedy }) => html`<li><strong>${prose(message)}</strong>${prose(remedy)}</li>`,
  );
  return html`<section id="summary">
    <h2>Summary</h2>
    <dl class="findings">${findings}</dl>
    ${
      cautions.length > 0 &&
      html`<ul class="warnings">
        ${cautions}
      </ul>`
    }
  </section>`;
}

function traitSection(trait: TraitUniformity, j: number): Html {
  const { name, ranking, values } = trait;
  const rows = componentsOf(trait).map((component) => {
    const { sd, se } = sdOf(component);
    const { effect, p } = component;
    return [effect, decimals(sd, 3), decimals(se, 3), Number.isNaN(p) ? NO_FIGURE : probability(p)];
  });
  const animals = values.records.filter((count) => count > 0).length;
  return html`<section id="trait-${j + 1}">
    <h2>${name}</h2>
    ${(ranking && sireParts(name, ranking)) || false}
    <div class="together">
      <h3>What ln(variance) depends on</h3>
      ${table(["Effect", "SD", "SE", "p"], rows)}
      <p class="note">From ${counted(total(values.records), "record")} of ${counted(animals, "animal")}.</p>
    </div>
  </section>`;
}

function sireParts(name: string, { sires, fewestProgeny, correlationWithLevel }: SireRanking): Html {
  const sets =
    sires.length > 2 * SIRES_SHOWN ? [sires.slice(0, SIRES_SHOWN), sires.slice(-SIRES_SHOWN)] : [sires];
  const which =
    sets.length > 1 ? `The ${SIRES_SHOWN} steadiest and the ${SIRES_SHOWN} least steady of the` : "The";
  const hasLevel = Number.isFinite(correlationWithLevel);
  return html`<div class="together">
      <h3>Sires</h3>
      <p>
        ${which} ${counted(sires.length, "sire")} with ${fewestProgeny} or more recorded progeny. A grey
        interval holds the average.
      </p>
      ${intervalChart(sets)}
    </div>
    <div class="together">${table(SIRE_COLUMNS, sets.flat().map(sireRow))}</div>
    ${
      hasLevel &&
      html`<div class="together">
        <h3>Steadiness against level</h3>
        <p>
          The sires' values for variance and for ${name} have a correlation of
          ${decimals(correlationWithLevel, 2)}. Above 0, a higher level goes with more variable records.
        </p>
        ${levelChart(name, sires)}
      </div>`
    }`;
}

function sireRow({
  id: name,
  progeny,
  reliability,
  value,
  margin,
  atSameLevel,
}: RankedSire): (Html | string)[] {
  const change = (of: number): string =>
    Number.isNaN(of) ? NO_FIGURE : `${decimals(100 * changeInProgeny(of), 0).replace(/^[1-9]/, "+$&")}%`;
  return [
    id(name),
    formatCount(progeny),
    decimals(reliability, 2),
    change(value),
    `${change(value - margin)} to ${change(value + margin)}`,
    change(atSameLevel),
  ];
}

function readingSection({ notices }: UniformityResults): Html {
  return html`<section id="reading">
    <h2>How to read this page</h2>
    <p>
      <strong>Uniformity</strong> is how closely an animal's repeated records keep to what the evaluation
      expects of them. Its breeding value is for the logarithm of the residual variance, so lower is steadier.
      A sire passes on half: a value of −0.2 gives his progeny 10% less variance, or 5% less standard
      deviation. <code>uniformity.csv</code> has the value of every animal.
    </p>
    <p>
      <strong>At an equal level</strong> is a second fit, among animals whose parents have the same mean
      breeding value for the trait. What is left there is more than the rule that larger values vary more.
    </p>
    <p>
      <strong>The other effects</strong> keep what is not inherited out of the breeding values. Sire by herd
      takes up what half-sibs share within a herd, such as a noisy pen. The animal's permanent effect also
      takes up heavy tails and errors of fitting, so it is no measure of biology.
    </p>
    <p>
      <strong>The slope</strong> checks the values on about the latest third of the records, which were left
      out of them. The variances of the model come from all the records. Each ± is one standard error.
    </p>
    <ul class="notices note">
      ${notices.map((notice) => html`<li>${prose(notice)}</li>`)}
    </ul>
  </section>`;
}
