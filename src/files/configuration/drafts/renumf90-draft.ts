import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { counted, listed } from "../../../base/messages/phrases.js";
import { InputError } from "../../../base/messages/input-error.js";
import { placesOf, type Places } from "../../formats/renumf90/added-columns.js";
import { causesOf, modelOf, type Model } from "../../formats/renumf90/model.js";
import { readParameters, type Parameters } from "../../formats/renumf90/parameter-file.js";
import {
  depthRemarks,
  isHeaderOfPedigree,
  pedigreeColumns,
  readPedigree,
  type RawPedigree,
} from "../../formats/renumf90/pedigree.js";
import { rawFile, type RawFile } from "../../formats/renumf90/raw-file.js";
import { isHeaderOfRecords, readRecords, type RawRecords } from "../../formats/renumf90/records.js";
import { evaluationRemarks, optionRemarks, type Remark } from "../../formats/renumf90/remarks.js";
import { evaluationScript, RESIDUAL_FILE, weightedRun } from "../../formats/renumf90/weighted-run.js";
import { AUTO_PRESET, readingEntries, type Draft, type Drafting, type Entry, type NewFile } from "./draft.js";
import { draftColumns } from "./renumf90-columns.js";
import { pedigreeFor, recordsFor, type RecordsInDraft } from "./renumf90-files.js";
import { causesEntries, chosenTraits, modelEntries } from "./renumf90-traits.js";

/** A parameter file, and what its files hold as far as they are at hand. */
interface Evaluation {
  readonly file: string;
  readonly parameters: Parameters;
  readonly model: Model;
  readonly recordsFile: RawFile;
  readonly records?: RawRecords;
  readonly pedigreeFile?: RawFile;
  readonly pedigree?: RawPedigree;
  readonly places: Places;
}

/** What differs between a model that herdvar solves and one that it leaves to the user's solver. */
interface Route extends Pick<Draft, "script"> {
  readonly heading: string;
  readonly remarks: readonly Remark[];
  readonly entries: readonly Entry[];
  readonly files: readonly NewFile[];
}

/** The configuration of the model that renumf90 builds from a parameter file or, failing that, for running renumf90. */
export async function draftFromRenumf90(file: string, drafting: Drafting): Promise<Draft> {
  const { pathTo, feedback } = drafting;
  const evaluation = await readEvaluation(file, drafting);
  const { parameters, model, recordsFile, records, pedigree, places } = evaluation;
  const inRecords = recordsFor(recordsFile, records, evaluation, drafting);
  const columns = await draftColumns(parameters, places, inRecords, records?.table, pedigree?.byAnimal);
  const isSolvable = model.obstacles.length === 0;
  const route = isSolvable
    ? builtInRoute(evaluation, inRecords, columns, drafting)
    : await ownSolverRoute(evaluation, inRecords, columns.entry, drafting);

  const residuals = join(dirname(file), RESIDUAL_FILE);
  const hasResiduals = existsSync(residuals);
  // That file has columns for all the traits of its run.
  const [{ entries: allTraits }] =
    hasResiduals && drafting.traits ? causesEntries(evaluation, inRecords) : [{ entries: undefined }];

  const remarks = [
    ...evaluationRemarks(parameters, isSolvable ? "built-in" : "own"),
    ...(records ? [] : [absent(recordsFile, drafting)]),
    ...route.remarks,
    ...inRecords.remarks,
  ].sort((a, b) => Number(!a.remedy) - Number(!b.remedy));
  for (const { text, remedy, line } of remarks) {
    const message = `${file}${line ? `, line ${line}` : ""}: ${text}`;
    if (remedy) feedback.warn({ code: "draft-parameter-file", message, remedy });
    else feedback.notice(message);
  }
  const warnings = remarks.filter(({ remedy }) => remedy).length;
  const traits = counted((drafting.traits ?? parameters.traits).length, "trait");
  return {
    summary: `${traits}${isSolvable ? ` and ${counted(parameters.effects.length, "effect")}` : ", for your own solver"}${warnings > 0 ? `, with ${counted(warnings, "warning")} repeated at its top` : ""}.`,
    heading: [
      `${route.heading} Columns count from 1, and paths start from this file's folder.`,
      ...remarks.map(({ text, remedy, line }) =>
        `${remedy ? "WARNING" : "Note"}${line ? ` (line ${line} of the parameter file)` : ""}: ${text} ${remedy ?? ""}`.trim(),
      ),
    ],
    entries: [
      { key: "records", value: pathTo(inRecords.path) },
      ...readingEntries(recordsFile.reading),
      ...(records?.weightless ? [withoutWeightless(records.weightless)] : []),
      ...route.entries,
      { key: "residualFileTraits", entries: allTraits },
      AUTO_PRESET,
    ],
    copies: [...(inRecords.copy ? [inRecords.copy] : []), ...route.files],
    script: route.script,
    residuals: hasResiduals ? residuals : undefined,
  };
}

