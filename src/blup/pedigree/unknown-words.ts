import { MISSING, type Labels } from "../../base/columns/labels.js";

const anyOf = (words: string): string => `(?:${words.trim().split(/\s+/).join("|")})`;

// In English, Spanish, Portuguese, French and German, in lower case and without accents, spaces or punctuation.
const UNKNOWN = anyOf(`unknown unkown unkn? missing unidentified unrecorded unregistered undefined untagged
  desconocid[oa]s? desconhecid[oa]s? ignorad[oa] indeterminad[oa] indefinid[oa] inconnue?s? indeterminee?
  manquante? unbekannte?r? unbek fehlt fehlend`);
const NOBODY = anyOf("none nil null blank empty void ningun[oa]? nenhuma? aucune? neant keine?r? ohne");
const SEVERAL = anyOf(`multi(?:ple|plos?|plas?)?s? mixed various several syndicate varios colectivo mehrere
  plusieurs`);
const PLACEHOLDER = anyOf("dummy phantom placeholder fantasma ficticio fictif");
const NOT = anyOf("no not non nao nicht sin sem sans pasde keine?r? ohne");
const KNOWN = anyOf(`known recorded available identified given id tag data record info datos? dados?
  informacion informacao informad[oa] identificar identificacion identificacao identificad[oa] registro
  registrad[oa] consta disponible disponivel conocid[oa] connue? renseignee? identifiee? bekannt angaben? erfasst`);
const PARENT =
  anyOf(`sires? dams? parents? father mother bulls? cows? rams? ewes? boars? sows? animal padres? madre
  toros? vaca pai mae touros? reprodutor(?:es)? peres? mere taureaux? vache vater mutter bullen? stier kuh`);

const WORD = new RegExp(
  `^(?:${PARENT}?(?:${UNKNOWN}|${NOBODY}|${SEVERAL}|${PLACEHOLDER}|${NOT}${KNOWN})${PARENT}?|${NOT}${PARENT})$`,
);
/** Not available, no data, sin identificar, reprodutor múltiplo, keine Angabe and the like. */
const ABBREVIATION = new RegExp(
  `^${anyOf("n[abcdiknr] s[din] rm ms ka uk un nsp inc des desc ign u+ x+ z+")}$`,
);
/** Interbull fills an unknown part of an ID with U, and national databases fill the number with 0 or 9. */
const FILLED = /^[a-z]*(?:u{6,}|x{6,}|0{8,}|9{8,})$|^[a-z0-9]{7}(?:u{12}|0{12})$/;

/** What is known of a parent besides its ID. */
export interface Standing {
  readonly offspring: number;
  readonly hasParents: boolean;
  /** Whether the pedigree's IDs are mostly letters alone, among which "X" or "ND" is ordinary. */
  readonly amongNames: boolean;
}

/** Whether an ID is spelled like a word, an abbreviation or a filler for an unknown parent. */
export function readsAsUnknown(
  ids: Labels,
  id: number,
  { offspring, hasParents, amongNames }: Standing,
): boolean {
  if (isPlainlyAnId(ids, id)) return false;
  const text = ids.text(id);
  const key = text
    .normalize("NFKD")
    .replace(/[^\p{L}\p{N}]/gu, "")
    .toLowerCase();
  if (key === "" || WORD.test(key) || FILLED.test(key)) return true;
  if (hasParents) return false;
  if (ABBREVIATION.test(key)) return !amongNames || key.length > 2 || key.length < text.length;
  if (/^-\d+$/.test(text)) return offspring > 1 || /^-(1|9+)$/.test(text);
  // 9999 and A0000 are ordinary where animals are numbered in sequence.
  if (/^9{3,}$|^[a-z]+0{3,}$/.test(key)) {
    const neighbour = text.slice(0, -1) + (key.endsWith("9") ? "8" : "1");
    return offspring > 1 && ids.find(neighbour) === MISSING && (key.length > 3 || !hasShortNumbers(ids));
  }
  // A made-up parent such as UNK17 is sound for one family, but not for many.
  return offspring >= 5 && WORD.test(key.replace(/\d+$/, ""));
}

function hasShortNumbers(ids: Labels): boolean {
  for (let number = 900; number < 1100; number++)
    if (number !== 999 && ids.find(String(number)) !== MISSING) return true;
  return false;
}

/** A quick look at the bytes, which spares most IDs the patterns: a digit from 1 to 8, and no word or minus sign. */
function isPlainlyAnId({ bytes, offsets }: Labels, id: number): boolean {
  let hasDigit = false;
  let letters = 0;
  for (let at = offsets[id]; at < offsets[id + 1]; at++) {
    if (bytes[at] > 0x39) letters++;
    else if (bytes[at] > 0x30 && bytes[at] < 0x39) hasDigit = true;
  }
  return hasDigit && letters < 3 && bytes[offsets[id]] !== 0x2d;
}

/** Judged by up to a hundred IDs, spread evenly. */
export function areMostlyNames(ids: Labels): boolean {
  let balance = 0;
  for (let id = 0; id < ids.size; id += Math.ceil(ids.size / 100))
    balance += /\d/.test(ids.text(id)) ? -1 : 1;
  return balance > 0;
}
