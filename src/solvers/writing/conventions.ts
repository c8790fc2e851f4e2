/** How a solver wants its animals and levels coded. */
export interface Conventions {
  /** Genetic groups as parents: numbered on from the animals, below zero, or as unknown. */
  readonly groups: "last" | "negative" | "none";
  /** Whether every record needs a dam and a level of each random effect, so that unknown ones must be made up. */
  readonly placeholders: boolean;
  /** Whether its residual file names animals by their codes, which must then not be mistaken for IDs. */
  readonly returnsCodes?: boolean;
  readonly singlePrecision?: boolean;
}
