// The forms that a setting's value can take, as plain data, so that --help needs no parser. From these,
// files/configuration/ makes the checks and the JSON Schema. Each `expected` finishes the sentence "It must be …".

/** In the words of JSON Schema. */
export interface Range {
  readonly type?: "integer";
  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly exclusiveMaximum?: number;
}

/** Lists of names that belong to higher parts. files/configuration/names.ts looks them up. */
export type NameList = "variances" | "solvers" | "exports";

/** `Value` is what it is parsed into. */
export type Form<Value = unknown> = { readonly parsed?: Value } & (
  | { readonly kind: "text"; readonly expected: string; readonly mayBeEmpty?: boolean }
  | { readonly kind: "number"; readonly expected: string; readonly range: Range; readonly word?: string }
  | { readonly kind: "name"; readonly names: readonly string[] | NameList }
  | { readonly kind: "list"; readonly item: Form; readonly isDistinct: boolean }
  | { readonly kind: "mapping"; readonly item: Form }
  | { readonly kind: "section" | "traits" | "covariances"; readonly keys: SettingTable }
  | { readonly kind: "yes-or-no" | "date" | "order" | "matrix" }
);

export type CommandName =
  "run" | "screen" | "solve" | "estimate" | "validate" | "uniformity" | "fit" | "init";

export interface Setting {
  readonly form: Form;
  /** For --help and for editors, without a capital or a full stop. The choices and the default are added to it. */
  readonly help: string;
  /** Where a command gives it another meaning. */
  readonly helpIn?: Readonly<Partial<Record<CommandName, string>>>;
  readonly default?: unknown;
  /** The commands that have it as an option, whose flag is its key in kebab case. */
  readonly commands?: readonly CommandName[];
  /** What --help calls the option's value, and the heading that it stands under. */
  readonly value?: string;
  readonly heading?: string;
  /** False if it cannot change a result, so that `run.json` leaves it out. */
  readonly stored?: false;
}

export type SettingTable = Readonly<Record<string, Setting>>;

/** What a user may give of a table's settings. */
export type Given<Table extends SettingTable> = {
  -readonly [Key in keyof Table]?: Table[Key]["form"]["parsed"];
};

type WithDefault<Table> = {
  [Key in keyof Table]: Table[Key] extends { default: unknown } ? Key : never;
}[keyof Table];

/** The same with the defaults filled in. */
export type Resolved<Table extends SettingTable> = Readonly<
  Given<Table> & Required<Pick<Given<Table>, WithDefault<Table>>>
>;

export function defaultsOf<Table extends SettingTable>(table: Table): Resolved<Table> {
  const entries = Object.entries(table).map(([key, setting]) => [key, setting.default]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as Resolved<Table>;
}

/** Puts settings under one heading of --help, as options of `commands` unless they name their own. */
export function under<Table extends SettingTable>(
  heading: string,
  commands: readonly CommandName[],
  table: Table,
): Table {
  return Object.fromEntries(
    Object.entries(table).map(([key, own]) => [key, { heading, commands, ...own }]),
  ) as Table;
}

export const flagOf = (key: string): string =>
  `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

export const text = (expected: string): Form<string> => ({ kind: "text", expected });

/** A number in `range`, or else `word`. */
export function number<const Word extends string = never>(
  expected: string,
  range: Range,
  word?: Word,
): Form<number | NoInfer<Word>> {
  return { kind: "number", expected, range, word };
}

export function wholeNumber(minimum: number, maximum?: number): Form<number> {
  const limits = maximum === undefined ? `of at least ${minimum}` : `from ${minimum} to ${maximum}`;
  return number(`a whole number ${limits}`, { type: "integer", minimum, maximum });
}

export const oneOf = <const Name extends string>(names: readonly Name[]): Form<Name> => ({
  kind: "name",
  names,
});
export const nameAmong = (names: NameList): Form<string> => ({ kind: "name", names });

/** `[a, b]`, or `a,b` as on the command line. */
export const listOf = <Item>(item: Form<Item>): Form<readonly Item[]> => ({
  kind: "list",
  item,
  isDistinct: false,
});
export const setOf = <Item>(item: Form<Item>): Form<readonly Item[]> => ({
  kind: "list",
  item,
  isDistinct: true,
});

export const section = <Table extends SettingTable>(keys: Table): Form<Given<Table>> => ({
  kind: "section",
  keys,
});
