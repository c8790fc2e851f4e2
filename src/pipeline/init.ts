import { lstatSync, mkdirSync, rmSync } from "node:fs";
import { open } from "node:fs/promises";
import { dirname, relative, sep } from "node:path";
import { pipeline } from "node:stream/promises";
import { draftText, type Draft, type Drafting } from "../configuration/draft.js";
import { markedLines } from "../configuration/marked-lines.js";
import { checkOptions } from "../configuration/resolve.js";
import { Failure } from "../messages/failure.js";
import type { Feedback } from "../messages/feedback.js";
import { InputError } from "../messages/input-error.js";
import { packageFile } from "../output/package-files.js";
import { checkResultsFolder } from "../output/results-folder.js";

/** The command's options. The others say how to read the files. */
export interface InitOptions {
  readonly out: string;
  readonly from?: "table" | "renumf90";
  readonly pedigree?: string;
}

/** The job of `herdvar init`. Returns what was found, and the lines that are left for the user. */
export async function init(
  file: string,
  { out, from, pedigree, ...options }: InitOptions,
  feedback: Feedback,
): Promise<{ summary: string; marked: string[] }> {
  checkResultsFolder(dirname(out));
  refuseExisting(out);
  const drafting = {
    reading: checkOptions(options),
    pathTo: (path: string) => pathFrom(dirname(out), path),
    feedback,
  };
  const draft = await draftFor(file, { out, from, pedigree }, drafting);
  const text = draftText(draft, encodeURI(drafting.pathTo(packageFile("docs/herdvar.schema.json"))));
  await writeNewFiles([...(draft.copies ?? []), { path: out, lines: () => [text] }]);
  return { summary: draft.summary, marked: markedLines(text) };
}

async function draftFor(file: string, { pedigree }: InitOptions, drafting: Drafting): Promise<Draft> {
  const { draftFromTable } = await import("../configuration/table-draft.js");
  return draftFromTable(file, pedigree, drafting);
}

function refuseExisting(file: string): void {
  if (!lstatSync(file, { throwIfNoEntry: false })) return;
  throw new InputError({
    file,
    problem: "This exists already, and init never overwrites anything.",
    remedy: "Give --out the name of a new file, such as new/herdvar.yaml, or remove this one.",
  });
}

/** With forward slashes, which every system reads. */
function pathFrom(folder: string, path: string): string {
  return relative(folder, path).split(sep).join("/");
}

/** All of them or, if one cannot be written, none. */
async function writeNewFiles(files: NonNullable<Draft["copies"]>): Promise<void> {
  files.forEach(({ path }) => refuseExisting(path));
  const made: string[] = [];
  for (const { path, lines } of files) {
    try {
      mkdirSync(dirname(path), { recursive: true });
      const handle = await open(path, "wx");
      made.push(path);
      await pipeline(lines(), handle.createWriteStream());
    } catch (error) {
      made.forEach((written) => rmSync(written, { force: true }));
      const { syscall, message } = error as NodeJS.ErrnoException;
      throw syscall === undefined ? error : new Failure(`${path} could not be written (${message}).`);
    }
  }
}
