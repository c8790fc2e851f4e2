import { InputError } from "../../base/messages/input-error.js";
import { readLines } from "../input/text-file.js";

/** A line that each program's parameter file has, and no table. */
const SIGNS = {
  renumf90: /^\s*DATAFILE\s*(#|$)/i,
  WOMBAT: /^\s*ANAL\w*\s+(UNI|MUV|M?RR)\b/i,
  DMU: /^\s*\$(ANALYSE|DATA|MODEL)\b/i,
  "MiXBLUP or MiX99": /^\s*(PEDFILE|PARFILE)\s+\S/i,
  ASReml: /^[^#,;]*(\s!(SKIP|ALPHA|MAKE|MAXIT)\b|~\s*(mu|Trait)\b)/i,
};
const LINES_SEARCHED = 100;

/** The program whose parameter file this is, by its first lines that are not comments. Undefined for a table. */
export async function programOf(file: string, encoding?: string): Promise<string | undefined> {
  const enough = new Error("Enough lines were read.");
  let program: string | undefined;
  let lines = 0;
  try {
    await readLines(file, { encoding }, (text) => {
      program = Object.entries(SIGNS).find(([, sign]) => sign.test(text.slice(0, 1000)))?.[0];
      if (program || (/^\s*[^#\s]/.test(text) && ++lines > LINES_SEARCHED)) throw enough;
    });
  } catch (error) {
    // What is not text, such as a workbook, is left to the reader of tables.
    if (error !== enough && !(error instanceof InputError)) throw error;
  }
  return program;
}
