import { seededRandom } from "../../../src/base/statistics/random.js";
import { randomTriples } from "../pedigree/support.js";
import { dot } from "./least-squares.js";

const EFFECTS = ["dam", "animal", "lactation", "litter"];

/** Has gaps, repeated records, selfing, unknown dams, nested classes, and traits in units a million times apart. */
export const randomDesign = (seed, traitCount = undefined) => drawDesign(seed, traitCount, false);

/** The same, but most records are of calves that have no other record and no offspring, so that they are absorbed. */
export const calfDesign = (seed, traitCount = undefined) => drawDesign(seed, traitCount, true);

function drawDesign(seed, traitCount, hasCalves) {
  const random = seededRandom(seed);
  const some = (items, chance = 0.5) => items.filter(() => random.uniform() < chance);
  const geneticGroups = random.uniform() < 0.4 ? ["G1", "G2"] : [];
  const pedigree = randomTriples(
    random,
    6 + random.integer(14),
    [...geneticGroups, ...some(["0"])].concat(geneticGroups.length ? [] : ["0"]),
  );
  for (const triple of some(pedigree, 0.1)) if (triple[1].startsWith("a")) triple[2] = triple[1];
  const names = Array.from({ length: traitCount ?? 1 + random.integer(3) }, (_, j) => `t${j + 1}`);
  const unit = Object.fromEntries(names.map((name) => [name, 10 ** (random.integer(7) - 3)]));
  const traits = Object.fromEntries(
    names.map((name) => [
      name,
      {
        fixed: some(["herd", "sex", "cg"]),
        covariates: some(["age", "herdSize"], 0.3),
        genetic: [...some(["direct"], name === "t1" ? 1 : 0.8), ...some(["maternal"])],
        random: some(hasCalves ? ["dam", "litter"] : EFFECTS, 0.3),
      },
    ]),
  );
  const older = pedigree.map(([id]) => id);
  const addCalf = (id) => {
    const [sire, dam] = [0, 0].map(() =>
      random.uniform() < 0.2
        ? [...geneticGroups, "0"][random.integer(geneticGroups.length + 1)]
        : older[random.integer(older.length)],
    );
    pedigree.push([id, sire, dam]);
    return id;
  };
  const rows = Array.from({ length: 12 + random.integer(20) }, (_, record) => {
    const herd = random.integer(3);
    const animal =
      hasCalves && record % 3 < 2 ? addCalf(`calf${record}`) : older[random.integer(older.length)];
    return {
      animal,
      lactation: `${animal}-${random.integer(2)}`,
      herd: `h${herd}`,
      cg: `h${herd}-${random.integer(2)}`,
      sex: "MF"[random.integer(2)],
      litter: `l${random.integer(5)}`,
      age: 200 + 10 * random.normal(),
      herdSize: 50 * herd ** 2 + 7,
      ...Object.fromEntries(
        names.map((name) => [
          name,
          record > 0 && random.uniform() < 0.25 ? null : unit[name] * (30 + 3 * random.normal()),
        ]),
      ),
    };
  });
  const covariance = (having) => {
    const roots = having.map((name) => [0, ...having].map(() => unit[name] * random.normal()));
    return roots.map((one, j) => roots.map((other, k) => dot(one, other) * (j === k ? 1.02 : 1)));
  };
  const having = (key, effect) => names.filter((name) => traits[name][key].includes(effect));
  const covariances = {
    residual: covariance(names),
    genetic: covariance([...having("genetic", "direct"), ...having("genetic", "maternal")]),
    ...Object.fromEntries(EFFECTS.map((effect) => [effect, covariance(having("random", effect))])),
  };
  // A weight without a phenotype, as a trait with only a residual has, must be passed over.
  const weights = names.map(() => Float64Array.from(rows, () => 10 ** (2 * random.uniform() - 1)));
  return {
    design: { pedigree, rows, traits, covariances, geneticGroups, monoecious: true },
    weights,
    unit,
    random,
  };
}
