import { createHash } from "node:crypto";
import { basename } from "node:path";
import { hasDates } from "../base/columns/records.js";
import { Failure } from "../base/messages/input-error.js";
import { counted, significant } from "../base/messages/phrases.js";
import { extentOf } from "../base/statistics/extent.js";
import { trendWarning } from "../changes/trend.js";
import type { TextWriter } from "../files/output/text-writer.js";
import { hasPackageFile, packageText } from "../files/output/package-files.js";
import type { RunResults } from "../files/output/run-results.js";
import type { ShownAlert } from "../files/stored/explain-file.js";
import { seriesModelOf, varianceModel } from "../screening/variances/models.js";
import { FAMILY_TABLE } from "../volatility/variances/table.js";
import { shownAlerts } from "./alerts.js";
import { beyondBand } from "./allowances.js";
import { causePlot, causesSection } from "./causes.js";
import { dateText, visible } from "./display.js";
import { herdStandings, type HerdStanding } from "./herd-standings.js";
import { embeddedJson, Html, html, id, page } from "./html.js";
import { DATA_ID, SERIES_PLOTS_ID, type PageData } from "./page-data.js";
import { rankingPlots, rankingsSection } from "./rankings.js";
import { seriesPlotLines } from "./series-plots.js";
import { listSeries, seriesTable } from "./series-rows.js";
import { summary } from "./summary.js";
import { tailBins, tailsSection } from "./tails.js";
import { trendSection } from "./trend.js";
import { weightSpread, type WeightSpread } from "./weight-spread.js";
import * as sections from "./sections.js";

/** The plots of single series get what the rest of the page leaves of this. */
const MOST_BYTES = 8_000_000;

/** Writes `report.html`: one page that needs no network. The same results give the same bytes. */
export function writeReport(out: TextWriter, results: RunResults): void {
  const alerts = shownAlerts(results);
  const standings = herdStandings(results, alerts);
  const listed = listSeries(standings, results.records.traits.length);
  const spreads = results.weighting.traits.map(({ weight }) => weightSpread(weight));
  const data = pageData(results, listed, spreads);
  const script = builtFile("report-page.js");
  const dataElement = (name: string, json: string): string =>
    `<script type="application/json" id="${name}">${json}</script>\n`;

  const head = {
    title: `Residual variance by herd: ${basename(results.settings.records)}`,
    style: builtFile("report-page.css"),
    scriptHash: createHash("sha256").update(script).digest("base64"),
  };
  const start = `${body(results, data, alerts, standings, spreads).markup}\n${dataElement(DATA_ID, embeddedJson(data))}`;
  const withPlots = (lines: readonly string[]): string =>
    page(
      head,
      new Html(`${start}${dataElement(SERIES_PLOTS_ID, lines.join("\n"))}<script>${script}</script>`),
    );
  const room = MOST_BYTES - Buffer.byteLength(withPlots([]));
  out.text(withPlots(seriesPlotLines(results, hasDates(results.records) ? listed : [], room)));
}

function builtFile(name: string): string {
  const path = `dist/${name}`;
  if (!hasPackageFile(path))
    throw new Failure(`The report needs ${path}. Run npm run build, or add --no-report.`);
  return packageText(path);
}

function pageData(
  results: RunResults,
  listed: readonly HerdStanding[],
  spreads: readonly WeightSpread[],
): PageData {
  const { records, weighting, rerankings = [] } = results;
  const { variance, order } = seriesModelOf(results.settings);
  return {
    dateKind: records.date.kind,
    model: FAMILY_TABLE[variance].title(order),
    traits: records.traits.map(({ name }, j) => ({
      name: visible(name),
      followsFits: varianceModel(weighting.traits[j].choice.variance).family !== undefined,
      beyondBand: beyondBand(results, j).map(visible),
      causes: weighting.traits[j].effects.map(causePlot),
      tails: tailBins(weighting.traits[j]),
      weightBins: spreads[j].bins,
      comparison: weighting.traits[j].comparison.map(({ model, gain, standardError }) => ({
        label: varianceModel(model).label,
        gain: significant(gain, 4),
        standardError: significant(standardError, 4),
      })),
    })),
    ...seriesTable(results, listed),
    rankings: rerankings.map(rankingPlots),
  };
}

function body(
  results: RunResults,
  data: PageData,
  alerts: readonly ShownAlert[],
  standings: readonly HerdStanding[],
  spreads: readonly WeightSpread[],
): Html {
  const { rerankings = [], trends = [] } = results;
  const hasSeries = hasDates(results.records) && data.series.some(({ n }) => n > 0);
  // A single herd has none to be compared with, so its own records are the opening picture.
  const alone = data.herds.length === 1;
  const series = hasSeries && sections.seriesSection(alone);
  const details = [
    !alone && series,
    rerankings.length > 0 && rankingsSection(rerankings),
    trendSection(trends, trends.some(trendWarning)),
    sections.weightsSection(results, spreads),
    causesSection(results),
    tailsSection(results),
    hasSeries && sections.tableSection(results, data.herds.length),
    data.traits.some(({ comparison }) => comparison.length > 0) && sections.comparisonSection(),
    sections.notesSection(results),
    sections.methodSection(results),
  ];
  return html`<header>
      <h1>Residual variance by herd</h1>
      <p class="byline">${whatWasRead(results)}</p>
      <p>
        Records that scatter widely say less about their animals. Weights let them count for less in the
        evaluation.
      </p>
      <noscript><p>The plots and the table of tests need JavaScript.</p></noscript>
    </header>
    <main>
      ${summary(results, alerts, standings, spreads, alone && series)}
      <section id="details">
        <h2>Details <button class="link on-screen" id="open-all">Open all</button></h2>
        ${details}
      </section>
    </main>`;
}

function whatWasRead({ records, settings }: RunResults): Html {
  const { days, kind } = records.date;
  const { least: first, most: last } = extentOf(days);
  const date = (day: number): string => dateText(day, kind);
  const dated = first > last ? "without dates" : `${date(first)}${first < last ? ` to ${date(last)}` : ""}`;
  const size = `${counted(records.count, "record")} of ${counted(records.traits.length, "trait")} in ${counted(records.herd.labels.size, "herd")}`;
  const parts = [dated, basename(settings.records)];
  return html`${size}${parts.map((part) => [" · ", id(part)])}`;
}
