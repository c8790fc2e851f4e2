const PLAIN = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

/** Typeset minus signs as "-", and Fortran's exponents (1.5D-02, and 1.5-102 when three digits leave no room) as "e". */
function plainSigns(text: string): string {
  return text
    .trim()
    .replace(/[\u2212\u2010-\u2013]/g, "-")
    .replace(/(?<=[\d.,])d(?=[+-]?\d+$)/i, "e")
    .replace(/^([+-]?\d?\.\d+)([+-][1-3]\d\d)$/, "$1e$2");
}

/** A finite number with a decimal point, as programs write them; NaN for anything else. */
export function parseNumber(text: string): number {
  const plain = PLAIN.test(text) ? text : plainSigns(text);
  const value = PLAIN.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : NaN;
}
