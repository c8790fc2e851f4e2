import type { Matrix } from "../../../base/settings/settings.js";
import { faultAt } from "./blocks.js";
import { matrixOf, onlyLine, type Effect, type Parameters } from "./parameter-file.js";
import { generalRemarks, notCarriedOver, relationshipRemarks, type Remark } from "./remarks.js";

/** One use of a column of the data, by the traits listed (from 0). */
export interface Term {
  readonly kind: "class" | "covariate" | "random";
  readonly column: number;
  readonly numeric: boolean;
  readonly traits: readonly number[];
  /** A covariate has a slope for each level of this class. */
  readonly nestedIn?: { readonly column: number; readonly numeric: boolean };
  readonly covariance?: Matrix;
  readonly line: number;
}

export interface Genetics {
  readonly effect: Effect;
  readonly column: number;
  readonly direct: readonly number[];
  readonly maternal: readonly number[];
  /** Absent if the file's matrix is that of a model that herdvar cannot express. */
  readonly covariance?: Matrix;
  /** The dam's permanent environment. */
  readonly ofDam?: { readonly traits: readonly number[]; readonly covariance: Matrix };
}

/** As much of a parameter file's model as herdvar can express, and remarks on the rest. */
export interface Model {
  readonly terms: readonly Term[];
  readonly genetics?: Genetics;
  readonly residual: Matrix;
  readonly remarks: readonly Remark[];
}

export function modelOf(parameters: Parameters): Model {
  const { head, traits, effects } = parameters;
  const remarks = generalRemarks(parameters);
  const terms: Term[] = [];
  let genetics: Genetics | undefined;
  for (const effect of effects.filter(({ columns }) => columns.some(Boolean))) {
    const { block, section, random, columns, numeric, isCovariate } = effect;
    const column = Math.max(...columns);
    const regression = section.get("RANDOM_REGRESSION") ?? section.get("RR_POSITION");
    const addRandom = (keyword: string): void => {
      const { rows, covariance } = covariancesOf(effect, keyword, 1, remarks);
      if (rows.length > 0)
        terms.push({
          kind: "random",
          column,
          numeric: numeric && random !== "animal",
          traits: rows,
          covariance,
          line: block.line,
        });
    };
    if (random === undefined) {
      terms.push(...fixedTerms(effect));
      if (regression)
        remarks.push(
          notCarriedOver(
            regression,
            "RANDOM_REGRESSION",
            "this fixed effect is taken without its regressions",
          ),
        );
    } else if (isCovariate || (regression && random === "diagonal")) {
      const what = regression ? "RANDOM_REGRESSION" : "This random regression on a covariate";
      remarks.push(
        notCarriedOver(
          regression ?? block,
          what,
          "herdvar has no random regression, so the effect is left out",
        ),
      );
    } else if (random === "diagonal") {
      addRandom("(CO)VARIANCES");
      if (effect.optional.length > 0)
        remarks.push(notCarriedOver(section.get("OPTIONAL")!, "OPTIONAL", "it belongs to an animal effect"));
    } else if (random === "sire" || genetics) {
      const what = random === "sire" ? "RANDOM sire" : "A second RANDOM animal";
      remarks.push(
        notCarriedOver(
          block,
          what,
          "herdvar solves an animal model with one pedigree, so the effect is left out",
        ),
      );
    } else {
      if (onlyLine(section.get("FILE")) === "")
        throw faultAt(
          block,
          "This animal effect has no pedigree.",
          "Add FILE, with the pedigree's name on the next line.",
        );
      remarks.push(...relationshipRemarks(section));
      if (regression) {
        const what = ["RANDOM_REGRESSION of the animal", ...effect.optional].join(", ");
        remarks.push(
          notCarriedOver(
            regression,
            what,
            "herdvar has no random regression, so the genetic covariances are left for you to give",
          ),
        );
        genetics = { effect, column, direct: traitsWith(columns, column), maternal: [] };
        continue;
      }
      genetics = geneticsOf(effect, column, remarks);
      if (effect.optional.includes("pe")) addRandom("(CO)VARIANCES_PE");
    }
    for (const [keyword, option] of [
      ["(CO)VARIANCES_PE", "pe"],
      ["(CO)VARIANCES_MPE", "mpe"],
    ] as const) {
      const unused = section.get(keyword);
      if (unused && !effect.optional.includes(option))
        remarks.push({
          line: unused.line,
          text: `${keyword} is left out, since OPTIONAL does not ask for ${option}.`,
        });
    }
  }
  traits.forEach((_, j) => {
    if (terms.some(({ kind, traits: having }) => kind === "class" && having.includes(j))) return;
    remarks.push({
      text: `Trait ${j + 1} has no fixed class. herdvar gives such a trait a mean, and BLUPF90 does not.`,
      remedy: "The two agree only if a covariate is constant and so stands for the mean.",
    });
  });
  return { terms, genetics, residual: matrixOf(head.get("RESIDUAL_VARIANCE")!, traits.length), remarks };
}

