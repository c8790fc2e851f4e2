import type { RunResults } from "../files/output/run-results.js";
import { evidence } from "../weighting/screening/screener.js";
import type { FittedSeries } from "../weighting/process/process-fits.js";
import { rounded, visible } from "./display.js";
import type { Figure, PageData, SeriesRow } from "./page-data.js";

const MOST_ROWS = 4500;

export interface ListedSeries {
  readonly series: FittedSeries;
  /** Its herd's place in the natural order. */
  readonly place: number;
}

/** The series that the report lists, strongest evidence first. Where not all fit, it keeps whole herds. */
export function listSeries({ weighting, records }: RunResults): ListedSeries[] {
  const { herds, starts } = weighting.order;
  const strongest = new Float64Array(herds.length).fill(2);
  for (const series of weighting.series) {
    // A failed fit needs the analyst's eye whatever its test said.
    strongest[series.herd] = Math.min(
      strongest[series.herd],
      series.status === "failed" ? 0 : evidence(series),
    );
  }
  const size = (place: number): number => starts[place + 1] - starts[place];
  const traits = records.traits.length;
  return Array.from(herds, (_, place) => place)
    .sort((a, b) => strongest[herds[a]] - strongest[herds[b]] || size(b) - size(a) || a - b)
    .slice(0, Math.ceil(MOST_ROWS / traits))
    .flatMap((place) =>
      weighting.series.slice(place * traits, (place + 1) * traits).map((series) => ({ series, place })),
    )
    .sort((a, b) => evidence(a.series) - evidence(b.series) || b.series.n - a.series.n || a.place - b.place);
}

const brief = (value: number, digits = 6): Figure => (Number.isFinite(value) ? rounded(value, digits) : null);

export function seriesTable(
  { weighting, records, settings }: RunResults,
  listed: readonly ListedSeries[],
): Pick<PageData, "herds" | "parameters" | "series"> {
  const places = [...new Set(listed.map(({ place }) => place))].sort((a, b) => a - b);
  const herdIndex = new Map(places.map((place, index) => [place, index]));
  const parameters = [...new Set(listed.flatMap(({ series }) => Object.keys(series.fit?.parameters ?? {})))];
  const row = ({ series, place }: ListedSeries): SeriesRow => {
    const { trait, n, flagged, status, fit } = series;
    return {
      herd: herdIndex.get(place)!,
      trait,
      n,
      days: n > 0 ? brief(series.days) : null,
      variance: brief(series.variance),
      kurtosis: brief(series.kurtosis),
      lm: brief(series.lm),
      lmP: brief(series.lmP),
      p: brief(series.p),
      q: brief(series.q),
      flagged,
      discovery: series.q < settings.level,
      status,
      fit:
        fit && status !== "failed"
          ? parameters.map((name) => [brief(fit.parameters[name]), brief(fit.standardErrors[name], 4)])
          : [],
    };
  };
  return {
    herds: places.map((place) => visible(records.herd.labels.text(weighting.order.herds[place]))),
    parameters,
    series: listed.map(row),
  };
}
