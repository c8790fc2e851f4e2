import type { Matrix } from "../../../base/settings/settings.js";
import { faultAt, type Block } from "./blocks.js";
import { matrixOf, type Effect, type Parameters } from "./parameter-file.js";
import {
  generalObstacles,
  hasGroupsInPedigree,
  obstacle,
  relationshipRemarks,
  type Remark,
} from "./remarks.js";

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

/** As much of a parameter file's model as herdvar can express. */
export interface Model {
  readonly terms: readonly Term[];
  readonly genetics?: Genetics;
  readonly residual: Matrix;
  /** Whether any random effect comes with its covariances. */
  readonly hasMatrices: boolean;
  readonly remarks: readonly Remark[];
  /** The rest. With any, only the user's own solver has the model. */
  readonly obstacles: readonly string[];
}

export function modelOf(parameters: Parameters): Model {
  const { head, traits, effects } = parameters;
  const remarks: Remark[] = [];
  const obstacles = generalObstacles(parameters);
  const terms: Term[] = [];
  let genetics: Genetics | undefined;
  const hasMatrices = effects.some(({ section }) =>
    [...section.keys()].some((key) => key.startsWith("(CO)")),
  );
  const covariances: Covariances = (effect, keyword, parts) => {
    if (hasMatrices && !effect.section.has(keyword)) remarks.push(defaultMatrix(effect, keyword));
    return covariancesOf(effect, keyword, parts, remarks);
  };
  for (const effect of effects.filter(({ columns }) => columns.some(Boolean))) {
    const { block, section, random, columns, numeric } = effect;
    const column = Math.max(...(effect.nestedIn?.columns ?? columns));
    const addRandom = (keyword: string): void => {
      const { rows, covariance } = covariances(effect, keyword, 1);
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
    const own = obstaclesOf(effect, genetics !== undefined);
    obstacles.push(...own);
    if (random === undefined) terms.push(...fixedTerms(effect));
    else if (own.length > 0) {
      if (random === "animal") genetics ??= { effect, column, direct: [], maternal: [] };
    } else if (random === "diagonal") addRandom("(CO)VARIANCES");
    else {
      if (!section.has("FILE"))
        throw faultAt(
          block,
          "This animal effect has no pedigree.",
          "Add FILE, with the pedigree's name on the next line.",
        );
      remarks.push(...relationshipRemarks(section));
      genetics = geneticsOf(effect, column, covariances);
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
  if (obstacles.length === 0 && !genetics?.covariance?.length)
    obstacles.push("no genetic variance of the animal");
  const residual = matrixOf(head.get("RESIDUAL_VARIANCE")!, traits.length);
  return { terms, genetics, residual, hasMatrices, remarks, obstacles };
}

/** What serves herdvar of a model that it cannot solve: the animal, and the effects that may explain a variance. */
export function causesOf(model: Model): Model {
  return {
    ...model,
    terms: model.terms.filter(({ kind, nestedIn }) => kind !== "random" && !nestedIn),
    genetics: model.genetics && { ...model.genetics, ofDam: undefined },
  };
}

function obstaclesOf({ block, section, random, isCovariate }: Effect, followsAnimal: boolean): string[] {
  const regression = section.get("RANDOM_REGRESSION") ?? section.get("RR_POSITION");
  const parts: [string, Block | undefined | false][] = [
    ["genomic relationships", section.get("SNP_FILE")],
    [
      random ? "a random regression" : "a nested regression",
      regression ?? (!!random && isCovariate && block),
    ],
    ["a sire effect", random === "sire" && section.get("RANDOM")],
    ["a second animal effect", random === "animal" && followsAnimal && !isCovariate && block],
    ["genetic groups that are not in the pedigree", !hasGroupsInPedigree(section) && section.get("UPG_TYPE")],
    ["further effects of a diagonal one", random === "diagonal" && section.get("OPTIONAL")],
  ];
  return parts.flatMap(([what, where]) => (where ? [obstacle(what, where)] : []));
}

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

type Covariances = (effect: Effect, keyword: string, parts: number) => { rows: number[]; covariance: Matrix };

function geneticsOf(effect: Effect, column: number, covariances: Covariances): Genetics {
  const count = effect.columns.length;
  const { rows, covariance } = covariances(effect, "(CO)VARIANCES", effect.optional.includes("mat") ? 2 : 1);
  const ofDam = effect.optional.includes("mpe") ? covariances(effect, "(CO)VARIANCES_MPE", 1) : undefined;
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
  { section, columns }: Effect,
  keyword: string,
  parts: number,
  remarks: Remark[],
): ReturnType<Covariances> {
  const all = Array.from({ length: parts * columns.length }, (_, row) => row);
  const given = section.get(keyword);
  const full = given ? matrixOf(given, all.length) : all.map((i) => all.map((j) => (i === j ? 1 : 0.1)));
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

function defaultMatrix({ block }: Effect, keyword: string): Remark {
  return {
    line: block.line,
    text: `This effect has no ${keyword}, so it gets renumf90's default of 1 for each variance and 0.1 for each covariance.`,
    remedy: "Put your estimates under covariances, or write covariances: estimate.",
  };
}
