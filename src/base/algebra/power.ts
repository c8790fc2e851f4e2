/**
 * x to the power y, for x ≥ 0. Node takes `**` from each system's own library, so its last bit differs between systems and
 * releases, and rounds of fitting carry that into the tables. Its exp and log are the same everywhere.
 */
export function power(x: number, y: number): number {
  return y === 1 ? x : y === 0 ? 1 : Math.exp(y * Math.log(x));
}
