import { plainLetters } from "../../input/usual-names.js";

/** DMU and MiXBLUP tell names apart by their first eight characters. */
const LONGEST = 8;

/**
 * Words that mean something in ASReml's models, and MiXBLUP's sections, qualifiers and functions, which no field may
 * be named after (its manual for release 3, section 4.1.3).
 */
const RESERVED = `mu mv trait units at us id idv nrm str and lin pol spl fac log sqrt residual predict
  title model solving datafile pedfile parfile resfile ermfile snpfile regfile cvrtable corrfile inbrfile varmodel precon
  tmpdir combine end g bl cvr reg snp link hpreg
  weight random missing skip block groups stats slash minmax method alpha beta lambda omega tau filter center dense sparse
  maf dyd idd ta tac restart threshold dominance apy plink construct singlestep numproc gwas calcinbr diagbasepop
  convertcat thrmaxit thrmaxpcg thrmethod thrfixed maxit stopcrit nopeek peekfirst peekevery peekkeep gfromdisk withinbl
  acrossbl hpblup hpcriterion startval miraculix baseanimalszero yhat ehat yielddev keeptmp selindex reliability
  resvarclass vartrait dhglm hetcor metafounders`;

/** Makes names that every solver takes: short, distinct, and of ASCII letters, digits and underscores. */
export class FieldNames {
  private readonly taken = new Set(RESERVED.split(/\s+/).map((word) => word.slice(0, LONGEST)));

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
