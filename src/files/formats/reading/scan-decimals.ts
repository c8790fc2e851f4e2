const [SPACE, MINUS, POINT, ZERO] = [0x20, 0x2d, 0x2e, 0x30];
/** Up to here the digits make an exact double, so that one division rounds as `Number` does. */
const MOST_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: MOST_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/**
 * Reads a line of plain decimals between blanks into `numbers`, without making a string of each. Returns how many
 * there are, or -1 for a line with anything else, which must then be read the slow way.
 */
export function scanDecimals(text: string, numbers: Float64Array): number {
  let count = 0;
  for (let at = 0; at < text.length; at++) {
    if (text.charCodeAt(at) === SPACE) continue;
    const sign = text.charCodeAt(at) === MINUS ? -1 : 1;
    if (sign < 0) at++;
    let value = 0;
    let digits = 0;
    let point = -1;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code >= ZERO && code <= ZERO + 9) {
        value = 10 * value + (code - ZERO);
        digits++;
      } else if (code === POINT && point < 0) point = digits;
      else if (code === SPACE) break;
      else return -1;
    }
    if (digits === 0 || digits > MOST_DIGITS || count === numbers.length) return -1;
    numbers[count++] = (sign * value) / POWERS_OF_TEN[point < 0 ? 0 : digits - point];
  }
  return count;
}
