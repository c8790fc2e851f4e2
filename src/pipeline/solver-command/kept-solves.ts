import { mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { deserialize, serialize } from "node:v8";
import type { Warning } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { entryAt, ifPossible, makeFolder } from "../../files/output/folder/disk.js";
import { FlushedFile } from "../../files/output/folder/flushed-file.js";
import { folderInUse, FolderLock } from "../../files/output/folder/folder-lock.js";
import { fingerprintOf } from "./named-files.js";
import type { Answered, Posed } from "./weight-checks.js";

const WORK_PREFIX = "solve-";
const ENDING = ".solved";
const LATEST = "latest";

/** What the command gave for one copy of the records. */
export interface KeptSolve {
  readonly residuals: readonly Float64Array[];
  /** From reading them. */
  readonly warnings: readonly Warning[];
  /** The fingerprints of the files that the command named and did not itself change, by path. */
  readonly inputs: ReadonlyMap<string, string>;
}

/**
 * A hidden folder among the results, with the working folder of the latest solve and the residuals of all that are
 * finished. It is removed once the results are written, so only a run that was cut short is ever resumed.
 */
export class KeptSolves {
  readonly path: string;

  constructor(out: string, job: "run" | "validate") {
    this.path = resolve(out, `.herdvar-${job}-solves`);
  }

  /** Gives `work` a new, empty folder and the path of a log beside it. The folders of earlier solves are removed. */
  async inNewFolder<Result>(work: (folder: string, log: string) => Promise<Result>): Promise<Result> {
    const { path } = this;
    if (entryAt(path)?.isDirectory() === false) {
      throw new InputError({
        file: path,
        problem: "herdvar keeps its solves under this name, but this is not an ordinary folder.",
        remedy: "Give --out another folder, or move this away.",
      });
    }
    makeFolder(path);
    const lock = new FolderLock(path);
    try {
      const holder = lock.tryToTake();
      if (holder) throw folderInUse(path, holder);
      this.remove((name) => name.startsWith(WORK_PREFIX));
      // The name is new, so a job on a cluster that outlives its herdvar cannot write into a later solve.
      const holding = mkdtempSync(join(path, WORK_PREFIX));
      mkdirSync(join(holding, "work"));
      return await work(join(holding, "work"), join(holding, "command.log"));
    } finally {
      lock.release();
    }
  }

  /** Undefined if there is none, or it is damaged. `changed` is an input that now differs, which makes it stale. */
  find(key: string): (KeptSolve & { readonly changed?: string }) | undefined {
    const kept = this.read<KeptSolve>(key);
    if (!(kept?.inputs instanceof Map)) return undefined;
    const inputs: KeptSolve["inputs"] = kept.inputs;
    const changed = [...inputs].find(([path, before]) => (fingerprintOf(path) ?? before) !== before);
    return { ...kept, changed: changed?.[0] };
  }

  /** The solve that was kept last, with all that is needed to do it again. */
  latest(): (Answered & { readonly key: string }) | undefined {
    return this.read(LATEST);
  }

  async keep(key: string, posed: Posed, solve: KeptSolve): Promise<void> {
    await this.write(LATEST, { ...posed, residuals: solve.residuals, key });
    await this.write(key, solve);
  }

  private read<Content>(key: string): Content | undefined {
    try {
      return deserialize(readFileSync(join(this.path, key + ENDING))) as Content;
    } catch {
      return undefined;
    }
  }

  /** Whole or not at all, even after a power cut. */
  private async write(key: string, content: object): Promise<void> {
    const unfinished = join(this.path, `${WORK_PREFIX}${key}`);
    const file = new FlushedFile(unfinished);
    try {
      file.write(serialize(content));
    } finally {
      await file.close();
    }
    renameSync(unfinished, join(this.path, key + ENDING));
  }

  /** For when the command has proved wrong. Its last working folder stays, to be looked at. */
  forget(): void {
    this.remove((name) => name.endsWith(ENDING));
  }

  discard(): void {
    ifPossible(() => rmSync(this.path, { recursive: true, force: true }));
  }

  private remove(isUnwanted: (name: string) => boolean): void {
    for (const name of readdirSync(this.path).filter(isUnwanted))
      ifPossible(() => rmSync(join(this.path, name), { recursive: true, force: true }));
  }
}