const traitsWith = (columns: readonly number[], wanted: number): number[] =>
  columns.flatMap((column, j) => (column === wanted ? [j] : []));

/** One EFFECT may take a different column for each trait. */
function fixedTerms({ block, columns, numeric, isCovariate, nestedIn }: Effect): Term[] {
  const terms = new Map<string, Term>();
  columns.forEach((column, j) => {
    if (column === 0) return;
    const within = nestedIn?.columns[j]
      ? { column: nestedIn.columns[j], numeric: nestedIn.numeric }
      : undefined;
    const key = `${column} ${within?.column}`;
    const traits = [...(terms.get(key)?.traits ?? []), j];
    terms.set(key, {
      kind: isCovariate ? "covariate" : "class",
      column,
      numeric,
      traits,
      nestedIn: within,
      line: block.line,
    });
  });
  return [...terms.values()];
}

function geneticsOf(effect: Effect, column: number, remarks: Remark[]): Genetics {
  const count = effect.columns.length;
  const { rows, covariance } = covariancesOf(
    effect,
    "(CO)VARIANCES",
    effect.optional.includes("mat") ? 2 : 1,
    remarks,
  );
  const ofDam = effect.optional.includes("mpe")
    ? covariancesOf(effect, "(CO)VARIANCES_MPE", 1, remarks)
    : undefined;
  return {
    effect,
    column,
    direct: rows.filter((row) => row < count),
    maternal: rows.filter((row) => row >= count).map((row) => row - count),
    covariance,
    ofDam: ofDam?.rows.length ? { traits: ofDam.rows, covariance: ofDam.covariance } : undefined,
  };
}

/**
 * renumf90's matrix has a row for every trait in each of its `parts` (direct, then maternal). herdvar's has only the
 * `rows` of traits that have the effect: a column other than 0, and a row that is not all zero.
 */
function covariancesOf(
  { block, section, columns }: Effect,
  keyword: string,
  parts: number,
  remarks: Remark[],
): { rows: number[]; covariance: Matrix } {
  const all = Array.from({ length: parts * columns.length }, (_, row) => row);
  const given = section.get(keyword);
  const full = given ? matrixOf(given, all.length) : all.map((i) => all.map((j) => (i === j ? 1 : 0.1)));
  if (!given) {
    remarks.push({
      line: block.line,
      text: `This effect has no ${keyword}, so it gets renumf90's default of 1 for each variance and 0.1 for each covariance.`,
      remedy: "Put your estimates under covariances.",
    });
  }
  const having = all.filter((row) => columns[row % columns.length] !== 0);
  const rows = having.filter((row) => full[row].some(Boolean));
  for (const row of having.filter((other) => !rows.includes(other))) {
    const effect = row < columns.length ? "this effect" : "a maternal effect";
    remarks.push({
      line: given?.line,
      text: `${keyword} has only zeros in row ${row + 1}, so trait ${(row % columns.length) + 1} does not get ${effect}.`,
    });
  }
  return { rows, covariance: rows.map((i) => rows.map((j) => full[i][j])) };
}
