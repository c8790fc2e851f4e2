import { Document, Scalar, visit } from "yaml";
import type { Feedback } from "../../../base/messages/feedback.js";
import type { TextWriter } from "../../output/text-writer.js";
import type { Reading } from "../../../base/settings/settings.js";
import { NO_DATES } from "../../input/dates/columns.js";
import { MARK } from "../marked-lines.js";
import { likely, type SurveyedColumn } from "./column-survey.js";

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
    const after = !isEmpty ? ` ${yamlOf(value)}` : todo === undefined ? "" : ` ${MARK} ${oneLine(todo)}`;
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

export const HERD_TO_FILL = "the column of the herd; without one, all records are one herd.";

/** The date is left to the user only if some column could hold it. */
export function dateToFill(candidates: readonly SurveyedColumn[]): Entry {
  if (candidates.length > 0)
    return {
      key: "date",
      todo: `the column that puts a herd's records in order of time, or none. ${likely(candidates)}`,
    };
  const comment =
    "No column looks like a date, so changes over time are not modelled. If there is one, name it here.";
  return { key: "date", comments: [comment], value: NO_DATES };
}

export const ESTIMATE_COVARIANCES: Entry = {
  key: "covariances",
  comments: [
    "Each command first estimates the covariances by REML. To save that time, put the matrices of your evaluation here, or those that `herdvar estimate` writes.",
  ],
  value: "estimate",
};

export const AUTO_PRESET: Entry = {
  key: "preset",
  comments: ["With auto, herdvar chooses for each trait, from its data, how to model the residual variance."],
  value: "auto",
};
