export interface Fault {
  /** What is wrong, as a sentence. */
  readonly problem: string;
  /** What to do about it, as a sentence. */
  readonly remedy: string;
  readonly file?: string;
  readonly line?: number;
  /** The column's name, or its number from 1. */
  readonly column?: string;
}

/** A fault in the user's files, options or arrays. The command prints its message and exits with status 2. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly faults: readonly Fault[];

  /** `total` counts all the faults found, when only the first few are given. */
  constructor(faults: Fault | readonly Fault[], total = 0) {
    const listed = [faults].flat();
    super(describeFaults(listed, total));
    this.faults = listed;
  }
}

function describeFaults(faults: readonly Fault[], total: number): string {
  const lines: string[] = [];
  faults.forEach((fault, index) => {
    lines.push(describePlace(fault) + fault.problem);
    if (fault.remedy !== faults[index + 1]?.remedy) lines.push(`  ${fault.remedy}`);
  });
  if (total > faults.length) lines.push(`${total} faults in all; the first ${faults.length} are shown.`);
  return lines.join("\n");
}

function describePlace({ file, line, column }: Fault): string {
  const parts: string[] = [];
  if (file !== undefined) parts.push(file);
  if (line !== undefined) parts.push(`line ${line}`);
  if (column !== undefined) parts.push(`column ${column}`);
  return parts.length > 0 ? `${parts.join(", ")}: ` : "";
}

const FAULTS_SHOWN = 10;

/** Gathers faults, so that the user mends a file in one go. */
export class FaultList {
  private readonly shown: Fault[] = [];
  total = 0;

  add(fault: Fault): void {
    if (this.total++ < FAULTS_SHOWN) this.shown.push(fault);
  }

  throwIfAny(): void {
    if (this.total > 0) throw new InputError(this.shown, this.total);
  }
}

/** Work that could not be finished, through no fault of the input and no bug: a full disk, equations that do not converge. */
export class Failure extends Error {
  override readonly name = "Failure";
}
