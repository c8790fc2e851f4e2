import { counted, formatCount } from "../../base/messages/phrases.js";
import { dateText, figure, percent, probability } from "../display.js";
import {
  SERIES_PLOTS_ID,
  type PageData,
  type SeriesPlots,
  type SeriesRow,
  type TraitData,
} from "../page-data.js";
import { byId, element, note, options } from "./dom.js";
import { unpackPoints, type Point } from "./points.js";
import { autocorrelationCharts, quantileChart, residualChart, weightChart } from "./series-charts.js";
import { timeAxis } from "./time-axis.js";

const FURTHEST_LISTED = 5;

/** The plots of one chosen herd and trait. */
export class SeriesView {
  private readonly lines = byId(SERIES_PLOTS_ID).textContent.split("\n").filter(Boolean);
  private readonly herd = byId<HTMLSelectElement>("chosen-herd");
  private readonly trait = byId<HTMLSelectElement>("chosen-trait");
  private readonly axis = byId<HTMLSelectElement>("chosen-axis");

  constructor(private readonly data: PageData) {
    this.herd.append(...options(data.herds));
    this.trait.append(...options(data.traits.map(({ name }) => name)));
    for (const control of [this.herd, this.trait, this.axis]) control.onchange = () => this.draw();
    // By year alone, records would stand in a few columns.
    if (data.dateKind === "year") this.axis.value = "order";
    this.select(data.series[0]);
  }

  /** Shows a series, and takes the reader to it. */
  choose(row: SeriesRow): void {
    this.select(row);
    byId("series").scrollIntoView();
    byId("series-title").focus({ preventScroll: true });
  }

  private select({ herd, trait }: SeriesRow): void {
    this.herd.selectedIndex = herd;
    this.trait.selectedIndex = trait;
    this.draw();
  }

  private draw(): void {
    const { data } = this;
    const rank = data.series.findIndex(
      ({ herd, trait }) => herd === this.herd.selectedIndex && trait === this.trait.selectedIndex,
    );
    const row = data.series[rank];
    byId("series-title").textContent = `Herd ${data.herds[row.herd]}, ${data.traits[row.trait].name}`;
    byId("series-finding").textContent = finding(row, data.traits[row.trait]);
    byId("series-plots").replaceChildren(...this.plots(row, this.lines[rank]));
  }

  private plots(row: SeriesRow, line: string | undefined): HTMLElement[] {
    if (row.n === 0) return [];
    if (line === undefined) {
      const plotted = formatCount(this.lines.length);
      return [
        note(
          `To keep this file small, there are plots only for the ${plotted} pairs of herd and trait with the smallest p-values. Run herdvar on this herd's records to see it.`,
        ),
      ];
    }
    const plots = JSON.parse(line) as SeriesPlots;
    const points = unpackPoints(plots);
    const layout = this.axis.value === "order" ? "order" : plots.seasonal ? "seasons" : "date";
    const axis = timeAxis(points, this.data.dateKind, layout);
    const { beyondBand, causes, tails } = this.data.traits[row.trait];
    const shown = [
      residualChart(points, axis),
      note(`${beyondBand ?? "The wider the band, the lower the weight."} ${coverage(row, plots)}`),
      weightChart(points, axis, causes.length + tails.length > 0),
    ];
    if (plots.before.length === 0 || row.status === "no-variation") return shown;
    const reading =
      "Bars beyond the dashed 95% limits mean that large residuals come in runs; they should shrink once each residual is divided by its fitted SD. " +
      "Points that bend away from the Q-Q line mean that the tails are not normal.";
    return [
      ...shown,
      element("div", { class: "thirds" }, ...autocorrelationCharts(plots), quantileChart(plots)),
      note(reading),
      this.furthest(points),
    ];
  }

  /** What hovering tells, for paper and for the keyboard. */
  private furthest(points: readonly Point[]): HTMLElement {
    const listed = points
      .toSorted((a, b) => Math.abs(b.residual) - Math.abs(a.residual))
      .slice(0, FURTHEST_LISTED)
      .map(({ animal, day, residual }) =>
        element(
          "span",
          {},
          element("strong", {}, animal),
          ` ${dateText(day, this.data.dateKind)}: ${figure(residual)}`,
        ),
      );
    return element("p", { class: "key" }, element("span", {}, "Largest residuals in the plot:"), ...listed);
  }
}

function finding(row: SeriesRow, { ungatedWeights }: TraitData): string {
  const records = counted(row.n, "record");
  if (row.n === 0) return "This herd has no record with a date and a residual for this trait.";
  if (row.status === "too-few-records") return `${records}: too few to test or fit.`;
  if (row.status === "no-variation") return `${records}, whose residuals do not vary: not tested or fitted.`;
  const test = `${records}. ${row.flagged ? "Flagged" : "Not flagged"}: p ${probability(row.p)}, q ${probability(row.q)}.`;
  if (ungatedWeights) return `${test} ${ungatedWeights}`;
  if (row.status === "failed") return `${test} The fit failed, so all its records have one weight.`;
  if (!row.flagged) return `${test} All its records have one weight.`;
  if (row.status === "constant")
    return `${test} The model fits no better than a constant variance, so all its records have one weight.`;
  return `${test} Its weights follow the fitted variance${row.status === "boundary" ? ", which has a parameter on its bound" : ""}.`;
}

function coverage(
  { n }: SeriesRow,
  { residuals, used, outsideBand, grossErrorCount, grossErrors }: SeriesPlots,
): string {
  const sentences: string[] = [];
  if (used > 0)
    sentences.push(
      `${percent(outsideBand / used, 1)} of residuals lie outside the band; 4.6% would if they were normal.`,
    );
  if (grossErrorCount > 0) {
    const some =
      grossErrors.length < grossErrorCount ? `the largest ${formatCount(grossErrors.length)} of ` : "";
    sentences.push(
      `× marks ${some}${counted(grossErrorCount, "gross error")}, which the tests and fits leave out. Any that is off the scale is drawn at the edge.`,
    );
  }
  if (residuals.length < n) {
    sentences.push(
      `Only ${formatCount(residuals.length)} of the ${formatCount(n)} records are drawn: the extremes of each stretch and a regular sample of the rest. ` +
        "More therefore seem to lie outside the band than really do. The percentage and the checks below use all the records.",
    );
  }
  return sentences.join(" ");
}
