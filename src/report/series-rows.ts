import type { RunResults } from "../files/output/run-results.js";
import { evidence } from "../screening/herds/screener.js";
import { significant } from "../base/messages/phrases.js";
import { visible } from "./display.js";
import type { HerdStanding } from "./herd-standings.js";
import type { Figure, PageData, SeriesRow } from "./page-data.js";

const MOST_ROWS = 4500;

/**
 * The series that the report lists: those with an alert, then failed fits, then the strongest evidence. Where not all
 * fit, it keeps whole herds.
 */
export function listSeries(standings: readonly HerdStanding[], traits: number): HerdStanding[] {
  const failed = ({ series }: HerdStanding): number => Number(series.status === "failed");
  const sorted = standings.toSorted(
    (a, b) =>
      a.firstAlert - b.firstAlert ||
      failed(b) - failed(a) ||
      evidence(a.series) - evidence(b.series) ||
      b.series.n - a.series.n,
  );
  const kept = new Set(
    [...new Set(sorted.map(({ place }) => place))].slice(0, Math.ceil(MOST_ROWS / traits)),
  );
  return sorted.filter(({ place }) => kept.has(place));
}

const brief = (value: number, digits = 6): Figure =>
  Number.isFinite(value) ? significant(value, digits) : null;

export function seriesTable(
  { weighting, records }: RunResults,
  listed: readonly HerdStanding[],
): Pick<PageData, "herds" | "places" | "parameters" | "series"> {
  const places = [...new Set(listed.map(({ place }) => place))].sort((a, b) => a - b);
  const herdIndex = new Map(places.map((place, index) => [place, index]));
  const parameters = [...new Set(listed.flatMap(({ series }) => Object.keys(series.fit?.parameters ?? {})))];
  const row = ({ series, place, level, span, firstAlert }: HerdStanding): SeriesRow => {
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
      level: brief(level, 4),
      span: span.map((ratio) => significant(ratio, 3)),
      needsLook: firstAlert < Infinity,
      status,
      fit:
        fit && status !== "failed"
          ? parameters.map((name) => [brief(fit.parameters[name]), brief(fit.standardErrors[name], 4)])
          : [],
    };
  };
  return {
    herds: places.map((place) => visible(records.herd.labels.text(weighting.order.herds[place]))),
    places,
    parameters,
    series: listed.map(row),
  };
}
