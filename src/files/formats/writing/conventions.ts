/** How a solver wants its animals and levels coded. */
export interface Conventions {
  /**
   * Genetic groups as parents: numbered on from the animals, below zero, or as unknown. `for-every-founder` is
   * numbered like `last`, but once there are groups, every unknown parent needs one and none may be empty.
   */
  readonly groups: "last" | "for-every-founder" | "negative" | "none";
  /** Whether every record needs a dam and a level of each random effect, so that unknown ones must be made up. */
  readonly placeholders: boolean;
  /** Whether a maternal model needs every recorded animal's dam in the pedigree file, and not only in the data. */
  readonly damsInPedigree?: boolean;
  /** Whether it is given the inverse relationship matrix, and so need not understand the pedigree. */
  readonly takesAInverse?: boolean;
  /** Whether its residual file names animals by their codes, which must then not be mistaken for IDs. */
  readonly returnsCodes?: boolean;
  readonly singlePrecision?: boolean;
}

export const README = "README.txt";
/** A heading there. It also tells the readers that a run in this folder was on adjusted phenotypes. */
export const ADJUSTED_HEADING = "THE PHENOTYPES ARE ADJUSTED";
