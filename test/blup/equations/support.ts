import { factorOf } from "../../../src/base/columns/labels.js";
import { forEachEquation } from "../../../src/blup/model/incidence.js";
import { buildModel } from "../../../src/blup/model/build-model.js";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { lines, pedigreeOf } from "../pedigree/support.js";

/** A model from records as plain objects, and traits and covariances as in a configuration. */
export function modelOf({ pedigree, rows, traits, covariances, ...more }) {
  const { residual, genetic, ...random } = covariances;
  const settings = {
    records: "records.csv",
    traits: Object.entries<object>(traits).map(([name, trait]) => {
      return { name, fixed: [], covariates: [], genetic: ["direct" as const], random: [], ...trait };
    }),
    covariances: { residual, genetic, random },
    ...more,
  };
  const text = (name) => factorOf(rows.map((row) => row[name]));
  const numbers = (name) => Float64Array.from(rows, (row) => row[name] ?? NaN);
  const columns = (names, read) =>
    new Map(names.filter((name) => name in rows[0]).map((name) => [name, read(name)]));
  const records = {
    count: rows.length,
    line: lines(rows.length),
    animal: text("animal"),
    herd: text("herd"),
    date: { kind: "day-number" as const, days: numbers("day") },
    traits: settings.traits.map(({ name }) => ({
      name,
      phenotype: numbers(name),
      residual: numbers("none"),
    })),
    classes: columns(
      settings.traits.flatMap((trait) => [...trait.fixed, ...trait.random]),
      text,
    ),
    covariates: columns(
      settings.traits.flatMap((trait) => trait.covariates),
      numbers,
    ),
  };
  const feedback = recordFeedback();
  const built = pedigreeOf(pedigree, { ...more, recorded: rows.map((row) => row.animal), feedback });
  return { model: buildModel(records, built, settings, feedback), records, feedback };
}

/** Solutions by "effect trait level". */
export function byKey(model, values) {
  const found: Record<string, number> = {};
  forEachEquation(model, (equation, { name, traits, levels }, level, k) => {
    found[`${name} ${model.traits[traits[k]].name} ${levels.text(level)}`] = values[equation];
  });
  return found;
}
