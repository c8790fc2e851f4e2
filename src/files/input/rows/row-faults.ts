import { InputError, type Fault } from "../../../base/messages/input-error.js";

const SHOWN = 10;

/** As FaultList, for faults that are found column by column: it shows those on the earliest lines. */
export class RowFaults {
  private readonly shown: (Fault & { readonly line: number })[] = [];
  total = 0;

  constructor(readonly file: string) {}

  /** `describe` is called only for a fault that may be shown, since there can be millions. */
  add(line: number, describe: () => Fault): void {
    this.total++;
    if (this.shown.length === SHOWN && line >= this.shown[SHOWN - 1].line) return;
    this.shown.push({ ...describe(), file: this.file, line });
    this.shown.sort((a, b) => a.line - b.line).splice(SHOWN);
  }

  throwIfAny(): void {
    if (this.total > 0) throw new InputError(this.shown, this.total);
  }
}
