import { MISSING, type LabelBytes } from "./labels.js";

const ZERO = 0x30;
const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;

/**
 * Orders labels by their bytes, but runs of digits as numbers ("A9" before "A10"), whatever the locale.
 * Labels that differ only in leading zeros fall back to their bytes, so distinct labels never tie. MISSING is first.
 */
export function compareLabels({ bytes, offsets }: LabelBytes, a: number, b: number): number {
  if (a === b || a === MISSING || b === MISSING) return a - b;
  const endA = offsets[a + 1];
  const endB = offsets[b + 1];
  let i = offsets[a];
  let j = offsets[b];
  // A start that both have cannot decide, apart from any number that it ends within.
  for (; i < endA && j < endB && bytes[i] === bytes[j]; j++) i++;
  for (; i > offsets[a] && isDigit(bytes[i - 1]); j--) i--;
  let moreZeros = 0;
  while (i < endA && j < endB) {
    if (!isDigit(bytes[i]) || !isDigit(bytes[j])) {
      if (bytes[i] !== bytes[j]) return bytes[i] - bytes[j];
      i++;
      j++;
      continue;
    }
    const lead = j - i;
    while (i < endA && bytes[i] === ZERO) i++;
    while (j < endB && bytes[j] === ZERO) j++;
    moreZeros ||= j - i - lead;
    let firstDifference = 0;
    for (; ; i++, j++) {
      const digitA = i < endA && isDigit(bytes[i]);
      const digitB = j < endB && isDigit(bytes[j]);
      if (digitA !== digitB) return digitA ? 1 : -1;
      if (!digitA) break;
      firstDifference ||= bytes[i] - bytes[j];
    }
    if (firstDifference !== 0) return firstDifference;
  }
  return endA - i - (endB - j) || moreZeros;
}

/** Every code, in the order of `compareLabels`. */
export function codesInOrder(labels: LabelBytes): Int32Array {
  const codes = Array.from({ length: labels.size }, (_, code) => code);
  return Int32Array.from(codes.sort((a, b) => compareLabels(labels, a, b)));
}
