import type { Feedback, Warning } from "../../base/messages/feedback.js";
import type { RecordsFile } from "../input/records/records.js";
import type { ResultsFolder } from "../output/folder/results-folder.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Conventions } from "./writing/conventions.js";
import type { DataColumn } from "./writing/data-file.js";
import type { DataSet } from "./writing/data-set.js";

/** A residual file and the records that it must be joined to. */
export interface ResidualRequest extends Pick<RecordsFile, "records" | "table" | "columns"> {
  readonly path: string;
  readonly settings: Settings;
  readonly feedback: Feedback;
}

/** What a solver's file exports. A format that is only read has no `writer`. */
export interface Solver {
  /** Fills each trait's `residual`, or throws an InputError. Returns the checksum of the file. */
  readonly readResiduals: (request: ResidualRequest) => Promise<string>;
  readonly writer?: SolverWriter;
}

export interface SolverWriter {
  readonly conventions: Conventions;
  readonly dataFile: string;
  /** What else it writes when there is a whole model, besides the pedigree. */
  readonly modelFiles?: readonly string[];
  /** Rules of its own that the data break. */
  readonly warnings?: (data: DataSet) => Warning[];
  /** Writes the data, and the pedigree if there is one. The keys and README.txt are written for it. */
  readonly write: (folder: ResultsFolder, data: DataSet) => Promise<Notes>;
}

/** The solver's own part of README.txt. */
export interface Notes {
  readonly columns: readonly DataColumn[];
  /** Which way the weights point. */
  readonly direction: string;
  /** Introduces `lines`. */
  readonly instruction: string;
  /** For the solver's parameter file. */
  readonly lines: readonly string[];
  /** What is confirmed, what is not, and what to watch for. */
  readonly cautions: readonly string[];
}

/** The table in each exported folder that gives the animal for each code. */
export const ANIMAL_KEY = "animals.csv";
export const ANIMAL_KEY_HEADER = ["code", "animal"];
