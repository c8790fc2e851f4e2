import { plainLetters } from "../../input/usual-names.js";

/** DMU and MiXBLUP tell names apart by their first eight characters. */
const LONGEST = 8;

/** Words that mean something in a solver's model or are among its qualifiers, cut to that length. */
const RESERVED = `mu mv trait units at us id idv nrm str and lin pol spl fac log sqrt residual predict g cvr reg snp link
  title model solving datafile pedfile parfile resfile weight random missing skip block groups stats slash minmax end`;

/** Makes names that every solver takes: short, distinct, and of ASCII letters, digits and underscores. */
export class FieldNames {
  private readonly taken = new Set(RESERVED.split(/\s+/));

  /** `initial` goes before a name that does not start with a letter. */
  make(wanted: string, initial = "c"): string {
    const plain = plainLetters(wanted)
      .replace(/[^a-z\d]+/g, "_")
      .replace(/^_|_$/g, "");
    const stem = (/^[a-z]/.test(plain) ? plain : initial + plain).slice(0, LONGEST);
    let name = stem;
    for (let k = 2; this.taken.has(name); k++) name = `${stem.slice(0, LONGEST - 1 - String(k).length)}_${k}`;
    this.taken.add(name);
    return name;
  }
}
