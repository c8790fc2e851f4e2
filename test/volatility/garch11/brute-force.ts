import { seededRandom } from "../../../src/base/statistics/random.js";

/** omega, alpha, beta of the five herds and three traits in Tables 4 to 6 of Cantet et al. (2007). */
export const PAPER_PARAMETERS = [
  [0.0351, 0, 0.0028],
  [0.0001, 0.0087, 0.9882],
  [0.1002, 0.1719, 0.0788],
  [0.0501, 0.0875, 0.1814],
  [0.0016, 0.0618, 0.9273],
  [0.0172, 0.0975, 0.8948],
  [0.0375, 0.0133, 0.9498],
  [1.9562, 0.0106, 0],
  [0.2002, 0.1818, 0.7088],
  [1.9682, 0, 0],
  [0.4795, 0.0399, 0.7945],
  [0.0245, 0.0187, 0.9709],
  [0.5855, 0.1004, 0.6383],
  [4.4625, 0.0213, 0],
  [4.5255, 0, 0],
];

/** Series number `k`: the paper's parameters in turn, and 100 to 2,500 records unless told. */
export function paperSeries(k: number, heavyTails = false, length?: number) {
  const random = seededRandom(k + 1);
  const [omega, alpha, beta] = PAPER_PARAMETERS[k % PAPER_PARAMETERS.length];
  const e = new Float64Array(length ?? Math.round(100 * 25 ** random.uniform()));
  let h = omega / (1 - alpha - beta);
  for (let t = -200; t < e.length; t++) {
    const value = (Math.sqrt(h) * random.normal()) / (heavyTails ? Math.sqrt(random.gamma(2)) : 1);
    if (t >= 0) e[t] = value;
    h = omega + alpha * value ** 2 + beta * h;
  }
  return e;
}

export const meanSquare = (e: Float64Array) => e.reduce((sum, value) => sum + value * value, 0) / e.length;

/** The definition, term by term. */
export function plainLoglik(e: Float64Array, [omega, alpha, beta]: readonly number[], start = meanSquare(e)) {
  let [h, square, loglik] = [start, start, 0];
  for (let t = 0; t < e.length; t++) {
    h = omega + alpha * square + beta * h;
    square = e[t] * e[t];
    loglik -= (Math.log(2 * Math.PI * h) + square / h) / 2;
  }
  return loglik;
}

/** The best maximum with alpha > 0, or constant variance: a grid, then a simplex from the best point at each beta. */
export function bruteForceLoglik(e: Float64Array, betas = [0, 0.3, 0.6, 0.8, 0.9, 0.95, 0.98, 0.99, 0.997]) {
  const start = meanSquare(e);
  const allowed = ([omega, alpha, beta]: number[]) => {
    const a = Math.min(Math.max(alpha, 0), 1);
    return [Math.max(omega, 1e-10) * start, a, Math.min(Math.max(beta, 0), 1 - a)];
  };
  const loglik = (point: number[]) => {
    const inside = allowed(point);
    const trespass = Math.max(0, -point[0]) + Math.abs(point[1] - inside[1]) + Math.abs(point[2] - inside[2]);
    return plainLoglik(e, inside, start) - trespass;
  };
  let best = plainLoglik(e, [start, 0, 0]);
  for (const beta of betas) {
    const grid = [0.02, 0.06, 0.15, 0.3, 0.5, 0.7, 0.9].flatMap((share) =>
      [0.5, 1, 1.5].map((level) => [level * (1 - beta) * (1 - share), share * (1 - beta), beta]),
    );
    const values = grid.map(loglik);
    const from = grid[values.indexOf(Math.max(...values))];
    let top = simplex(loglik, from, [0.2 * from[0], 0.2 * from[1], 0.1 * (1 - beta)]);
    // A simplex can stall on its way to alpha = 0, so a leader is restarted until it stays put.
    for (let last = best + 1e-4; top.value > last && top.point[1] > 1e-6;) {
      last = top.value + 1e-6;
      const [omega, alpha] = top.point;
      top = simplex(loglik, top.point, [Math.max(0.5 * omega, alpha), -0.9 * alpha, 0.9 * alpha]);
    }
    if (top.point[1] > 1e-6) best = Math.max(best, top.value);
  }
  return best;
}

/** Nelder and Mead (1965). */
function simplex(f: (point: number[]) => number, from: number[], sizes: number[]) {
  const at = (point: number[]) => ({ point, value: f(point) });
  let corners = [at(from), ...sizes.map((size, i) => at(from.map((x, j) => (i === j ? x + size : x))))];
  for (let round = 0; round < 1000; round++) {
    corners.sort((a, b) => b.value - a.value);
    const [best, second, third, worst] = corners;
    if (best.value - worst.value < 1e-6) break;
    const centre = from.map((_, j) => (best.point[j] + second.point[j] + third.point[j]) / 3);
    const beyond = (factor: number) => at(centre.map((x, j) => x + factor * (x - worst.point[j])));
    let next = beyond(1);
    if (next.value > best.value) {
      const further = beyond(2);
      if (further.value > next.value) next = further;
    } else if (next.value <= third.value) next = beyond(-0.5);
    if (next.value > worst.value) corners[3] = next;
    else corners = corners.map(({ point }) => at(point.map((x, j) => (x + best.point[j]) / 2)));
  }
  return corners[0];
}
