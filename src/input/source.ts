/** A file that was read, as `run.json` and the report name it. */
export interface Source {
  readonly role: "config" | "records" | "pedigree" | "residuals" | "weights";
  readonly path: string;
  /** Of the bytes on disk. */
  readonly sha256: string;
}
