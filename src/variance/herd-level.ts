/** The pooled variance counts for as much as this many of a herd's own records. */
const PRIOR_RECORDS = 20;

/** A herd's variance, drawn towards that of all herds. */
export function shrunkenVariance(count: number, sumOfSquares: number, pooled: number): number {
  return (sumOfSquares + PRIOR_RECORDS * pooled) / (count + PRIOR_RECORDS);
}
