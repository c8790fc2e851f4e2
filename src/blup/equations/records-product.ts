import type { SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import { dotOf, elements, Kernel, upTo, type Term } from "../../base/algebra/unrolled.js";
import type { Incidence } from "../model/incidence.js";

/** Puts one part of the left-hand side C times `x` into `product`, and returns that part of x' C x. */
export type Product = (x: Float64Array, product: Float64Array) => number;

/**
 * Adds W₁' R⁻¹ W₂ x, or takes it away, in one pass over the records. W₁ and W₂ are the columns of [X Z] for the effects
 * `rows` and `columns`, and `inverses` are the records' R⁻¹.
 */
export function recordsProduct(
  inverses: SymmetricBlocks,
  rows: readonly Incidence[],
  columns: readonly Incidence[],
  operator: "+=" | "-=" = "+=",
): Product {
  const kernel = new Kernel();
  const forEach = (effects: readonly Incidence[], vector: Term, body: OnRecord): void => {
    for (const { codes, first, stride, traits, values, share, fixed } of effects) {
      // A covariate has one level.
      const code = values ? "0" : kernel.value(`${kernel.array(codes)}[row]`);
      const factor = values ? `${kernel.array(values)}[row] * ` : share === undefined ? "" : `${share} * `;
      const atLevel = (level: Term): void =>
        body(elements(vector, `${first} + ${level} * ${stride}`, traits.length), traits, factor);
      // Where a trait is not recorded, R⁻¹ has zeros. So a fixed effect's code of -1 can become 0 without a branch.
      if (fixed) atLevel(kernel.value(`${code} & ~(${code} >> 31)`));
      else kernel.block(`if (${code} >= 0)`, () => atLevel(code));
    }
  };
  kernel.line("let sum = 0;");
  kernel.block(`for (let row = 0; row < ${rows[0].codes.length}; row++)`, () => {
    const fitted = kernel.variables(upTo(inverses.size).map(() => "0"));
    forEach(columns, "x", (effects, traits, factor) =>
      traits.forEach((trait, k) => kernel.line(`${fitted[trait]} += ${factor}${effects[k]};`)),
    );
    const weighted = kernel.times(inverses.data, "row", fitted);
    kernel.line(`sum += ${dotOf(fitted, weighted)};`);
    forEach(rows, "product", (totals, traits, factor) =>
      traits.forEach((trait, k) => kernel.line(`${totals[k]} ${operator} ${factor}${weighted[trait]};`)),
    );
  });
  kernel.line("return sum;");
  return kernel.compile("x", "product");
}

/** Given the record's elements of a vector for one effect, their traits, and "factor * " or nothing. */
type OnRecord = (elements: Term[], traits: readonly number[], factor: string) => void;
