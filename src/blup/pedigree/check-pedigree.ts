import type { PedigreeRows } from "../../base/columns/pedigree-rows.js";
import { countCodes } from "../../base/columns/recode.js";
import type { Records } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { InputError, type Fault } from "../../base/messages/input-error.js";
import { counted, formatCount, listed, quoted } from "../../base/messages/phrases.js";
import type { Settings } from "../../base/settings/settings.js";
import { checkParentAges, findBirths, type DateMeaning } from "./births.js";
import { codeRows, type CodedRows } from "./coded-rows.js";
import { checkDoubtfulParents } from "./doubtful-parents.js";
import { caseUnifier } from "./id-spelling.js";
import { checkLinks, type Links } from "./links.js";
import { addRecordedAnimals, checkParentSpelling } from "./recorded-animals.js";

export type PedigreeSettings = Pick<Settings, "unknownParents" | "geneticGroups" | "badLinks"> &
  Partial<Pick<Settings, "idCase" | "monoecious">>;

/** What a pedigree is checked against. The dates are used only if their meaning is given. */
export type PedigreeRecords = Pick<Records, "animal" | "line"> &
  Partial<Pick<Records, "date">> & { readonly dateMeaning?: DateMeaning };

export interface CheckedPedigree {
  readonly coded: CodedRows;
  readonly links: Links;
  /** Each record's animal among `coded.ids`. */
  readonly recorded?: Int32Array;
}

/** Of each kind, so that a thousand faults of one kind cannot hide another. */
const FAULTS_SHOWN = 100;

/** The quick part of `buildPedigree`, which finds its faults. */
export function checkPedigree(
  givenRows: PedigreeRows,
  givenRecords: PedigreeRecords | undefined,
  settings: PedigreeSettings,
  feedback: Feedback,
): CheckedPedigree {
  const [rows, records] =
    settings.idCase === "ignore" ? inOneCase(givenRows, givenRecords, settings) : [givenRows, givenRecords];
  const coded = codeRows(rows, settings, feedback);
  checkGroupsAreUsed(coded, feedback);
  checkParentSpelling(coded, feedback);
  const recorded = records && addRecordedAnimals(coded, records, settings, feedback);

  const { date, dateMeaning: meaning } = records ?? {};
  const dated = recorded && date && meaning && { animal: recorded.animal, date, meaning };
  const births = findBirths(coded, rows.birth, dated, feedback);
  const monoecious = settings.monoecious ?? false;
  const links = checkLinks(coded, { births, monoecious }, feedback);
  checkDoubtfulParents(coded, links, { births, monoecious }, feedback);
  if (births) checkParentAges(coded, links, births, monoecious, feedback);

  if (settings.badLinks === "unknown") warnOfFaults(links, recorded?.caseFault, feedback);
  else refuseFaults(links, recorded?.caseFault);
  return { coded, links, recorded: recorded?.animal };
}

/** An ID keeps the spelling that the settings give it, or else that of its own row. */
function inOneCase(
  rows: PedigreeRows,
  records: PedigreeRecords | undefined,
  { geneticGroups, unknownParents }: PedigreeSettings,
): [PedigreeRows, PedigreeRecords | undefined] {
  const unify = caseUnifier([...geneticGroups, ...unknownParents]);
  return [
    { ...rows, animal: unify(rows.animal), sire: unify(rows.sire), dam: unify(rows.dam) },
    records && { ...records, animal: unify(records.animal) },
  ];
}

function checkGroupsAreUsed({ file, ids, groups, sire, dam }: CodedRows, feedback: Feedback): void {
  if (groups === 0) return;
  const [sired, borne] = [sire, dam].map((parent) => countCodes(parent, ids.size));
  const unused = Array.from({ length: groups }, (_, id) => id).filter((id) => sired[id] + borne[id] === 0);
  if (unused.length === 0) return;
  feedback.warn({
    code: "unused-genetic-group",
    message: `${file}: no animal has a parent in the genetic group ${listed(unused.map((id) => quoted(ids.text(id))))}.`,
    remedy: "Spell each name under geneticGroups as it is spelled in the sire and dam columns.",
  });
}

function warnOfFaults(links: Links, caseFault: Fault | undefined, feedback: Feedback): void {
  const warn = ({ file, line, problem, remedy }: Fault, outcome: string): void =>
    feedback.warn({
      code: "bad-links",
      message: `${file}${line === undefined ? "" : `, line ${line}`}: ${problem} ${outcome}`,
      remedy,
    });
  for (const faults of links.faults.filter(({ length }) => length > 0)) {
    const more = ` ${counted(faults.length - 1, "more ID has", "more IDs have")} a fault of this kind.`;
    warn(faults[0], faults[0].outcome + (faults.length > 1 ? more : ""));
  }
  if (caseFault) warn(caseFault, "They are taken as founders, without any relatives.");
}

/** `--bad-links unknown` is offered last, with its cost, and never for IDs that only need to be matched. */
function refuseFaults({ faults: kinds, given, dropped }: Links, caseFault: Fault | undefined): void {
  const shown = kinds.flatMap((faults) => faults.slice(0, FAULTS_SHOWN));
  const last = shown.at(-1)?.remedy;
  const remedy = `${last}\n  As a last resort, --bad-links unknown goes on without ${formatCount(dropped)} of the ${counted(given, "link")} to parents.`;
  const others = caseFault ? [caseFault] : [];
  const total = kinds.reduce((sum, faults) => sum + faults.length, others.length);
  if (total === 0) return;
  const lastRun = shown.findLastIndex((fault) => fault.remedy !== last) + 1;
  throw new InputError(
    [...others, ...shown.map((fault, k) => (k >= lastRun ? { ...fault, remedy } : fault))],
    total,
  );
}
