import type { Factor } from "../../base/columns/labels.js";
import { groupsAcrossHerds, withGroupsWithinHerd, withinHerd } from "../../base/columns/nested-groups.js";
import type { Records, TraitColumns } from "../../base/columns/records.js";
import { resized } from "../../base/columns/shared.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { counted, listed, quoted } from "../../base/messages/phrases.js";
import { total } from "../../base/algebra/dense.js";
import { chiSquareUpperTail } from "../../base/statistics/probability.js";
import type { Settings } from "../../base/settings/settings.js";

/** The F ratio of `sumToZeroInEachHerd` is about 1 for groups fitted across herds, and 0 but for rounding otherwise. */
const LARGEST_NESTED_F = 0.02;
/** With few groups the ratio can be small by luck, so it must also be this improbable. */
const NESTED_LEVEL = 0.001;

/**
 * Settles what the columns leave in doubt, so that the weights, the model and the exports all see the same records.
 * Call it once any given residuals are read, and before the model is built. It changes nothing that it is given.
 */
export function reconcileRecords(
  records: Records,
  settings: Pick<Settings, "traits">,
  feedback: Feedback,
): Records {
  const traits = records.traits.map((trait) => withResidualsOfPhenotypes(trait, records.line, feedback));
  return withGroupsAsFitted({ ...records, traits }, settings, feedback);
}

/** Where a trait has phenotypes, they alone say which records have it, as they do in the mixed model equations. */
function withResidualsOfPhenotypes(trait: TraitColumns, line: Uint32Array, feedback: Feedback): TraitColumns {
  const { name, phenotype } = trait;
  if (phenotype === undefined) return trait;
  const orphans: number[] = [];
  for (let row = 0; row < phenotype.length; row++)
    if (Number.isNaN(phenotype[row]) && !Number.isNaN(trait.residual[row])) orphans.push(row);
  if (orphans.length === 0) return trait;
  if (phenotype.every(Number.isNaN)) {
    feedback.notice(`The phenotype column of ${quoted(name)} is empty, so its residuals are used alone.`);
    return { ...trait, phenotype: undefined };
  }
  feedback.warn({
    code: "residual-without-phenotype",
    message: `${quoted(name)} has a residual but no phenotype in ${counted(orphans.length, "record")} (first on line ${line[orphans[0]]}). The trait counts as missing there, and gets no weight.`,
    remedy: "Check that the residuals come from an evaluation of these same records.",
  });
  const residual = resized(trait.residual, trait.residual.length);
  for (const row of orphans) residual[row] = NaN;
  return { ...trait, residual };
}

/** Takes group codes that several herds use within each herd if the residuals bear that out, and warns otherwise. */
function withGroupsAsFitted(
  records: Records,
  settings: Pick<Settings, "traits">,
  feedback: Feedback,
): Records {
  const seen = new Set<Int32Array>();
  const nested = new Set<Int32Array>();
  for (const { group } of records.traits) {
    if (group === undefined || seen.has(group.codes)) continue;
    seen.add(group.codes);
    const shared = groupsAcrossHerds(records.herd, group);
    if (shared.size === 0) continue;
    const users = records.traits.filter((trait) => trait.group?.codes === group.codes);
    const example = [...shared].map((code) => group.labels.text(code)).reduce((a, b) => (b < a ? b : a));
    const finding = `More than one herd uses ${counted(shared.size, "contemporary group code")} of ${listed(users.map(({ name }) => quoted(name)))}, such as ${quoted(example)}.`;
    const cells = withinHerd(records.herd, group);
    // One trait is proof enough: in a multiple-trait model, only those that every record has sum exactly to zero.
    if (users.some(({ residual }) => sumToZeroInEachHerd(residual, group, cells, shared))) {
      nested.add(group.codes);
      feedback.notice(
        `${finding} Their residuals sum to zero within each herd, so the groups are taken within herds, as with --group-within-herd.`,
      );
    } else {
      feedback.warn({
        code: "group-across-herds",
        message: `${finding} Each code is taken as one group across those herds.`,
        remedy:
          "If the codes start afresh in each herd (1, 2, 3, or a year), add --group-within-herd. If the herds really were managed together, nothing need change.",
      });
    }
  }
  if (nested.size === 0) return records;
  const names = settings.traits.map(({ group }) => group);
  return withGroupsWithinHerd(records, names, ({ codes }) => nested.has(codes));
}

/**
 * Residuals sum to zero in every level of a fixed effect. So this is an analysis of variance of the `shared` groups:
 * F is the mean square between the herds of a group (`cells`) over the mean square within them.
 */
function sumToZeroInEachHerd(
  residual: Float64Array,
  group: Factor,
  cells: Factor,
  shared: ReadonlySet<number>,
): boolean {
  const counts = new Float64Array(cells.labels.size);
  const sums = new Float64Array(cells.labels.size);
  const groups = new Set<number>();
  let squares = 0;
  residual.forEach((e, row) => {
    if (Number.isNaN(e) || !shared.has(group.codes[row])) return;
    groups.add(group.codes[row]);
    counts[cells.codes[row]]++;
    sums[cells.codes[row]] += e;
    squares += e * e;
  });
  const cellCount = counts.filter((count) => count > 0).length;
  const between = total([...sums].map((sum, cell) => sum ** 2 / (counts[cell] || 1)));
  const df = cellCount - groups.size;
  const f = between / df / ((squares - between) / (total([...counts]) - cellCount));
  return f >= 0 && f < LARGEST_NESTED_F && chiSquareUpperTail(f * df, df) > 1 - NESTED_LEVEL;
}
