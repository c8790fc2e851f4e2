import type { Factor } from "../../base/columns/labels.js";
import { recordFeedback, type Feedback } from "../../base/messages/feedback.js";
import { quoted } from "../../base/messages/phrases.js";
import type { Settings, TraitSettings } from "../../base/settings/settings.js";
import { classNames } from "../../blup/model/check-model.js";
import { explainer } from "../../blup/model/explained.js";
import { dateColumnNames } from "../input/dates/columns.js";
import type { PedigreeFile } from "../input/pedigree/rows.js";
import type { RecordsFile } from "../input/records/records.js";
import { holdsIds, parentageOf } from "../input/survey/id-columns.js";
import {
  inSteps,
  isCentred,
  isClassLike,
  isDeterminedBy,
  isFlat,
  isNumeric,
  repeatsWithin,
  surveyColumns,
  surveyed,
  type SurveyedColumn,
} from "../input/survey/survey.js";
import { namesInDerived } from "../input/table/derived.js";
import { isUsualName } from "../input/usual-names.js";
import { hasClassName, isCount, isCovariate, isMeasurement } from "./drafts/column-kinds.js";

/** A column explains much if it takes this share of the variance that the model leaves, and not by chance. */
const MUCH = 0.1;
const LEVEL = 1e-4;
const MOST_COLUMNS = 40;

interface Finding {
  readonly column: SurveyedColumn;
  readonly share: number;
  /** As a class, rather than as a curve over its numbers. */
  readonly isClass: boolean;
}

/**
 * Warns of columns that explain much of a trait and are not in its model, since relatives often share such a cause
 * and it then passes for heredity. A measurement may just be another trait, so it gets only a note.
 */
export async function warnOfLeftOutColumns(
  { file, pedigree }: { readonly file: RecordsFile; readonly pedigree?: PedigreeFile },
  settings: Settings,
  feedback: Feedback,
): Promise<void> {
  const { table, records } = file;
  const indicesOf = (names: readonly (string | undefined)[]): (number | undefined)[] =>
    names.map((name) => (name === undefined ? undefined : table.find(name)));
  const effectsOf = (trait: TraitSettings): (number | undefined)[] =>
    indicesOf(
      [...classNames(trait), ...trait.covariates, ...trait.random].flatMap((name) =>
        Object.hasOwn(settings.derived ?? {}, name)
          ? namesInDerived({ name: settings.derived![name] })
          : name,
      ),
    );
  const known = indicesOf([
    file.columns.animal,
    ...dateColumnNames(file.columns.date).slice(1),
    ...settings.traits.flatMap(({ name, phenotype, residual, weight }) => [
      phenotype ?? name,
      residual,
      weight,
    ]),
  ]);
  const wanted = [...Array(table.columnCount).keys()].filter(
    (index) =>
      !known.includes(index) &&
      !isUsualName(table.nameOf(index), ["sire", "dam"]) &&
      settings.traits.some((trait) => !effectsOf(trait).includes(index)),
  );
  if (wanted.length === 0) return;
  const columns = (await surveyColumns(table, recordFeedback(), wanted.slice(0, MOST_COLUMNS))).filter(
    (column) => column.kind !== "times" && !isCentred(column),
  );

  let isIds: ((column: SurveyedColumn) => boolean) | undefined;
  const notes: string[] = [];
  settings.traits.forEach((trait, j) => {
    const candidates = columns.filter(({ index }) => !effectsOf(trait).includes(index));
    const random = trait.random.flatMap((name) => records.classes.get(name) ?? []);
    const fixed = {
      classes: classNames(trait).flatMap((name) => records.classes.get(name)?.codes ?? []),
      covariates: trait.covariates.flatMap((name) => records.covariates.get(name) ?? []),
    };
    const y = records.traits[j].phenotype;
    const found = y ? findMuch(y, fixed, [records.animal, ...random], candidates) : [];
    for (const { column, share, isClass } of found) {
      const rows = pedigree?.rows;
      isIds ??= holdsIds(
        surveyed(records.animal, ""),
        rows && parentageOf([rows.animal, rows.sire, rows.dam]),
      );
      if (isIds(column)) continue;
      const finding = `${quoted(column.title || column.name)} explains ${Math.round(100 * share)}%`;
      // A trait differs between the members of a family or pen.
      const isShared = [
        ...random,
        ...found.flatMap((other) => (other.isClass ? other.column.cells : [])),
      ].some(
        (cells) =>
          cells.labels.size < records.animal.labels.size && isDeterminedBy(column, surveyed(cells, "")),
      );
      const couldBeTrait =
        (isMeasurement(column) || isCount(column)) &&
        !isShared &&
        !(isClass || isFlat(column) || isCovariate(column) || hasClassName(column));
      if (couldBeTrait) notes.push(`${finding} of ${trait.name}`);
      else {
        feedback.warn({
          code: "left-out-column",
          message: `Column ${finding} of the variance that the fixed effects leave in ${trait.name}, and is not in its model. Whatever relatives share of it will pass for heredity.`,
          remedy: `Add it under ${isClass || !isNumeric(column) ? "fixed, or under random if it is a family, litter or pen" : "covariates or fixed"}, unless it is itself an outcome.`,
        });
      }
    }
  });
  if (notes.length > 0) {
    feedback.notice(
      `These measurements are not in the model: ${notes.slice(0, 5).join("; ")}. That is right for another trait, but an age or the like belongs under covariates.`,
    );
  }
}

function findMuch(
  y: Float64Array,
  { classes, covariates }: { classes: readonly Int32Array[]; covariates: readonly Float64Array[] },
  random: readonly Factor[],
  candidates: readonly SurveyedColumn[],
): Finding[] {
  const plain = explainer(y, classes, covariates);
  const findings = candidates.map((column): Finding => {
    const shareOf = (codes: Int32Array, levels: number): number => {
      let { share, p } = plain(codes);
      if (share < MUCH || p > LEVEL) return 0;
      for (const effect of random) {
        // A class that divides the levels of a random effect is judged within them.
        if (codes === column.cells.codes && repeatsWithin(effect, column.cells))
          ({ share, p } = explainer(y, [effect.codes, ...classes], covariates)(codes));
        // One that joins them takes their part of its variance by chance, so twice that is taken off.
        else if (repeatsWithin(column.cells, effect))
          share -= (2 * Math.max(0, plain(effect.codes).share) * (levels - 1)) / effect.labels.size;
      }
      return p > LEVEL ? 0 : share;
    };
    const asClass = isClassLike(column) ? shareOf(column.cells.codes, column.levels) : 0;
    const steps = isNumeric(column) ? inSteps(column) : undefined;
    const asCurve = steps ? shareOf(steps, new Set(steps).size) : 0;
    const isClass = asClass > 2 * asCurve && (!steps || asClass > 2 * plain(steps).share);
    return { column, share: isClass ? asClass : Math.max(asCurve, 0), isClass };
  });
  return findings.filter(({ share }) => share >= MUCH).sort((a, b) => b.share - a.share);
}
