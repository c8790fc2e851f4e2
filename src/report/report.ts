import { createHash } from "node:crypto";
import { basename } from "node:path";
import { Failure } from "../base/messages/input-error.js";
import type { TextWriter } from "../files/output/text-writer.js";
import { hasPackageFile, packageText } from "../files/output/package-files.js";
import type { RunResults } from "../files/output/run-results.js";
import { varianceModel } from "../weighting/process/models.js";
import { causePlot, causesSection } from "./causes.js";
import { rounded, visible } from "./display.js";
import { embeddedJson, Html, html } from "./html.js";
import { DATA_ID, SERIES_PLOTS_ID, type PageData } from "./page-data.js";
import { rankingPlots, rankingsSection } from "./rankings.js";
import * as sections from "./sections.js";
import { seriesPlotLines } from "./series-plots.js";
import { listSeries, seriesTable, type ListedSeries } from "./series-rows.js";
import { summarySection } from "./summary.js";
import { tailBins, tailsSection } from "./tails.js";
import { weightSources } from "./weight-sources.js";
import { weightSpread, type WeightSpread } from "./weight-spread.js";

/** The plots of single series get what the rest of the page leaves of this. */
const MOST_BYTES = 8_000_000;

/** Writes `report.html`: one page that needs no network. The same results give the same bytes. */
export function writeReport(out: TextWriter, results: RunResults): void {
  const listed = listSeries(results);
  const spreads = results.weighting.traits.map(({ weight }) => weightSpread(weight));
  const data = pageData(results, listed, spreads);
  const script = builtFile("report-page.js");
  const dataElement = (id: string, json: string): string =>
    `<script type="application/json" id="${id}">${json}</script>\n`;

  const start =
    `<!doctype html>\n<html lang="en">\n${head(results, script).markup}\n` +
    `<body>\n${body(results, data, spreads).markup}\n${dataElement(DATA_ID, embeddedJson(data))}`;
  const end = `<script>${script}</script>\n</body>\n</html>\n`;
  const lines = seriesPlotLines(results, listed, MOST_BYTES - Buffer.byteLength(start + end));
  out
    .text(start)
    .text(dataElement(SERIES_PLOTS_ID, lines.join("\n")))
    .text(end);
}

function builtFile(name: string): string {
  const path = `dist/${name}`;
  if (!hasPackageFile(path))
    throw new Failure(`The report needs ${path}. Run npm run build, or add --no-report.`);
  return packageText(path);
}

function pageData(
  results: RunResults,
  listed: readonly ListedSeries[],
  spreads: readonly WeightSpread[],
): PageData {
  const { records, weighting, settings, rerankings = [] } = results;
  return {
    dateKind: records.date.kind,
    traits: records.traits.map(({ name }, j) => ({
      name: visible(name),
      ...weightSources(weighting.traits[j], settings),
      causes: weighting.traits[j].effects.map(causePlot),
      tails: tailBins(weighting.traits[j]),
      weightBins: spreads[j].bins,
      comparison: weighting.traits[j].comparison.map(({ model, gain, standardError }) => ({
        label: varianceModel(model).label,
        gain: rounded(gain, 4),
        standardError: rounded(standardError, 4),
      })),
    })),
    ...seriesTable(results, listed),
    rankings: rerankings.map(rankingPlots),
  };
}

function head({ settings }: RunResults, script: string): Html {
  // Only the page's own script may run, and nothing may be fetched. Plot styles its drawings inline.
  const hash = createHash("sha256").update(script).digest("base64");
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'`;
  const style = new Html(`<style>${builtFile("report-page.css")}</style>`);
  return html`<head>
    <meta charset="utf-8" />
    <meta http-equiv="Content-Security-Policy" content="${policy}" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <title>Residual variance by herd: ${basename(settings.records)}</title>
    ${style}
  </head>`;
}

function body(results: RunResults, data: PageData, spreads: readonly WeightSpread[]): Html {
  const { weighting, rerankings = [] } = results;
  const dated = weighting.order.rows.length > 0;
  const compared = data.traits.some(({ comparison }) => comparison.length > 0);
  const parts: [id: string, name: string, section: Html | false][] = [
    ["summary", "Summary", summarySection(results)],
    ["causes", "Known causes", causesSection(results)],
    ["tails", "Heavy tails", tailsSection(results)],
    ["comparison", "Predicting variance", compared && sections.comparisonSection(results)],
    ["herds", "Herds", dated && sections.herdsSection(results, data.herds.length)],
    ["tests", "Tests and fits", dated && sections.tableSection(results)],
    ["series", "One herd", dated && sections.seriesSection()],
    ["weights", "Weights", sections.weightsSection(results, spreads)],
    ["breeding-values", "Breeding values", rerankings.length > 0 && rankingsSection(rerankings)],
    ["repeat", "Settings", sections.repeatSection(results)],
  ];
  const present = parts.filter(([, , section]) => section !== false);
  return html`<header>
      <h1>Residual variance by herd</h1>
      <p class="byline">${basename(results.settings.records)} · herdvar ${results.version}</p>
      <nav aria-label="Sections">${present.map(([id, name]) => html`<a href="#${id}">${name}</a>`)}</nav>
      <noscript><p>The plots and the table of tests need JavaScript.</p></noscript>
    </header>
    <main>${present.map(([, , section]) => section)}</main>`;
}
