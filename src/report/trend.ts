import type { Trend, TrendYear } from "../changes/trend.js";
import { figure } from "./display.js";
import { COLOURS, periodChart } from "./drawing.js";
import { fold, html, key, type Html } from "./html.js";

/** A mean or a spread of fewer animals is too noisy to draw. */
const FEWEST_DRAWN = 10;

const drawnYears = ({ years }: Trend): TrendYear[] => years.filter(({ animals }) => animals >= FEWEST_DRAWN);

export function trendSentence({ slope, unweightedSlope }: Trend): string | false {
  return !Number.isNaN(slope) && `Genetic trend: ${figure(unweightedSlope)} → ${figure(slope)} a year`;
}

export function trendSection(trends: readonly Trend[], open: boolean): Html | false {
  const drawn = trends.filter((trend) => drawnYears(trend).length > 1);
  return (
    drawn.length > 0 &&
    fold(
      "trend",
      "Genetic trend",
      html`<p class="explains">
          These are the direct breeding values of recorded animals, in years that have ${FEWEST_DRAWN} or
          more. Mendelian sampling is an animal's value less the mean of its parents'. Its spread should not
          drift, except that animals with little information spread less. These pictures compare two
          evaluations, and are not the tests that national evaluations must pass. trend.csv has the figures.
        </p>
        ${key([COLOURS.grey, "╌", "without the weights"], [COLOURS.blue, "●", "with them"])}
        ${drawn.map(trendCharts)}`,
      open,
    )
  );
}

function trendCharts(trend: Trend): Html {
  const years = drawnYears(trend);
  const first = years[0].year;
  const all = Array.from({ length: years[years.length - 1].year - first + 1 }, (_, k) => first + k);
  const byYear = new Map(years.map((one) => [one.year, one]));
  const draw = (what: string, pairOf: (one: TrendYear) => readonly number[]): Html | false => {
    const pairs = all.map((year) => (byYear.has(year) ? pairOf(byYear.get(year)!) : [NaN, NaN]));
    return (
      pairs.some(([before]) => Number.isFinite(before)) &&
      periodChart(`${trend.trait}: ${what} by year of ${trend.by}`, all.map(String), [
        { colour: COLOURS.grey, isDashed: true, values: pairs.map(([before]) => before) },
        { colour: COLOURS.blue, values: pairs.map(([, after]) => after) },
      ])
    );
  };
  const spreads = draw("SD of Mendelian sampling", (one) =>
    one.withParents >= FEWEST_DRAWN ? [one.unweightedMendelianSd, one.mendelianSd] : [NaN, NaN],
  );
  return html`<div class="halves">
    ${draw("mean value", (one) => [one.unweightedMean, one.mean])}
    ${spreads || html`<p class="note">Too few animals have both parents known to show Mendelian sampling.</p>`}
  </div>`;
}
