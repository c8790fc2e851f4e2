import { inWords, counted, formatCount } from "../../base/messages/phrases.js";
import { dateText, figure, percent, probability, times } from "../display.js";
import { SERIES_PLOTS_ID, type PageData, type SeriesPlots, type SeriesRow } from "../page-data.js";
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
    this.draw();
    byId<HTMLDetailsElement>("series").open = true;
    byId("series").scrollIntoView();
    byId("series-title").focus({ preventScroll: true });
  }

  private select({ herd, trait }: SeriesRow): void {
    this.herd.selectedIndex = herd;
    this.trait.selectedIndex = trait;
  }

  draw(): void {
    const { data } = this;
    const rank = data.series.findIndex(
      ({ herd, trait }) => herd === this.herd.selectedIndex && trait === this.trait.selectedIndex,
    );
    const row = data.series[rank];
    const herd = element("span", { class: "id" }, data.herds[row.herd]);
    byId("series-title").replaceChildren("Herd ", herd, `, ${data.traits[row.trait].name}`);
    byId("series-finding").textContent =
      finding(row) + (row.needsLook ? " It has an alert: see “Which herds need a look”." : "");
    byId("series-variance").textContent = variance(row);
    byId("series-fit").replaceChildren(...estimates(row, data));
    byId("series-plots").replaceChildren(...this.plots(row, this.lines[rank]));
  }

  private plots(row: SeriesRow, line: string | undefined): HTMLElement[] {
    if (row.n === 0) return [];
    if (line === undefined) {
      const plotted = formatCount(this.lines.length);
      return [
        note(
          `To keep this file small, there are plots only for the ${plotted} pairs of herd and trait that stand out most. Run herdvar on this herd's records to see it.`,
        ),
      ];
    }
    const plots = JSON.parse(line) as SeriesPlots;
    const points = unpackPoints(plots);
    const layout = this.axis.value === "order" ? "order" : plots.seasonal ? "seasons" : "date";
    const axis = timeAxis(points, this.data.dateKind, layout);
    const { beyondBand } = this.data.traits[row.trait];
    const shown = [
      residualChart(points, axis),
      note(coverage(row, plots)),
      weightChart(points, axis, beyondBand.length > 0),
      ...(beyondBand.length > 0
        ? [note(`Besides the band, the weights allow for ${inWords(beyondBand)}.`)]
        : []),
    ];
    if (plots.before.length === 0 || row.status === "no-variation") return shown;
    const reading =
      "Bars beyond the dashed 95% limits mean that large residuals come in runs. Points off the Q-Q line mean that the tails are not normal.";
    return [
      ...shown,
      element("div", { class: "panels" }, ...autocorrelationCharts(plots), quantileChart(plots)),
      note(reading),
      this.furthest(points),
    ];
  }

  /** What hovering tells, for paper and for the keyboard. */
  private furthest(points: readonly Point[]): HTMLElement {
    const named = points
      .toSorted((a, b) => Math.abs(b.residual) - Math.abs(a.residual))
      .slice(0, FURTHEST_LISTED)
      .map(({ animal, day, residual }) =>
        element(
          "span",
          {},
          element("strong", { class: "id" }, animal),
          ` ${dateText(day, this.data.dateKind)}: ${figure(residual)}`,
        ),
      );
    return element("p", { class: "key" }, element("span", {}, "Largest residuals in the plot:"), ...named);
  }
}

function variance({ variance, level }: SeriesRow): string {
  return level === null
    ? ""
    : `Residual variance ${figure(variance)}, which is ${times(level)} times that of all herds.`;
}

function estimates(
  { fit, status, flagged, trait }: SeriesRow,
  { model, parameters, traits }: PageData,
): (Node | string)[] {
  if (fit.length === 0) return [];
  const terms = fit.flatMap(([estimate, error], k) => [
    " ",
    element(
      "span",
      { class: "id" },
      `${parameters[k]} ${figure(estimate)}${error === null ? "" : ` ± ${figure(error, 2)}`}${k < fit.length - 1 ? "," : "."}`,
    ),
  ]);
  const remarks = [
    status === "boundary" && "One is at the edge of its range.",
    status === "constant" && "The fit is no better than one variance.",
    !(flagged && traits[trait].followsFits) && "The band and the weights do not come from them.",
  ];
  return [element("strong", {}, `${model} estimates:`), ...terms, ` ${remarks.filter(Boolean).join(" ")}`];
}

/** The test and the band come from different fits, so it says when they seem to disagree. */
function finding({ n, status, flagged, p, q, span }: SeriesRow): string {
  const records = counted(n, "record");
  const moves = span[0] < span[1];
  if (n === 0) return "This herd has no residual to draw for this trait.";
  if (status === "no-variation") return `${records}, whose residuals do not vary.`;
  if (p === null)
    return `${records}: ${status === "too-few-records" ? "too few to test" : "not tested"} for a change over time.`;
  const test = `(p ${probability(p)}, q ${probability(q)})`;
  if (flagged) {
    const band = status === "failed" ? " The fit failed." : "";
    return `${records}. Flagged: its variance changes over time ${test}.${band}${moves ? "" : " The weights do not follow that change."}`;
  }
  const band = moves ? " The band is fitted apart from this test, so it can still move." : "";
  return `${records}. Not flagged: the test finds no clear change over time ${test}.${band}`;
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
      `× marks ${some}${counted(grossErrorCount, "outlier")}, drawn at the edge if off the scale.`,
    );
  }
  if (residuals.length < n) {
    sentences.push(
      `Only ${formatCount(residuals.length)} records are drawn, favouring the extremes; the figures and checks use them all.`,
    );
  }
  return sentences.join(" ");
}
