import { INLINE } from "../base/columns/workers.js";
import { hasDates, type Records } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { openTable } from "../files/input/table/open-table.js";
import { readSeries } from "../files/input/series-file.js";
import { nearestName, listed, quoted } from "../base/messages/phrases.js";
import { herdSeries } from "../screening/series/series-builder.js";
import type { ColumnName, Reading, Settings } from "../base/settings/settings.js";
import { fitInContext, type VolatilityFit } from "../volatility/fit-volatility.js";
import type { VolatilityOptions } from "../volatility/options.js";
import { loadWithResiduals } from "./first-residuals.js";
import { lookForTests } from "../weighting/first-look.js";

export interface FittedSource {
  /** Where the series came from, for a heading. */
  readonly source: string;
  readonly fit: VolatilityFit;
}

/** A regressor is a column, or `lag(column)`: its value one row earlier, and 0 in the first row. */
export interface SeriesColumns {
  readonly column: ColumnName;
  readonly regressors: readonly string[];
  readonly varianceRegressors: readonly string[];
}

const LAGGED = /^lag\((.+)\)$/;

/** Fits one column, in the order of its file. */
export async function fitColumn(
  file: string,
  { column, regressors, varianceRegressors }: SeriesColumns,
  reading: Reading,
  options: VolatilityOptions,
  feedback: Feedback,
): Promise<FittedSource> {
  const terms = [...regressors, ...varianceRegressors];
  const names = [column, ...terms.map((term) => LAGGED.exec(term)?.[1] ?? term)];
  const table = await openTable(file, reading, feedback, { names });
  const index = table.require(column, "--column");
  const located = terms.map((term, i) => {
    const lagged = LAGGED.test(term) && !table.header?.includes(term);
    const setting = i < regressors.length ? "--regressors" : "--variance-regressors";
    // Keys must differ, and a column may serve in both equations.
    const name = i >= regressors.length && regressors.includes(term) ? `variance:${term}` : term;
    return { name, lagged, index: table.require(lagged ? names[i + 1] : term, setting) };
  });
  const { series, regressor } = await readSeries(
    table,
    index,
    [...new Set(located.map(({ index }) => index))],
    feedback,
  );

  const entries = located.map(({ name, lagged, index }): [string, Float64Array] => [
    name,
    regressor(index, lagged),
  ]);
  const model = {
    ...options,
    regressors: Object.fromEntries(entries.slice(0, regressors.length)),
    varianceRegressors: Object.fromEntries(entries.slice(regressors.length)),
  };
  const source = `${table.path}, column ${table.nameOf(index)}`;
  return { source, fit: placed(source, () => fitInContext(series, model, { feedback })) };
}

/** Fits one herd and trait, ordered, detrended and cleared of gross errors as in a run. Either may be left out if there is only one. */
export async function fitHerd(
  settings: Settings,
  choice: { readonly herd?: string; readonly trait?: string },
  options: VolatilityOptions,
  feedback: Feedback,
): Promise<FittedSource> {
  const traits = settings.traits.map(({ name }) => name);
  const trait = choose("trait", "--trait", traits, choice.trait);
  const { records } = (await loadWithResiduals(settings, {}, feedback)).file;
  const { labels } = records.herd;
  const herds = Array.from({ length: labels.size }, (_, code) => labels.text(code));
  const herd = choose("herd", "--for-herd", herds, choice.herd);

  const source = `${settings.records}, herd ${quoted(herds[herd])}, trait ${quoted(traits[trait])}`;
  const fit = placed(source, () => {
    const series = herdSeries(
      lookForTests({ records, method: settings, traits: settings.traits }, { workers: INLINE, feedback })
        .cleared,
      herd,
      trait,
    );
    checkVaries(series, records, herd, trait);
    if (!hasDates(records)) return fitUndated(series, options, feedback);
    return fitInContext(series, options, { feedback, asRun: true });
  });
  return { source, fit };
}

/** Records without dates have no order, so all that can be fitted is one variance and the shape of the errors. */
function fitUndated(series: Float64Array, options: VolatilityOptions, feedback: Feedback): VolatilityFit {
  const { variance = "garch", order = [1, 1], arma = [0, 0], fractional, inMean, select } = options;
  const isPlain = variance === "garch" && ["1,1", "0,0"].includes(String(order)) && String(arma) === "0,0";
  if (!isPlain || fractional || inMean || select) {
    throw new InputError({
      problem: "This model follows the records through time, and they have no dates.",
      remedy: "Name the dates with --date, or fit one variance with --order 0,0.",
    });
  }
  feedback.notice(
    "The records have no dates, so one constant variance is fitted, and the tests of autocorrelation are left out.",
  );
  const fit = fitInContext(series, { ...options, order: [0, 0] }, { feedback });
  const autocorrelationsOfSquares = { residuals: [], standardised: [] };
  return {
    ...fit,
    diagnostics: { ...fit.diagnostics, ljungBox: [], ljungBoxSquares: [], autocorrelationsOfSquares },
  };
}

function choose(kind: string, option: string, names: readonly string[], wanted?: string): number {
  if (wanted === undefined ? names.length === 1 : names.includes(wanted))
    return names.indexOf(wanted ?? names[0]);
  const nearest = wanted === undefined ? undefined : nearestName(wanted, names);
  throw new InputError({
    problem:
      wanted === undefined ? `There is more than one ${kind}.` : `There is no ${kind} ${quoted(wanted)}.`,
    remedy: `${nearest ? `Did you mean ${quoted(nearest)}? ` : ""}Give ${option} one of ${listed(names.map(quoted))}.`,
  });
}

function checkVaries(series: Float64Array, records: Records, herd: number, trait: number): void {
  const size = records.traits[trait].residual.reduce(
    (most, residual, row) =>
      records.herd.codes[row] === herd && Math.abs(residual) > most ? Math.abs(residual) : most,
    0,
  );
  if (series.length === 0 || series.some((e) => Math.abs(e) > 1e-12 * size)) return;
  const problem = "Nothing but rounding error is left after detrending.";
  throw new InputError({ problem, remedy: "Check this herd's residuals." });
}

/** The library's messages do not know which series they speak of. */
function placed(source: string, fit: () => VolatilityFit): VolatilityFit {
  try {
    return fit();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.faults.map((fault) => ({ ...fault, file: source })));
  }
}
