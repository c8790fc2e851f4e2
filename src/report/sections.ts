import { basename } from "node:path";
import { Document, isMap, isSeq, visit } from "yaml";
import { inWords, counted, formatCount, significant } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import { HIGHEST_RELATIVE_VARIANCE, LOWEST_RELATIVE_VARIANCE } from "../screening/variances/herd-level.js";
import { varianceModel } from "../screening/variances/models.js";
import { weightText } from "./display.js";
import { fold, html, prose, table, type Html } from "./html.js";
import { isFolded, warningList } from "./summary.js";
import type { WeightSpread } from "./weight-spread.js";

// The folded parts of the page. Its script fills the empty elements that have an id. Controls have autocomplete off, or
// after Back a browser would put back their values without telling the script.

export function comparisonSection(): Html {
  return fold(
    "comparison",
    "How well variances can be predicted",
    html`<p class="explains">
        Each model predicted squared residuals that it had not seen. The plots show what each gains over one
        variance for all records, with two standard errors each way. This judges all herds together, so a few
        herds can be flagged even where the gain is small.
      </p>
      <div class="panels" id="comparison-plots"></div>`,
  );
}

export function tableSection(
  { records, settings, tallies, weighting }: RunResults,
  listedHerds: number,
): Html {
  const herds = records.herd.labels.size;
  const counts = tallies.map(({ tested, flagged }, j) => {
    const own = weighting.series.filter(({ trait, n }) => trait === j && n > 0);
    const byChance = tested * settings.level;
    const discoveries = own.filter(({ q }) => q < settings.level).length;
    return [
      records.traits[j].name,
      ...[own.length - tested, tested, flagged.length].map(formatCount),
      byChance < 10 ? significant(byChance, 2) : formatCount(Math.round(byChance)),
      formatCount(discoveries),
    ];
  });
  const test = settings.test === "lm" ? "the LM test of Cantet et al. (2007)" : "a robust test";
  return fold(
    "tests",
    "Tests and fits of every herd",
    html`<p class="explains">
        A herd is flagged when ${test} finds that its variance changes over time (<i>p</i> below
        ${settings.level}). <i>q</i> adjusts <i>p</i> for the number of herds tested. A flag is no alert: the
        variance of sound records changes too, and weights allow for that.
      </p>
      ${table(["Trait", "Herds not tested", "Tested", "Flagged", "Expected by chance", `With q below ${settings.level}`], counts)}
      ${listedHerds < herds && html`<p class="note">To keep this file small, its tables and plots cover ${formatCount(listedHerds)} of the ${formatCount(herds)} herds: those that need a look, then those with the strongest evidence. fits.csv has them all.</p>`}
      <div class="controls">
        <label
          >Search <input id="search" autocomplete="off" type="search" placeholder="herd, trait or status"
        /></label>
        <label
          >Trait
          <select id="trait-filter" autocomplete="off">
            <option value="">all</option>
          </select></label
        >
        <label><input id="flagged-only" autocomplete="off" type="checkbox" /> Flagged only</label>
      </div>
      <div class="scrolls"><table id="series-table" class="stacks" aria-label="Tests and fits"></table></div>
      <div class="controls">
        <span id="row-count" role="status"></span>
        <button id="previous-rows">Previous</button>
        <button id="next-rows">Next</button>
      </div>
      <p class="note">
        <i>Kurtosis</i> is 3 for normal residuals. <i>LM</i> is the Lagrange multiplier test. The last columns
        hold each herd's GARCH estimates, above their standard errors.
        ${weighting.traits.some(({ choice }) => !varianceModel(choice.variance).family) && "Weights that come from another model do not use them."}
        A fit is <i>boundary</i> if a parameter is at the edge of its range, and <i>constant</i> if it is no
        better than one variance. A test needs ${formatCount(settings.minRecords)} records.
      </p>`,
  );
}

