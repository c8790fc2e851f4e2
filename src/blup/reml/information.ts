import type { Likelihood, Point } from "./likelihood.js";

/** An element that is estimated, with `row` ≤ `column`. `matrix` is 0 for the residual one, or else its structure's place plus 1. */
export interface Parameter {
  readonly matrix: number;
  readonly row: number;
  readonly column: number;
}

/**
 * The average of the observed and the expected information, ½ F'PF (Gilmour, Thompson and Cullis 1995), at the point
 * last evaluated. F has a working variate (∂V/∂θ) P y for each parameter θ, and with B = W'R⁻¹F,
 *
 *     F'PF = F'R⁻¹F − (L⁻¹B)'(L⁻¹B).
 *
 * For element (c, d) of an effect's Σ, the variate puts element d of the level's Σ⁻¹u on the trait of row c, and element
 * c on the trait of row d. For a residual element, the record's own residuals take the place of u.
 */
export function averageInformation(
  likelihood: Likelihood,
  point: Point,
  parameters: readonly Parameter[],
): number[][] {
  const { design, observations, factor } = likelihood;
  const { roots, patternOf } = observations;
  const { firstRow, size } = design.pattern;
  const width = design.traits.length;
  const count = parameters.length;
  const scaledEffects = timesPrecision(likelihood, point);

  // The two halves of each variate. A variance has just the first.
  const halves = parameters.flatMap(({ matrix, row, column }) =>
    [row, column].map((own, half) => {
      const structure = design.structures.at(matrix === 0 ? Infinity : matrix - 1);
      return {
        trait: structure ? structure.rows[own].trait : own,
        nodes: structure?.terms.findLast(({ offset }) => offset <= own)!.nodes,
        element: half === 0 ? column : row,
        times: half === 1 && row === column ? 0 : 1,
      };
    }),
  );
  const traitOf = Int32Array.from(halves, ({ trait }) => trait);
  const variates = new Float64Array(2 * count);
  const scaledResiduals = new Float64Array(width);
  /** R⁻¹F of the record in hand, as traits × parameters. */
  const weighted = new Float64Array(width * count);
  const totals = new Float64Array(size * count);
  const sums = new Float64Array(count * count);

  for (let i = 0; i < patternOf.length; i++) {
    const precision = point.residualInverses[patternOf[i]];
    for (let j = 0; j < width; j++) {
      scaledResiduals[j] = 0;
      for (let k = 0; k < width; k++)
        scaledResiduals[j] += precision[j * width + k] * point.residuals[i * width + k];
    }
    for (let h = 0; h < halves.length; h++) {
      const { trait, nodes, element, times } = halves[h];
      if (nodes === undefined) variates[h] = times * scaledResiduals[element];
      else if (nodes[i] < 0) variates[h] = 0;
      else variates[h] = times * roots[i * width + trait] * scaledEffects[firstRow[nodes[i]] + element];
    }
    for (let p = 0; p < count; p++) {
      const [first, second] = [variates[2 * p], variates[2 * p + 1]];
      const [one, other] = [traitOf[2 * p], traitOf[2 * p + 1]];
      for (let j = 0; j < width; j++)
        weighted[j * count + p] = precision[j * width + one] * first + precision[j * width + other] * second;
      for (let q = 0; q <= p; q++)
        sums[p * count + q] += first * weighted[one * count + q] + second * weighted[other * count + q];
    }
    for (const { nodes, offset, traits, values } of design.terms) {
      if (nodes[i] < 0) continue;
      for (let k = 0; k < traits.length; k++) {
        const x = roots[i * width + traits[k]] * (values ? values[i] : 1);
        const to = (firstRow[nodes[i]] + offset + k) * count;
        if (x !== 0)
          for (let p = 0, from = traits[k] * count; p < count; p++) totals[to + p] += x * weighted[from + p];
      }
    }
  }

  factor.forward(totals, count);
  for (let at = 0; at < totals.length; at += count) {
    for (let p = 0; p < count; p++) {
      const own = totals[at + p];
      if (own !== 0) for (let q = 0; q <= p; q++) sums[p * count + q] -= own * totals[at + q];
    }
  }
  return parameters.map((_, p) =>
    parameters.map((_, q) => sums[Math.max(p, q) * count + Math.min(p, q)] / 2),
  );
}

/** Σ⁻¹u for every level of every random effect, by row of the equations. */
function timesPrecision({ design }: Likelihood, { effects, inverses }: Point): Float64Array {
  const scaled = new Float64Array(effects.length);
  design.structures.forEach(({ firstNode, levels, rows: { length: width } }, s) => {
    const start = design.pattern.firstRow[firstNode];
    for (let at = start; at < start + levels * width; at += width)
      for (let c = 0; c < width; c++)
        for (let d = 0; d < width; d++) scaled[at + c] += inverses[s][c][d] * effects[at + d];
  });
  return scaled;
}
