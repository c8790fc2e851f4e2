import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { factorOf } from "../../../src/base/columns/labels.js";
import { buildPedigree } from "../../../src/blup/pedigree/pedigree.js";

/** Line numbers, as if under a header. */
export const lines = (count) => Uint32Array.from({ length: count }, (_, row) => row + 2);

/** From [animal, sire, dam] triples, which may go on with a birth date or year. `recorded` are the animals of the records. */
export function pedigreeOf(triples, { recorded = [], feedback = recordFeedback(), ...settings } = {}) {
  const [animal, sire, dam] = [0, 1, 2].map((column) => factorOf(triples.map((row) => row[column])));
  const dates = triples.map((row) => String(row[3] ?? ""));
  const kind = dates.some((date) => date.length === 4) ? ("year" as const) : ("calendar" as const);
  const birth =
    triples[0]?.length > 3
      ? { kind, days: Float64Array.from(dates, (date) => Date.parse(date) / 86_400_000) }
      : undefined;
  const pedigree = buildPedigree(
    { file: "pedigree.csv", count: triples.length, line: lines(triples.length), animal, sire, dam, birth },
    { animal: factorOf(recorded), line: lines(recorded.length) },
    { unknownParents: [], geneticGroups: [], badLinks: "error", ...settings },
    feedback,
  );
  return { ...pedigree, warnings: feedback.warnings };
}

/** Parents first, with overlapping generations. Even animals are male. A parent that is not known is one of `unknown`. */
export function randomTriples(random, size, unknown = ["0"]) {
  const parent = (animal, sex) => {
    const choices = Math.floor((animal + 1 - sex) / 2);
    if (choices === 0 || random.uniform() < 0.2) return unknown[random.integer(unknown.length)];
    return `a${2 * random.integer(choices) + sex}`;
  };
  return Array.from({ length: size }, (_, animal) => [`a${animal}`, parent(animal, 0), parent(animal, 1)]);
}

export const shuffled = (random, items) =>
  items
    .map((item) => [random.uniform(), item])
    .sort((a, b) => a[0] - b[0])
    .map(([, item]) => item);

/** A by the tabular method, for triples with parents first. Any parent without a row is unknown. */
export function tabularA(triples) {
  const index = new Map(triples.map(([animal], i) => [animal, i]));
  const a = triples.map(() => new Array(triples.length).fill(0));
  triples.forEach(([, sireId, damId], i) => {
    const [sire, dam] = [index.get(sireId), index.get(damId)];
    for (let j = 0; j < i; j++) a[i][j] = a[j][i] = ((a[j][sire] ?? 0) + (a[j][dam] ?? 0)) / 2;
    a[i][i] = 1 + (a[sire]?.[dam] ?? 0) / 2;
  });
  return a;
}

/** From and to rows such as "calf bull cow", where "-" is an empty cell. */
export const rows = (...texts) =>
  texts.map((text) => text.split(" ").map((cell) => (cell === "-" ? "" : cell)));
export const shown = ({ ids, sire, dam }) =>
  [...sire.keys()].map((code) => [code, sire[code], dam[code]].map((id) => ids.text(id) || "-").join(" "));

export function messageOf(triples, options = {}) {
  try {
    pedigreeOf(triples, options);
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
  return "";
}

export const warningsOf = (triples, options = {}) =>
  pedigreeOf(triples, options)
    .warnings.map(({ message, remedy }) => `${message} ${remedy}`)
    .join("\n");
