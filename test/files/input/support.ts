import { expect } from "vitest";
import { formatDate } from "../../../src/base/columns/iso-date.js";
import type { Factor } from "../../../src/base/columns/labels.js";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { InputError } from "../../../src/base/messages/input-error.js";
import { openTable } from "../../../src/files/input/table/open-table.js";
import { readRecords } from "../../../src/files/input/records/records.js";
import { DEFAULT_METHOD, type Settings } from "../../../src/base/settings/settings.js";
import { scratch } from "../../support/files.js";

export type Content = string | Uint8Array;

export const trait = (name: string, more = {}) => ({
  name,
  residual: name,
  fixed: [],
  covariates: [],
  genetic: ["direct" as const],
  random: [],
  ...more,
});

export const settingsFor = (records: string, more: Partial<Settings> = {}): Settings => ({
  ...DEFAULT_METHOD,
  records,
  columns: {},
  traits: [trait("e")],
  covariances: { random: {} },
  pedigreeColumns: {},
  unknownParents: [],
  geneticGroups: [],
  badLinks: "error",
  export: [],
  solve: false,
  report: false,
  quiet: true,
  ...more,
});

export const texts = ({ codes, labels }: Factor) => Array.from(codes, (code) => labels.text(code));

export const said = ({ warnings, notices }: ReturnType<typeof recordFeedback>) => ({
  warnings: warnings.map(({ message, remedy }) => `${message} ${remedy}`).join("\n"),
  notices: notices.join("\n"),
});

/** Reads `content` as records. `rows` has animal, herd, date and the residuals of each. */
export async function read(content: Content, more: Partial<Settings> = {}, needs = {}, name = "records.csv") {
  const path = scratch({ [name]: content })(name);
  const feedback = recordFeedback();
  const file = await readRecords(
    settingsFor(path, more),
    { dates: true, residuals: true, model: false, ...needs },
    feedback,
  );
  const { animal, herd, date, traits } = file.records;
  const herds = texts(herd);
  const rows = texts(animal).map((id, row) => [
    id,
    herds[row],
    formatDate(date.days[row], date.kind),
    ...traits.map(({ residual }) => residual[row]),
  ]);
  return { ...file, file, path, rows, ...said(feedback) };
}

export async function open(content: Content, reading = {}, hints = {}) {
  return openTable(scratch({ table: content })("table"), reading, recordFeedback(), hints);
}

/** The message of the InputError that `work` must end in. */
export async function refusal(work: Promise<unknown>) {
  const error = await work.then(
    () => undefined,
    (error: unknown) => error,
  );
  expect(error).toBeInstanceOf(InputError);
  return (error as InputError).message;
}
