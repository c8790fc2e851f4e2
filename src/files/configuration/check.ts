import { FaultList, type Fault } from "../../base/messages/input-error.js";
import { nearestName, quoted } from "../../base/messages/phrases.js";
import type * as z from "zod";

export type KeyPath = readonly PropertyKey[];

/** How the user wrote the setting at a path, and where. */
export type Locate = (path: KeyPath) => { readonly name: string } & Pick<Fault, "file" | "line" | "column">;

/** Parses `input` by a schema of `schema.ts`, or refuses it with all its faults. */
export function checked<Output>(schema: z.ZodType<Output>, input: unknown, locate: Locate): Output {
  // Generating a parser takes longer than the one use of it saves.
  const parsed = schema.safeParse(input, { reportInput: true, jitless: true });
  if (parsed.success) return parsed.data;

  const faults = new FaultList();
  for (const issue of parsed.error.issues) {
    if (issue.code === "unrecognized_keys") {
      for (const key of issue.keys) {
        const { name, ...place } = locate([...issue.path, key]);
        const nearest = nearestName(key, issue.message.split(", "));
        const remedy =
          nearest === undefined ? `The keys known there are ${issue.message}.` : `Did you mean ${nearest}?`;
        faults.add({ ...place, problem: `The key ${name} is unknown.`, remedy });
      }
    } else {
      const { name, ...place } = locate(issue.path);
      const given: unknown = issue.input;
      const value =
        typeof given === "string" ? quoted(given) : typeof given === "number" ? String(given) : undefined;
      const problem =
        value === undefined ? `${name} is not in the right form.` : `${name} cannot be ${value}.`;
      faults.add({ ...place, problem, remedy: `It must be ${issue.message}.` });
    }
  }
  faults.throwIfAny();
  throw parsed.error;
}
