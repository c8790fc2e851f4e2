import { InputError } from "../../base/messages/input-error.js";
import { listed, quoted } from "../../base/messages/phrases.js";

/** The part of a table that its columns are guessed from. */
interface Headed {
  readonly path: string;
  readonly header: readonly string[] | undefined;
  readonly columnCount: number;
  nameOf(index: number): string;
}

export type Role = "animal" | "herd" | "date" | "sire" | "dam";

/** In lower case and without accents. */
export function plainLetters(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase();
}

/** The same for every way to case, space or accent a name. */
export function nameKey(name: string): string {
  return plainLetters(name).replace(/[\s_.#°'’-]/g, "");
}

export const either = (words: string): string => `(?:${words.trim().split(/\s+/).join("|")})`;
export const OF = "(?:of|de|del|da|do|du|dela|d)?";
const CODE = either("id code cod codigo no nr n num number numero nummer nro key ident tag");
const coded = (words: string): RegExp => new RegExp(`^(?:${CODE}${OF})?${either(words)}(?:s?${CODE})?$`);
export const BIRTH = either(
  "birth born nac nacim nacimiento nasc nascimento nais naiss naissance geb geburt geburts",
);
const ofBirth = (unit: string): string => `${either(unit)}${OF}${BIRTH} ${BIRTH}${either(unit)}`;
const exactly = (words: string): RegExp => new RegExp(`^${either(words)}$`);
export const YEAR = "year yr ano anio annee an jahr";

/**
 * In English, Spanish, Portuguese, French and German. The second pattern of each role holds names that often
 * mean something else, and counts only when no column has one of the first.
 */
const USUAL: Record<Role, readonly [sure: RegExp, possible: RegExp]> = {
  animal: [
    coded(`id animal anim individual indiv individuo individu tier calf lamb progeny offspring ternero bezerro
      veau kalb eartag caravana crotal brinco boucle ohrmarke identificacion identificacao identifiant`),
    coded("tag ident cow ewe doe sow vaca vache kuh ind rp lom"),
  ],
  herd: [
    coded(`herd flock farm ranch rodeo rebano hato granja finca establecimiento ganaderia rebanho fazenda troupeau
      cheptel elevage ferme herde herden betrieb bestand`),
    coded(
      `(?:herd|flock|farm)name birthherd herdofbirth stud cabana estancia tambo explotacion exploitation`,
    ),
  ],
  date: [
    exactly(`${ofBirth("date dt dat fecha fec f data datum")} ${BIRTH} dob bdate birthday geburtstag date fecha data
      datum dn fn ddn`),
    exactly(
      `${ofBirth(`${YEAR} day dia jour`)} ${YEAR} yob byear yearbi jahrgang days? dias? jours? tage? daynumber`,
    ),
  ],
  sire: [
    coded("sire father padre pai pere vater"),
    coded("bull ram boar buck toro touro taureau bulle stier sid (?:sire|father)name"),
  ],
  dam: [
    coded("dam mother madre mae mere mutter"),
    coded("cow ewe doe sow vaca vache kuh did (?:dam|mother)name"),
  ],
};

export function isUsualName(name: string, roles = Object.keys(USUAL) as readonly Role[]): boolean {
  const key = usualKey(name);
  return roles.some((role) => USUAL[role].some((pattern) => pattern.test(key)));
}

/** Whether a name is one of those that rarely mean anything else. */
export function hasSureName(name: string, role: Role): boolean {
  return USUAL[role][0].test(usualKey(name));
}

/** A note such as "(dd/mm/yyyy)" is no part of a usual name. */
export function usualKey(name: string): string {
  return nameKey(name.replace(/\([^()]*\)$/, ""));
}

/** The column with a usual name for `role`, other than those `taken`. `setting` is how the user would choose one. */
export function findByUsualName(
  table: Headed,
  role: Role,
  setting: string,
  taken: readonly (number | undefined)[],
): number | undefined {
  const keys = (table.header ?? []).map(usualKey);
  for (const pattern of USUAL[role]) {
    const found = keys.flatMap((key, index) => (pattern.test(key) && !taken.includes(index) ? [index] : []));
    if (found.length === 1) return found[0];
    if (found.length > 1) {
      const names = listed(found.map((index) => quoted(table.nameOf(index))));
      throw new InputError({
        file: table.path,
        problem: `More than one column could be the ${role}: ${names}.`,
        remedy: `Choose one with ${setting}.`,
      });
    }
  }
  return undefined;
}

/** For a role that must have a column, when none has a usual name. */
export function noColumnFor(table: Headed, what: string, setting: string): InputError {
  const { header, path: file } = table;
  return new InputError(
    header
      ? {
          file,
          problem: `No column has a usual name for ${what}. The columns are ${listed(header.map(quoted), 20)}.`,
          remedy: `Name it with ${setting}.`,
        }
      : {
          file,
          problem: `No header was found, so the column of ${what} is not known.`,
          remedy: `Give its number, from 1, with ${setting}.`,
        },
  );
}
