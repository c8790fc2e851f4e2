import { Document, isMap, isSeq, visit } from "yaml";
import { counted, formatCount } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import { HIGHEST_RELATIVE_VARIANCE, LOWEST_RELATIVE_VARIANCE } from "../weighting/constants.js";
import { varianceModel } from "../weighting/process/models.js";
import { figure } from "./display.js";
import { html, table, type Html } from "./html.js";
import { clearedSentence } from "./weight-sources.js";
import type { WeightSpread } from "./weight-spread.js";

// The page's script fills the empty elements that have an id.

export function comparisonSection(results: RunResults): Html {
  return html`<section id="comparison" class="together">
    <h2>Do variances differ predictably?</h2>
    <p class="explains">
      Four models of residual variance were asked to predict squared residuals that they had not seen: one
      variance for all records, one for each herd, a GARCH process within each herd, and a smooth curve over
      time within each herd. ${clearedSentence(results)} The plots show the log-likelihood that each model
      gains over one variance, so further right is better. Lines reach two standard errors each way. This
      measures how well variances are predicted, and not whether breeding values improve.
    </p>
    <div class="thirds" id="comparison-plots"></div>
  </section>`;
}

export function herdsSection(results: RunResults, listedHerds: number): Html {
  const herds = results.records.herd.labels.size;
  const leftOut =
    listedHerds < herds &&
    html`<p class="note">
      To keep this file small, this section and the next two cover ${formatCount(listedHerds)} of the
      ${formatCount(herds)} herds: those with the strongest evidence, then the largest. fits.csv has them all.
    </p>`;
  return html`<section id="herds">
    <h2>Herds at a glance</h2>
    ${leftOut}
    <p class="explains">
      A herd is flagged for a trait when the test finds that its residual variance changes over time.
      ${clearedSentence(results)}
      <span class="on-screen">Choose a cell or a point to see its plots.</span>
    </p>
    <div id="herd-grid" class="scrolls"></div>
    <div class="together">
      <h3>How variable each herd is</h3>
      <p class="note">
        Each point is one herd's residual standard deviation (SD): ● flagged, ○ not flagged. Small herds
        scatter more by chance.
      </p>
      <div class="thirds" id="herd-levels"></div>
    </div>
  </section>`;
}

export function tableSection({ settings, weighting }: RunResults): Html {
  const onlyDescribes = weighting.traits.some(
    ({ choice }) => varianceModel(choice.variance).family === undefined,
  );
  return html`<section id="tests">
    <h2>Tests and fits</h2>
    <p class="explains">
      There is a row for each herd and trait. <i>Days</i> is the time from its first record to its last.
      <i>Kurtosis</i> is 3 for normal residuals, and more when their tails are heavy. <i>LM</i> is the
      Lagrange multiplier test of Cantet et al. (2007).
      ${settings.test === "lm" ? "Its p-value decides the flag." : html`The flag is decided by <i>p</i>, which comes from a test that heavy tails do not mislead.`}
      <i>q</i> is that p-value adjusted for the number of herds tested (the false discovery rate).
    </p>
    <p class="explains">
      The last columns are the parameters of each herd's fitted process, above their standard errors. In
      GARCH, a record's variance is omega, plus alpha times the last squared residual, plus beta times the
      last variance.
      ${onlyDescribes && "Where a trait's weights come from another model of variance, as the summary says, this fit only describes the herd."}
    </p>
    <div class="controls">
      <label>Search <input id="search" type="search" placeholder="herd, trait or status" /></label>
      <label
        >Trait
        <select id="trait-filter">
          <option value="">all</option>
        </select></label
      >
      <label><input id="flagged-only" type="checkbox" /> Flagged only</label>
    </div>
    <div class="scrolls"><table id="series-table" aria-label="Tests and fits"></table></div>
    <div class="controls">
      <span id="row-count" role="status"></span>
      <button id="previous-rows">Previous</button>
      <button id="next-rows">Next</button>
    </div>
    <p class="note">
      The status <i>converged</i> means an ordinary fit. <i>boundary</i> means that a parameter is at the edge
      of its range, where it has no standard error. <i>constant</i> means that no process fits better than one
      variance, and <i>failed</i> that no usable fit was found. Herds with <i>too-few-records</i> (under
      ${formatCount(settings.minRecords)}) or <i>no-variation</i> were not tested. fits.csv has every row in
      full.
    </p>
  </section>`;
}

