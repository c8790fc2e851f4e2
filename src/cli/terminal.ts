/** Where a command prints: results to `out`; progress, warnings and errors to `err`. */
export interface Terminal {
  out(text: string): void;
  err(text: string): void;
  /** Whether a person is watching `err`, so that a line can be redrawn. */
  readonly interactive: boolean;
  readonly colour: boolean;
  readonly width: number;
}

const asEscape = (control: string): string => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`;

/** A user's text with the characters that would steer a terminal made visible. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, asEscape);
}

/** Likewise, but tabs and line breaks stay. */
export function printableLines(text: string): string {
  return text.replace(/(?!\t|\r?\n)\p{Cc}/gu, asEscape);
}

/** JSON escapes most control characters itself. This escapes the rest, which changes no value. */
export function printableJson(json: string): string {
  return json.replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`);
}
