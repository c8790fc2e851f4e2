import { closeSync, existsSync, lstatSync, mkdirSync, openSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, parse, relative, resolve, sep } from "node:path";
import { draftText, type Draft, type Drafting, type NewFile } from "../files/configuration/drafts/draft.js";
import { warnOfLeftOutColumns } from "../files/configuration/left-out.js";
import { readPedigreeRows } from "../files/input/pedigree/rows.js";
import { readRecords } from "../files/input/records/records.js";
import { isFile, markedLines } from "../files/configuration/marked-lines.js";
import { checkOptions, resolveSettings } from "../files/configuration/resolve.js";
import { Failure, InputError } from "../base/messages/input-error.js";
import { recordFeedback, type Feedback } from "../base/messages/feedback.js";
import { RESIDUAL_FILE, shellQuoted } from "../files/formats/renumf90/weighted-run.js";
import { packageFileOnDisk } from "../files/output/package-files.js";
import { checkResultsFolder } from "../files/output/folder/results-folder.js";
import { TextWriter } from "../files/output/text-writer.js";
import { programOf } from "../files/formats/parameter-files.js";

/** The command's options. The others say how to read the files. */
export interface InitOptions {
  readonly out: string;
  readonly from?: "table" | "renumf90";
  readonly pedigree?: string;
  readonly traits?: string;
}

/** The job of `herdvar init`. Returns what was found, the lines that are left for the user, and the commands to run next. */
export async function init(
  file: string,
  { out, from, pedigree, traits, ...options }: InitOptions,
  feedback: Feedback,
): Promise<{ summary: string; marked: string[]; next: string[] }> {
  const folder = dirname(out);
  checkResultsFolder(folder);
  refuseExisting(out);
  for (const path of [file, pedigree ?? file]) refuseUnlessFile(path);
  const drafting: Drafting = {
    reading: checkOptions(options),
    // Every system reads forward slashes.
    pathTo: (path) => relative(folder, path).split(sep).join("/"),
    copyPath: (ending) => join(folder, `${parse(out).name}-${ending}`),
    traits: traits === undefined ? undefined : traitNames(traits),
    feedback,
  };
  const draft = await draftFor(file, { out, from, pedigree }, drafting);
  const schema = packageFileOnDisk("docs/herdvar.schema.json", folder);
  const text = draftText(draft, encodeURI(drafting.pathTo(schema)));
  await writeNewFiles([...(draft.copies ?? []), { path: out, write: (writer) => void writer.text(text) }]);
  if (draft.script === undefined) await checkDraft(out, feedback);
  return { summary: draft.summary, marked: markedLines(text), next: nextCommands(out, draft) };
}

/** Reads the records by the draft, to see whether its model leaves out what matters. An unfinished one may not be readable. */
async function checkDraft(config: string, feedback: Feedback): Promise<void> {
  const unheard = recordFeedback();
  try {
    const { settings } = await resolveSettings(undefined, { config });
    const file = await readRecords(settings, { dates: false, residuals: false, model: true }, unheard);
    const pedigree =
      settings.pedigree === undefined ? undefined : await readPedigreeRows(settings, unheard, file);
    await warnOfLeftOutColumns({ file, pedigree }, settings, feedback);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}

/** Ready to be pasted into a shell. */
function nextCommands(config: string, { script, residuals }: Draft): string[] {
  const word = (text: string): string => (/^[\w./:-]+$/.test(text) ? text : shellQuoted(text));
  const solver =
    script === undefined
      ? ""
      : ` --solver-command ${word(`sh ${word(resolve(script))}`)} --residual-file ${RESIDUAL_FILE} --from blupf90`;
  const given = residuals === undefined ? solver : ` --residual-file ${word(residuals)} --from blupf90`;
  return [
    `herdvar run --config ${word(config)}${given} --out results`,
    ...(solver ? [`herdvar validate --config ${word(config)}${solver} --out validation`] : []),
  ];
}

function traitNames(list: string): string[] {
  const names = list.split(",").map((name) => name.trim());
  if (!names.includes("") && new Set(names).size === names.length) return names;
  throw new InputError({
    problem: "--traits must name each trait once.",
    remedy: "Give it as in --traits bw,ww.",
  });
}

async function draftFor(file: string, { from, pedigree }: InitOptions, drafting: Drafting): Promise<Draft> {
  const program = from === "table" ? undefined : await programOf(file, drafting.reading.encoding);
  if (program !== undefined && program !== "renumf90") {
    throw new InputError({
      file,
      problem: `This is a parameter file of ${program}, and init reads only those of renumf90.`,
      remedy: "Give it the file of records instead, with --pedigree.",
    });
  }
  if ((from ?? program) !== "renumf90") {
    const { draftFromTable } = await import("../files/configuration/drafts/table-draft.js");
    return draftFromTable(file, pedigree, drafting);
  }
  const { delimiter, decimal } = drafting.reading;
  for (const [option, value] of Object.entries({ pedigree, delimiter, decimal })) {
    if (value === undefined) continue;
    const remedy =
      "Leave it out: the parameter file names the pedigree, and renumf90's files have blanks and decimal points.";
    throw new InputError({
      file,
      problem: `--${option} does not go with a parameter file of renumf90.`,
      remedy,
    });
  }
  const { draftFromRenumf90 } = await import("../files/configuration/drafts/renumf90-draft.js");
  return draftFromRenumf90(file, drafting);
}

/** A configuration cannot name a pipe. */
function refuseUnlessFile(file: string): void {
  if (isFile(file)) return;
  const problem = existsSync(file) ? "This is not a file on disk." : "There is no such file.";
  throw new InputError({ file, problem, remedy: "Check the path." });
}

function refuseExisting(file: string): void {
  if (!lstatSync(file, { throwIfNoEntry: false })) return;
  throw new InputError({
    file,
    problem: "This exists already, and init never overwrites anything.",
    remedy: "Remove it, or give --out the name of a new file, such as new/herdvar.yaml.",
  });
}

/** All of them or, if one cannot be written, none. */
async function writeNewFiles(files: readonly NewFile[]): Promise<void> {
  files.forEach(({ path }) => refuseExisting(path));
  const made: string[] = [];
  for (const { path, write } of files) {
    try {
      mkdirSync(dirname(path), { recursive: true });
      const descriptor = openSync(path, "wx");
      made.push(path);
      try {
        const out = new TextWriter((bytes) => writeFileSync(descriptor, bytes));
        await write(out);
        out.flush();
      } finally {
        closeSync(descriptor);
      }
    } catch (error) {
      made.forEach((written) => rmSync(written, { force: true }));
      const { syscall, message } = error as NodeJS.ErrnoException;
      throw syscall === undefined ? error : new Failure(`${path} could not be written (${message}).`);
    }
  }
}
