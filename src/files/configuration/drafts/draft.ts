import { Document, Scalar, visit } from "yaml";
import type { Feedback } from "../../../base/messages/feedback.js";
import type { TextWriter } from "../../output/text-writer.js";
import type { Reading } from "../../../base/settings/settings.js";
import { NO_DATES } from "../../input/dates/columns.js";
import { MARK } from "../marked-lines.js";
import type { SurveyedColumn } from "../../input/survey/survey.js";
import { counted, listed, quoted } from "../../../base/messages/phrases.js";

type Value = string | number | boolean | readonly Value[];

/** A key of a configuration that is being drafted. It has a value, or keys of its own, or is left to the user. */
export interface Entry {
  readonly key: string;
  /** Paragraphs of comment above it. */
  readonly comments?: readonly string[];
  readonly value?: Value;
  /** An empty list is left out with its key, unless that would bring in another default. */
  readonly keepEmpty?: boolean;
  readonly entries?: readonly Entry[];
  /** What the user is to fill in, when there is no value. */
  readonly todo?: string;
}

/** A configuration that `herdvar init` has worked out, before it is written. */
export interface Draft {
  /** One sentence for the terminal. */
  readonly summary: string;
  /** Paragraphs of comment at the top of the file. */
  readonly heading: readonly string[];
  readonly entries: readonly Entry[];
  /** Files that have to be written with the configuration. */
  readonly copies?: readonly NewFile[];
  /** If herdvar cannot solve the model: the script among them that runs the user's own solver. */
  readonly script?: string;
  /** A file of residuals that the user's last evaluation left. */
  readonly residuals?: string;
}

export interface NewFile {
  readonly path: string;
  readonly write: (out: TextWriter) => void | Promise<void>;
}

/** What drafting needs besides the files. */
export interface Drafting {
  readonly reading: Reading;
  /** A path as the configuration is to give it. */
  readonly pathTo: (file: string) => string;
  /** Where a file that is written with the configuration goes, such as "records.txt". */
  readonly copyPath: (ending: string) => string;
  /** From `--traits`. */
  readonly traits?: readonly string[];
  readonly feedback: Feedback;
}

const WIDTH = 110;

/** The YAML of a draft. `schema` is where editors find the JSON Schema. */
export function draftText({ heading, entries }: Draft, schema: string): string {
  const top = heading.flatMap((paragraph, k) => [...(k > 0 ? ["#"] : []), ...commentLines(paragraph, "")]);
  return [`# yaml-language-server: $schema=${schema}`, ...top, "", ...entryLines(entries, ""), ""].join("\n");
}

function entryLines(entries: readonly Entry[], indent: string): string[] {
  return entries.flatMap(({ key, comments = [], value, keepEmpty, entries: inner, todo }, k) => {
    const isEmpty = value === undefined || (Array.isArray(value) && value.length === 0 && !keepEmpty);
    const below = entryLines(inner ?? [], `${indent}  `);
    if (isEmpty && inner === undefined && todo === undefined) return [];
    const after = !isEmpty
      ? ` ${yamlOf(value)}`
      : todo === undefined
        ? ""
        : ` ${MARK} ${oneLine(todo).trim()}`;
    return [
      ...(indent === "" && k > 0 && comments.length > 0 ? [""] : []),
      ...comments.flatMap((paragraph) => commentLines(paragraph, indent)),
      `${indent}${yamlOf(key)}:${after}`,
      ...below,
    ];
  });
}

/** Control characters could end a comment, and turn the rest of a column's name into a setting. */
const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029\ufeff]+/gu, " ");

function commentLines(paragraph: string, indent: string): string[] {
  const lines = [""];
  for (const word of oneLine(paragraph).split(" ")) {
    const last = lines.length - 1;
    if (lines[last] !== "" && indent.length + lines[last].length + word.length > WIDTH)
      lines.push(` ${word}`);
    else lines[last] += ` ${word}`;
  }
  return lines.map((line) => `${indent}#${line}`);
}

/** On one line. Any text but a plain word or path is quoted, so that no reader takes it for something else. */
function yamlOf(value: Value): string {
  const document = new Document(value, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value !== "string") return;
      if (/^(0|-?[1-9]\d{0,8})$/.test(node.value)) node.value = Number(node.value);
      else if (!/^[\p{L}_./][\p{L}\d_./-]*$/u.test(node.value)) node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  return document
    .toString({
      collectionStyle: "flow",
      flowCollectionPadding: false,
      lineWidth: 0,
      doubleQuotedAsJSON: true,
    })
    .trimEnd();
}

/** The reading options that were given, so that later commands read the files in the same way. */
export function readingEntries(reading: Reading): Entry[] {
  const keys = ["delimiter", "decimal", "encoding", "dateFormat", "missing"] as const;
  return keys.map((key) => ({ key, value: reading[key] }));
}

/** For a marked line: `Likely: 3 (12 values, such as "H1").` */
export const likely = (columns: readonly SurveyedColumn[]): string =>
  columns.length === 0 ? "" : `Likely: ${described(columns, 3)}.`;

export function described(columns: readonly SurveyedColumn[], most: number): string {
  const describe = ({ name, levels, cells }: SurveyedColumn): string =>
    `${/^\w+$/.test(name) ? name : quoted(name)} (${counted(levels, "value")}, such as ${quoted(cells.labels.text(0))})`;
  return listed(columns.map(describe), most);
}

/** The herd and the date are left to the user only if some column could hold them. */
export function herdToFill(candidates: readonly SurveyedColumn[]): Entry {
  if (candidates.length > 0)
    return { key: "herd", todo: `the column of the herd, if there are several. ${likely(candidates)}` };
  return { key: "herd", comments: ["No column looks like a herd, so all records are one."], entries: [] };
}

export function dateToFill(candidates: readonly SurveyedColumn[]): Entry {
  if (candidates.length > 0)
    return {
      key: "date",
      todo: `the column that puts records in order of time, or none. ${likely(candidates)}`,
    };
  return {
    key: "date",
    comments: ["No column looks like a date, so changes over time are not modelled."],
    value: NO_DATES,
  };
}

export const ESTIMATE_COVARIANCES: Entry = {
  key: "covariances",
  comments: [
    "By REML, in each command. To save that time, paste the matrices of `herdvar estimate`, or your own.",
  ],
  value: "estimate",
};

export const AUTO_PRESET: Entry = { key: "preset", value: "auto" };
