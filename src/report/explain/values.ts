import { SOURCES } from "../../blup/equations/value-changes.js";
import type { EarlierValues, ExplainData } from "../../files/stored/explain-file.js";
import { rankAmong, type Better } from "../../changes/ranks.js";
import { counted } from "../../base/messages/phrases.js";
import { topEnd } from "../display.js";

export type ValueSource = (typeof SOURCES)[number];

/** An earlier value and rank, and the change since. `own`, `parents` and `progeny` add up to `change`. */
export interface ValueChange extends Readonly<Record<ValueSource, number>> {
  readonly value: number;
  readonly rank: number;
  readonly animals: number;
  readonly change: number;
  /** Without the weights, after `--reliabilities`. */
  readonly reliability?: number;
}

export interface ExplainedValue {
  readonly trait: string;
  readonly effect: "direct" | "maternal";
  readonly better: Better;
  /** With the weights. Rank 1 is the best of all `animals` in the pedigree. */
  readonly value: number;
  /** After `--reliabilities`. */
  readonly reliability?: number;
  readonly rank: number;
  readonly animals: number;
  readonly unweighted: ValueChange;
  /** In the run that `--previous` named, if that was solved and had the animal. */
  readonly previous?: ValueChange;
}

export const valueName = ({ trait, effect }: ExplainedValue): string =>
  effect === "direct" ? trait : `${trait} (maternal)`;

/** Gives the breeding values of an animal, by its code in the pedigree. There are none if the run did not solve. */
export function valueExplainer({ genetic, traits }: ExplainData): (animal: number) => ExplainedValue[] {
  if (genetic === undefined) return () => [];
  const { components, values, unweighted, previous, reliabilities } = genetic;
  const width = components.length;
  const animals = values.length / width;
  const [rankOf, unweightedRankOf] = [values, unweighted.values].map((all) =>
    components.map(({ trait }, k) => rankAmong(all, width, k, traits[trait].better)),
  );
  return (animal) =>
    components.map(({ trait, kind }, k) => {
      const at = animal * width + k;
      const value = values[at];
      const since = (earlier: EarlierValues, rank: number, among: number): ValueChange => {
        const [own, parents, progeny] = SOURCES.map(
          (_, source) => earlier.parts[(animal * SOURCES.length + source) * width + k],
        );
        return {
          value: earlier.values[at],
          rank,
          animals: among,
          change: value - earlier.values[at],
          own,
          parents,
          progeny,
        };
      };
      return {
        trait: traits[trait].name,
        effect: kind,
        better: traits[trait].better ?? "higher",
        value,
        reliability: reliabilities?.weighted[at],
        rank: rankOf[k](value),
        animals,
        unweighted: {
          ...since(unweighted, unweightedRankOf[k](unweighted.values[at]), animals),
          reliability: reliabilities?.unweighted[at],
        },
        previous:
          previous && previous.ranks[at] > 0
            ? since(previous, previous.ranks[at], previous.animals)
            : undefined,
      };
    });
}

/** Says which end of the ranks is the top. */
export function rankNote(values: readonly ExplainedValue[]): string {
  return `Rank 1 is ${topEnd(values)} of ${counted(values[0].animals, "animal")}`;
}

export function mainSource(change: ValueChange): ValueSource {
  return SOURCES.reduce((most, source) =>
    change[source] * change.change > change[most] * change.change ? source : most,
  );
}

/** Enough decimals for three digits of the largest of an animal's values and parts, so that the parts are seen to add up. */
export function decimalsFor({ value, change, own, parents, progeny }: ValueChange): number {
  const sizes = [value, value + change, own, parents, progeny].map(Math.abs);
  return Math.min(12, Math.max(0, 2 - Math.floor(Math.log10(Math.max(...sizes) || 1))));
}

/** As `toFixed`, but never "-0.0". */
export const fixed = (value: number, decimals: number): string =>
  (Number(value.toFixed(decimals)) + 0).toFixed(decimals);
