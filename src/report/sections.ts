import { Document, isMap, isSeq, visit } from "yaml";
import { counted, formatCount } from "../messages/phrases.js";
import type { RunResults } from "../output/run-results.js";
import { HIGHEST_RELATIVE_VARIANCE, LOWEST_RELATIVE_VARIANCE } from "../variance/herd-level.js";
import { figure } from "./display.js";
import { html, table, type Html } from "./html.js";
import type { WeightSpread } from "./weight-spread.js";

// The page's script fills the empty elements that have an id.

export function comparisonSection(): Html {
  return html`<section id="comparison" class="together">
    <h2>Does weighting pay?</h2>
    <p class="explains">
      Each kind of variance was asked to predict squared residuals that it had not used. The gain is in
      log-likelihood over one variance for all records: further right is better. Lines reach two standard
      errors each way.
    </p>
    <div class="thirds" id="comparison-plots"></div>
  </section>`;
}

export function herdsSection({ records }: RunResults, listedHerds: number): Html {
  const herds = records.herd.labels.size;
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
      Where residual variance changes over time.
      <span class="on-screen">Choose a cell or a point to see its plots.</span>
    </p>
    <div id="herd-grid" class="scrolls"></div>
    <div class="together">
      <h3>How herds differ in level</h3>
      <p class="note">Each point is a herd: ● flagged, ○ not flagged. Small herds scatter more by chance.</p>
      <div class="thirds" id="herd-levels"></div>
    </div>
  </section>`;
}

export function tableSection({ settings }: RunResults): Html {
  return html`<section id="tests">
    <h2>Tests and fits</h2>
    <p class="explains">
      A row for each herd and trait. LM is the test of Cantet et al.
      (2007)${settings.test === "lm" ? ", and sets the flag" : "; p belongs to the robust test, and sets the flag"}.
      q is the false discovery rate among a trait's herds. A normal distribution has kurtosis 3. Estimates
      stand above their standard errors.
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
      Status: <i>converged</i> is an ordinary fit; <i>boundary</i> has a parameter on its bound, with no
      standard error; <i>constant</i> means that no fit beats constant variance; <i>too-few-records</i> (under
      ${formatCount(settings.minRecords)}) and <i>no-variation</i> were not tested; <i>failed</i> found no
      usable maximum. fits.csv has every row in full.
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
        >Against
        <select id="chosen-axis">
          <option value="date">birth date</option>
          <option value="order">order of birth</option>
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
  // A variance held high is a weight held low.
  const rows = spreads.map(({ count, fiveFigures }, j) => [
    records.traits[j].name,
    formatCount(count),
    ...fiveFigures.map((weight) => (count > 0 ? weight.toFixed(2) : figure(null))),
    formatCount(weighting.traits[j].heldHigh),
    formatCount(weighting.traits[j].heldLow),
  ]);
  return html`<section id="weights" class="together">
    <h2>Weights</h2>
    <p class="explains">
      A record of weight 2 has half the usual residual variance, and counts for more in the evaluation.
      Weights are held between ${least} and ${most}.
    </p>
    <div class="thirds" id="weight-plots"></div>
    ${table(headings, rows)}
  </section>`;
}

export function repeatSection({ version, sources, configuration }: RunResults): Html {
  const files = sources.map(({ role, path, sha256 }) => [role, path, html`<code>${sha256}</code>`]);
  return html`<section id="repeat" class="together">
    <h2>Repeating this run</h2>
    <p>
      Made by herdvar ${version} from ${counted(sources.length, "file")}. Save the settings below as
      herdvar.yaml, and run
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