export function seriesSection(open: boolean): Html {
  return fold(
    "series",
    "One herd's records",
    html`<div class="controls">
        <label
          >Herd
          <select id="chosen-herd" autocomplete="off"></select
        ></label>
        <label
          >Trait
          <select id="chosen-trait" autocomplete="off"></select
        ></label>
        <label
          >Plot against
          <select id="chosen-axis" autocomplete="off">
            <option value="date">date</option>
            <option value="order">order of the records</option>
          </select></label
        >
        <span class="note on-screen">Point at a record to see its animal.</span>
      </div>
      <h3 id="series-title" tabindex="-1"></h3>
      <p id="series-finding" role="status"></p>
      <p id="series-variance"></p>
      <p id="series-fit"></p>
      <div id="series-plots"></div>`,
    open,
  );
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
    "At lower limit",
    "At upper limit",
  ];
  // A variance held high is a weight held low.
  const rows = spreads.map(({ count, fiveFigures }, j) => [
    records.traits[j].name,
    formatCount(count),
    ...fiveFigures.map(weightText),
    formatCount(weighting.traits[j].heldHigh),
    formatCount(weighting.traits[j].heldLow),
  ]);
  const later = [
    weighting.traits.some(({ tailFactors }) => tailFactors) && "far-out records",
    weighting.traits.some(({ alertFactors }) => alertFactors) && "alerts",
    weighting.traits.some(({ inheritance }) => inheritance?.applied) && "their inheritance",
    records.traits.some(({ weight }) => weight) && "the given weights",
  ].filter((step) => step !== false);
  return fold(
    "weights",
    "The spread of the weights",
    html`<p class="explains">
        A weight of 2 stands for half the mean residual variance. Differences in variance alone may not take a
        weight below ${least} or above ${most}, and the table counts the records that reach those limits.
        ${later.length > 0 && `Their final weights differ, because ${inWords(later)} are allowed for afterwards.`}
        ${spreads.some(({ bins }) => bins[0].orLess) && "A bar at 0.01 also counts all lower weights."}
        ${weighting.traits.some(({ adjusted }) => adjusted) && "These are the weights of weights.csv. adjusted.csv has rescaled phenotypes and other weights, which must be used together. The breeding values and exports of this run use that pair."}
      </p>
      <div class="panels" id="weight-plots"></div>
      ${table(headings, rows)}`,
  );
}

export function notesSection({ warnings, notices }: RunResults): Html | false {
  const minor = warnings.filter(isFolded);
  const title = [
    minor.length > 0 && counted(minor.length, "lesser warning"),
    notices.length > 0 && counted(notices.length, "note"),
  ].filter(Boolean);
  const items = notices.map((notice) => html`<li>${prose(notice)}</li>`);
  return (
    title.length > 0 &&
    fold(
      "notes",
      title.join(" and "),
      html`${warningList(minor)}
        <ul class="notices note">
          ${items}
        </ul>`,
    )
  );
}

export function methodSection(results: RunResults): Html {
  const files = results.sources.map(({ role, path, sha256 }) => [
    role,
    html`<code>${path}</code>`,
    html`<code>${sha256}</code>`,
  ]);
  return fold(
    "repeat",
    "Method, files and settings",
    html`<p>${prose(whatWasDone(results))}</p>
      ${table(["Input", "File", "SHA-256"], files, 3)}
      <p>
        herdvar ${results.version} made this page. To repeat the run, save these settings as herdvar.yaml, and
        run
        <code>herdvar run --config herdvar.yaml --out results</code>.
      </p>
      <pre id="settings">${asYaml(results.configuration)}</pre>`,
  );
}

function whatWasDone({
  records,
  settings,
  weighting,
  residualsFrom,
  r0Estimated,
  previous,
}: RunResults): string {
  const given = records.traits.some(({ weight }) => weight);
  const source =
    settings.solverCommand === undefined
      ? `from ${basename(settings.residualFile ?? "")}`
      : "from the analyst's own solver";
  const solved = `from solving the animal model ${given ? "with the given weights" : "without weights"}`;
  return [
    `The residuals came ${residualsFrom === "records" ? "with the records" : residualsFrom === "solved" ? solved : source}.`,
    given && "Each was multiplied by the square root of its given weight.",
    weighting.traits.some(({ effects }) => effects.length > 0) &&
      "Herds are compared after adjusting for known causes of variance, except a class that was chosen automatically and follows time, such as the contemporary group. A class that is nested in herds does not change a herd's own variance.",
    settings.outlierSd !== "off" &&
      `An outlier lies beyond ${settings.outlierSd} robust standard deviations, and is left out of the tests and fits.`,
    settings.automatic.length > 0
      ? "--preset auto keeps as much of each pattern as the records of all herds support, whether or not a herd is flagged."
      : varianceModel(weighting.traits[0].choice.variance).describe(settings.order),
    settings.scale === "herd" &&
      "Weights are scaled within each herd, so they ignore differences between herds.",
    previous && "The estimates that all herds share were kept from an earlier run.",
    r0Estimated && "No residual covariance matrix (R0) was given, so it was estimated from the residuals.",
  ]
    .filter(Boolean)
    .join(" ");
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
