export const README = "README.txt";
/** A heading there. It also tells the readers that a run in this folder was on adjusted phenotypes. */
export const ADJUSTED_HEADING = "THE PHENOTYPES ARE ADJUSTED";
