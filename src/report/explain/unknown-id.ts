import { distance } from "fastest-levenshtein";
import { labelText, type LabelBytes } from "../../base/columns/labels.js";
import { InputError } from "../../base/messages/input-error.js";
import { quoted } from "../../base/messages/phrases.js";

const SUGGESTIONS = 5;

/** Letter case, punctuation and leading zeros are what a typed ID most often gets wrong. */
const plain = (id: string): string => id.toLowerCase().replace(/(?<!\d)0+(?=\d)|[\s._/-]/g, "");

/** The error for an ID that the results lack. It lists the nearest of the `known`. */
export function unknownId(kind: "animal" | "herd", id: string, known: readonly LabelBytes[]): InputError {
  const wanted = plain(id);
  const nearest: { id: string; edits: number }[] = [];
  for (const labels of known) {
    for (let code = 0; code < labels.size; code++) {
      const other = labelText(labels, code);
      const text = plain(other);
      // A breeder often knows only the end of a long number.
      const edits = Math.min(
        distance(wanted, text),
        wanted.length >= 4 && text.endsWith(wanted) ? 0.5 : Infinity,
      );
      if (edits >= (nearest[SUGGESTIONS - 1]?.edits ?? Infinity) || nearest.some((one) => one.id === other))
        continue;
      nearest.push({ id: other, edits });
      nearest.sort((a, b) => a.edits - b.edits).splice(SUGGESTIONS);
    }
  }
  return new InputError({
    problem: `These results have no ${kind} ${quoted(id)}.`,
    remedy: `The nearest are ${nearest.map((one) => quoted(one.id)).join(", ") || "none"}.`,
  });
}
