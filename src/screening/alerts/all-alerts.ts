import {
  type Alert,
  callsForAction,
  mostSeriousFirst,
  datesOf,
  looksPrecise,
  describeAlert,
} from "./alert.js";
import type { Records, TraitColumns } from "../../base/columns/records.js";
import type { FarHerd } from "../herds/far-herds.js";
import { type SeriesSource, herdRows } from "../series/source.js";
import { sharedArray } from "../../base/columns/shared.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { counted, quoted, listed } from "../../base/messages/phrases.js";

// From each trait's findings to the one list that files, pages and weights use.

/** What a later run needs in order to know an alert again. Dates are days, and groups stand in for them where there are none. */
export interface KeptAlert {
  readonly herd: string;
  readonly kind: string;
  readonly from?: number;
  readonly to?: number;
  readonly groups?: readonly string[];
}

export function keptAlert({ herd, kind, from, to, groups }: Alert, records: Records): KeptAlert {
  return { herd: records.herd.labels.text(herd), kind, ...(Number.isNaN(from) ? { groups } : { from, to }) };
}

/** A period that has grown since is still the same alert. */
function isSame(now: KeptAlert, then: KeptAlert): boolean {
  if (now.herd !== then.herd || now.kind !== then.kind) return false;
  if (now.groups?.length) return now.groups.some((group) => then.groups?.includes(group));
  return !((now.from as number) > (then.to as number) || (now.to as number) < (then.from as number));
}

/** Adds the herds that screening found far from all others, notes which traits agree and what is new, and sorts. */
export function completeAlerts(
  found: readonly Alert[],
  farHerds: readonly FarHerd[],
  source: SeriesSource,
  records: Records,
  earlier: readonly (readonly KeptAlert[] | undefined)[],
): Alert[] {
  const far = farHerds.flatMap((one) => farAlert(one, source) ?? []);
  // Other units make a herd look noisy or uniform as well.
  const isExplained = ({ herd, trait, against, kind }: Alert): boolean =>
    against === "population" &&
    kind !== "copied" &&
    far.some((one) => one.herd === herd && one.trait === trait && one.kind === "units");
  const all = [...far, ...found.filter((alert) => !isExplained(alert))];
  const rowsOfTrait = records.traits.map(() => new Set<number>());
  for (const { rows, trait } of all) for (const row of rows) rowsOfTrait[trait].add(row);
  return mostSeriousFirst(
    all.map((alert) => {
      const now = keptAlert(alert, records);
      return {
        ...alert,
        alsoIn: [...records.traits.keys()].filter(
          (other) => other !== alert.trait && alert.rows.some((row) => rowsOfTrait[other].has(row)),
        ),
        isNew: !earlier[alert.trait]?.some((then) => isSame(now, then)),
      };
    }),
  );
}

function farAlert(
  { series: { herd, trait }, measure, value, typical, setAside }: FarHerd,
  source: SeriesSource,
): Alert | undefined {
  const kind =
    measure === "mean residual" ? "offset" : measure === "mean phenotype" && setAside ? "units" : undefined;
  if (kind === undefined) return undefined;
  const { residual } = source.traits[trait];
  const rows = herdRows(source.order, source.order.herds.indexOf(herd)).filter(
    (row) => !Number.isNaN(residual[row]),
  );
  return {
    herd,
    trait,
    kind,
    rows,
    ...datesOf(rows, source),
    value,
    usual: typical,
    against: "population",
    p: NaN,
    groups: [],
    following: 1,
    alsoIn: [],
    isNew: true,
  };
}

/** The same series, in which records that only look precise tell nothing of variance. */
export function withDoubts(source: SeriesSource, alerts: readonly Alert[]): SeriesSource {
  const traits = source.traits.map((columns, trait) => {
    const own = alerts.filter((alert) => alert.trait === trait && looksPrecise(alert));
    if (own.length === 0) return columns;
    const doubtful = sharedArray(Uint8Array, source.days.length);
    for (const { rows } of own) for (const row of rows) doubtful[row] = 1;
    return { ...columns, doubtful };
  });
  return { ...source, traits };
}

export function warnOfAlerts(alerts: readonly Alert[], records: Records, feedback: Feedback): void {
  const fresh = alerts.filter((alert) => alert.isNew && callsForAction(alert));
  if (fresh.length === 0) return;
  const [first] = fresh;
  const [name, herds] = [
    quoted(records.herd.labels.text(first.herd)),
    new Set(fresh.map(({ herd }) => herd)).size,
  ];
  const where = herds > 1 ? `in ${herds} herds, the worst in herd ${name}` : `in herd ${name}`;
  feedback.warn({
    code: "new-alerts",
    message: `${counted(fresh.length, alerts.every(({ isNew }) => isNew) ? "serious alert" : "new serious alert")} ${where}. ${describeAlert(first, records)}`,
    remedy:
      "Ask the herd how those records came about, and correct or remove any that are wrong. A run lists the alerts in alerts.csv.",
  });
}

/** Says which kinds of alert these records cannot show. */
export function noteUntested({ traits, animal, count }: Records, feedback: Feedback): void {
  const namesOf = (lacks: (trait: TraitColumns) => boolean): string =>
    listed(traits.filter(lacks).map(({ name }) => quoted(name)));
  const withoutPhenotypes = namesOf(({ phenotype }) => !phenotype);
  const withoutGroups = namesOf(({ phenotype, group }) => !!phenotype && !group);
  if (withoutPhenotypes)
    feedback.notice(
      `Without phenotypes, ${withoutPhenotypes} cannot be tested for records that are unrelated to their animals${animal.labels.size < count ? " or copied" : ""}, and guesses are seldom found. --phenotypes names their columns.`,
    );
  if (withoutGroups)
    feedback.notice(
      `Without a contemporary group, ${withoutGroups} cannot be tested for records that are unrelated to their animals, and guesses are harder to tell from a calm spell.`,
    );
}