async function readEvaluation(file: string, drafting: Drafting): Promise<Evaluation> {
  const parameters = await readParameters(file, drafting.reading.encoding);
  const missing = [...new Set([String(parameters.missing), ...(drafting.reading.missing ?? [])])];
  const reading = { ...drafting.reading, delimiter: "space", decimal: ".", missing };
  const whole = modelOf(parameters);
  const { genetics } = whole;
  const recordsFile = rawFile(parameters.head, "DATAFILE", reading, (fields) =>
    isHeaderOfRecords(fields, parameters),
  );
  const section = genetics?.effect.section;
  const pedigreeFile = section?.has("FILE")
    ? rawFile(section, "FILE", reading, isHeaderOfPedigree)
    : undefined;
  const pedigree =
    genetics && pedigreeFile?.exists ? await readPedigree(pedigreeFile, parameters, genetics) : undefined;
  const records = recordsFile.exists
    ? await readRecords(recordsFile, parameters, whole, pedigree)
    : undefined;
  const files = { file, parameters, recordsFile, records, pedigreeFile, pedigree };

  const places = placesOf(parameters, whole, records);
  const obstacles = [whole, places, pedigree].flatMap((part) => part?.obstacles ?? []);
  if (obstacles.length === 0) return { ...files, model: whole, places };
  const model = { ...causesOf(whole), obstacles };
  return { ...files, model, places: placesOf(parameters, model, records) };
}

function builtInRoute(
  evaluation: Evaluation,
  inRecords: RecordsInDraft,
  columns: { entry: Entry; hasDate: boolean },
  drafting: Drafting,
): Route {
  const { file, parameters, model, records, pedigree, places } = evaluation;
  // A model without either has an obstacle.
  const [genetics, pedigreeFile] = [model.genetics!, evaluation.pedigreeFile!];
  const { section } = genetics.effect;
  const takesBirths = !columns.hasDate && pedigreeColumns(section).birthYear > 0;
  const inPedigree = pedigreeFor(
    pedigreeFile,
    pedigree,
    { parameters, genetics, records, takesBirths },
    drafting,
  );
  const isKept = ({ key }: Entry): boolean => key !== "date" || !takesBirths || inPedigree.copy !== undefined;
  return {
    heading: `The model of ${drafting.pathTo(file)}, translated by herdvar init.`,
    remarks: [
      ...(pedigree ? [] : [absent(pedigreeFile, drafting)]),
      ...optionRemarks(parameters),
      ...[model, places, records, pedigree, inPedigree].flatMap((part) => part?.remarks ?? []),
      ...depthRemarks(section, pedigree && records && { pedigree, recorded: records.recorded }),
    ],
    entries: [
      { ...columns.entry, entries: columns.entry.entries?.filter(isKept) },
      ...inPedigree.entries,
      ...modelEntries(evaluation, inRecords, chosenTraits(evaluation, inRecords, drafting.traits)),
    ],
    files: inPedigree.copy ? [inPedigree.copy] : [],
  };
}

async function ownSolverRoute(
  evaluation: Evaluation,
  inRecords: RecordsInDraft,
  columns: Entry,
  { pathTo, copyPath, reading, traits }: Drafting,
): Promise<Route> {
  const { file, parameters, model } = evaluation;
  const reason = `This model has ${listed(model.obstacles)}, which herdvar cannot solve`;
  if (traits) {
    throw new InputError({
      file,
      problem: `${reason}, and your solver will write residuals for all its traits.`,
      remedy: "Leave out --traits, or give init a parameter file with only the traits that you want.",
    });
  }
  const heading = `For the evaluation of ${pathTo(file)}, by herdvar init: the residuals come from your own solver.`;
  const residuals = "Read without --solver-command. OPTION residual makes BLUPF90 write it.";
  const entries = [
    columns,
    { key: "residualFile", comments: [residuals], value: pathTo(join(dirname(file), RESIDUAL_FILE)) },
    { key: "from", value: "blupf90" },
    ...causesEntries(evaluation, inRecords),
  ];
  // Where the weights go is not known without the records.
  if (!inRecords.weighted) return { heading, remarks: [{ text: `${reason}.` }], entries, files: [] };

  const run = await weightedRun(parameters, inRecords.weighted, reading.encoding);
  const [copy, script] = [copyPath("renum.par"), copyPath("evaluate.sh")];
  const lacking = run.inputs.filter(({ exists }) => !exists).map(({ path }) => pathTo(path));
  const text =
    `${reason}, so the draft is for your own solver. With --solver-command, herdvar runs it through ${pathTo(script)}, ` +
    `on ${pathTo(copy)}, a copy of the parameter file that keeps your model and has the weights in place.` +
    (lacking.length > 0 ? ` The script needs ${listed(lacking)}, which init did not find.` : "");
  const files: NewFile[] = [
    { path: copy, write: (out) => void out.text(run.parameters) },
    { path: script, write: (out) => void out.text(evaluationScript(run, copy, pathTo)) },
  ];
  return { heading, remarks: [{ text }], entries, files, script };
}

function absent({ path }: RawFile, { pathTo }: Drafting): Remark {
  return {
    text: `The file ${pathTo(path)} was not found, so the draft lacks whatever depends on its contents.`,
    remedy: "Put the file where the parameter file says, and run init again.",
  };
}

function withoutWeightless(count: number): Entry {
  const reason = `${counted(count, "record has", "records have")} the weight 0. BLUPF90 leaves such records out, and so does herdvar with badRecords: skip.`;
  return { key: "badRecords", comments: [reason], value: "skip" };
}