export function seriesSection(): Html {
  return html`<section id="series">
    <h2>One herd in detail</h2>
    <div class="controls">
      <label
        >Herd
        <select id="chosen-herd"></select
      ></label>
      <label
        >Trait
        <select id="chosen-trait"></select
      ></label>
      <label
        >Plot against
        <select id="chosen-axis">
          <option value="date">date</option>
          <option value="order">order of the records</option>
        </select></label
      >
      <span class="note on-screen">Point at a record to see its animal.</span>
    </div>
    <h3 id="series-title" tabindex="-1"></h3>
    <p id="series-finding" role="status"></p>
    <div id="series-plots"></div>
  </section>`;
}

export function weightsSection({ records, weighting }: RunResults, spreads: readonly WeightSpread[]): Html {
  const [least, most] = [1 / HIGHEST_RELATIVE_VARIANCE, 1 / LOWEST_RELATIVE_VARIANCE];
  const headings = [
    "Trait",
    "Records",
    "Lowest",
    "5%",
    "Median",
    "95%",
    "Highest",
    `Held at ${least}`,
    `Held at ${most}`,
  ];
  const hasTails = weighting.traits.some(({ tails }) => tails);
  // A variance held high is a weight held low.
  const rows = spreads.map(({ count, fiveFigures }, j) => [
    records.traits[j].name,
    formatCount(count),
    ...fiveFigures.map((weight) => (weight >= 0.0995 ? weight.toFixed(2) : figure(weight, 2))),
    formatCount(weighting.traits[j].heldHigh),
    formatCount(weighting.traits[j].heldLow),
  ]);
  return html`<section id="weights" class="together">
    <h2>Weights</h2>
    <p class="explains">
      These are the weights of weights.csv. A record of weight 2 is treated as having half the usual residual
      variance, so it counts for more in the evaluation. A weight that differences in variance would take
      below ${least} or above ${most} is held at that limit, and the table counts such records.
      ${hasTails && "The factor for heavy tails is applied after that, so final weights can lie outside the limits."}
      ${spreads.some(({ bins }) => bins[0].orLess) && "A bar at 0.01 also counts all lower weights."}
    </p>
    ${
      weighting.traits.some(({ adjusted }) => adjusted) &&
      html`<p class="explains">
        These weights go with the phenotypes as you gave them. Because the genetic standard deviation differs
        between records too, adjusted.csv holds rescaled phenotypes with other weights of their own. Any
        weighted breeding values and exports of this run use that pair, and neither half of it may be used
        alone.
      </p>`
    }
    <div class="thirds" id="weight-plots"></div>
    ${table(headings, rows)}
  </section>`;
}

export function repeatSection({ version, sources, configuration }: RunResults): Html {
  const files = sources.map(({ role, path, sha256 }) => [role, path, html`<code>${sha256}</code>`]);
  return html`<section id="repeat" class="together">
    <h2>Repeating this run</h2>
    <p>
      This report was made by herdvar ${version} from ${counted(sources.length, "file")}. To repeat the run,
      save the settings below as herdvar.yaml, and run
      <code class="option">herdvar run --config herdvar.yaml --out results</code>.
    </p>
    ${table(["Input", "File", "SHA-256"], files, 3)}
    <pre id="settings">${asYaml(configuration)}</pre>
  </section>`;
}

/** Lists go on one line, or a covariance matrix would take a line for each element. */
function asYaml(configuration: RunResults["configuration"]): string {
  const document = new Document(configuration, { aliasDuplicateObjects: false });
  visit(document, {
    Seq: (_, list) => void (list.flow = !list.items.some(isMap)),
    Map: (_, map, path) => void (map.flow = map.items.length === 0 || path.some(isSeq)),
  });
  return document.toString({ flowCollectionPadding: false, lineWidth: 0 });
}
