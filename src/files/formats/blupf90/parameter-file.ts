import type { AnimalModel } from "../../../blup/model/model.js";
import type { Matrix } from "../../../base/settings/settings.js";
import { DATA_FILE, position } from "../writing/data-file.js";
import type { DataSet } from "../writing/data-set.js";
import { matrixLines } from "../writing/readme.js";
import type { Layout } from "./layout.js";

export const A_INVERSE_FILE = "a-inverse.dat";

/** From DATAFILE to the residual matrix: all that can be said without the other covariances. */
export function modelLines({ traits, r0 }: DataSet, { columns, effects }: Layout): string[] {
  return [
    ...["DATAFILE", DATA_FILE],
    ...["NUMBER_OF_TRAITS", String(traits.length)],
    ...["NUMBER_OF_EFFECTS", String(effects.length)],
    ...["OBSERVATION(S)", traits.map(({ field }) => position(columns, field)).join(" ")],
    ...["WEIGHT(S)", traits.length === 1 ? position(columns, traits[0].weightField) : ""],
    ...["EFFECTS:", ...effects],
    ...["RANDOM_RESIDUAL VALUES", ...matrixLines(r0)],
  ];
}

/** A⁻¹ comes as a file because `add_animal` ignores inbreeding. */
export function randomLines(
  data: DataSet,
  { genetic, random }: AnimalModel,
  { fixedCount }: Layout,
): string[] {
  const traits = data.traits.length;
  const kinds = [...new Set(genetic.components.map(({ kind }) => kind))];
  let next = fixedCount;
  const group = (
    effects: number,
    type: string,
    file: string,
    places: readonly number[],
    matrix: Matrix,
  ): string[] => [
    ...["RANDOM_GROUP", Array.from({ length: effects }, () => ++next).join(" ")],
    ...["RANDOM_TYPE", type, "FILE", file],
    ...["(CO)VARIANCES", ...matrixLines(padded(matrix, places, effects * traits))],
  ];
  const places = genetic.components.map(({ kind, trait }) => kinds.indexOf(kind) * traits + trait);
  return [
    ...group(kinds.length, "user_file", A_INVERSE_FILE, places, genetic.covariance),
    ...data.random.flatMap(({ name }) => {
      const effect = random.find((other) => other.name === name)!;
      return group(1, "diagonal", "", effect.traits, effect.covariance);
    }),
  ];
}

/** BLUPF90 wants a row for every trait of every effect, with zeros for a trait that does not have it. */
function padded(matrix: Matrix, places: readonly number[], size: number): Matrix {
  const sources = Array.from({ length: size }, (_, place) => places.indexOf(place));
  return sources.map((i) => sources.map((j) => (i < 0 || j < 0 ? 0 : matrix[i][j])));
}
