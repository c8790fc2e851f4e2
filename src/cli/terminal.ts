/** Where a command prints: results to `out`; progress, warnings and errors to `err`. */
export interface Terminal {
  out(text: string): void;
  err(text: string): void;
  /** Whether a person is watching `err`, so that a line can be redrawn. */
  readonly interactive: boolean;
  readonly colour: boolean;
  readonly width: number;
}
