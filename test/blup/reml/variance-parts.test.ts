import { expect, it } from "vitest";
import { Projection } from "../../../src/blup/equations/projection.js";
import { rowsOf } from "../../../src/blup/reml/fit.js";
import { inOwnOrder, modelOfPart, partFor } from "../../../src/blup/reml/part.js";
import { levelProducts, varianceParts } from "../../../src/blup/reml/variance-parts.js";
import { calfDesign, randomDesign } from "../equations/random-design.js";
import { modelOf } from "../equations/support.js";
import { denseReml } from "./support.js";

// What Monte Carlo REML averages over simulated records is here summed over each level in turn, which leaves no noise.
it.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12])(
  "solves alone give the gradient of the dense likelihood, in odd model %i",
  (seed) => {
    const { design, weights } = (seed % 2 ? randomDesign : calfDesign)(seed, 1 + (seed % 3));
    const whole = modelOf(design).model;
    const all = [...whole.traits.keys()];
    // Two of three traits, as in a fit by pairs.
    const traits = all.length === 3 ? [0, 2] : all;
    const covariances = Object.fromEntries(
      rowsOf(whole, all).flatMap(([key, rows]) => {
        const kept = [...rows.keys()].filter((j) => traits.includes(rows[j].trait));
        return kept.length > 0
          ? [[key, kept.map((j) => kept.map((k) => design.covariances[key][j][k]))]]
          : [];
      }),
    );
    const part = inOwnOrder(whole, partFor(whole, traits), weights);
    const bare = modelOfPart(whole, part);
    const model = {
      ...bare,
      residual: covariances.residual,
      genetic: { ...bare.genetic, covariance: covariances.genetic },
      random: bare.random.map((effect) => ({ ...effect, covariance: covariances[effect.name] })),
    };
    const own = traits.map((j) => Float64Array.from(part.records, (row) => weights[j][row]));
    const byRecord = (valueOf) =>
      Float64Array.from({ length: model.count * traits.length }, (_, at) => {
        const [row, j] = [Math.floor(at / traits.length), at % traits.length];
        const y = model.traits[j].phenotype[row];
        return Number.isNaN(y) ? 0 : valueOf(y, own[j][row]);
      });
    const projection = new Projection(model, own);
    const project = (y) => {
      const x = new Float64Array(projection.size);
      projection.solve(y, x, 1e-8);
      return projection.project(y, x);
    };

    const y = byRecord((value) => value);
    const parts = varianceParts(
      model,
      byRecord((_, weight) => Math.sqrt(weight)),
    );
    const found = parts.flatMap(({ levels, width, spread, collect }) => {
      const collected = collect(project(y));
      const slopes = levelProducts(collected, collected, width);
      for (let at = 0; at < levels * width; at++) {
        const column = new Float64Array(y.length);
        spread(
          Float64Array.from(collected, (_, k) => +(k === at)),
          column,
        );
        const [j, back] = [at % width, collect(project(column))];
        for (let k = 0; k < width; k++) slopes[j][k] -= back[at - j + k];
      }
      return slopes.flatMap((row, j) => row.map((slope, k) => (j === k ? slope / 2 : slope)).slice(j));
    });

    const names = Object.keys(design.traits);
    const { elements, gradient } = denseReml(
      { ...design, traits: Object.fromEntries(traits.map((j) => [names[j], design.traits[names[j]]])) },
      covariances,
      traits.map((j) => weights[j]),
    ).derivatives();
    expect(found).toHaveLength(gradient.length);
    elements.forEach(({ key, j, k }, e) => {
      const unit = Math.sqrt(covariances[key][j][j] * covariances[key][k][k]);
      expect(Math.abs(found[e] - gradient[e]) * unit).toBeLessThan(1e-4 * (1 + Math.abs(gradient[e]) * unit));
    });
  },
);
