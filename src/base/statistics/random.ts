import { randomGamma, randomNormal } from "d3-random";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { mersenne } from "pure-rand/generator/mersenne";

export interface Random {
  /** In [0, 1). */
  uniform(): number;
  /** From 0 to `count` - 1. */
  integer(count: number): number;
  normal(): number;
  /** With scale 1. */
  gamma(shape: number): number;
}

/** The same draws for the same seed, on any machine. */
export function seededRandom(seed: number): Random {
  const generator = mersenne(seed);
  const uniform = (): number => uniformFloat64(generator);
  const gamma = randomGamma.source(uniform);
  return {
    uniform,
    integer: (count) => uniformInt(generator, 0, count - 1),
    normal: randomNormal.source(uniform)(),
    gamma: (shape) => gamma(shape)(),
  };
}
