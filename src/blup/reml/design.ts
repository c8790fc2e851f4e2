import { blockPattern, type BlockPattern, type Links } from "../../base/algebra/block-pattern.js";
import { MISSING } from "../../base/columns/labels.js";
import { gather, recode } from "../../base/columns/recode.js";
import type { MatrixRow } from "../../base/settings/matrix-rows.js";
import { standardise } from "../model/fixed-blocks.js";
import type { AnimalModel } from "../model/model.js";
import { forEachAInverseElement } from "../pedigree/a-inverse.js";
import type { Pedigree } from "../pedigree/pedigree.js";
import { marked, renumbered, withAncestors, type Part } from "./part.js";

/** One effect's columns of W = [X Z]. Each level is a node of the equations, with a row for each of its traits. */
export interface Term {
  /** By record; negative where the record has no such effect. */
  readonly nodes: Int32Array;
  /** The rows of such a node, and the first of them that is this term's: maternal effects follow direct ones. */
  readonly width: number;
  readonly offset: number;
  /** As places in `Part.traits`. */
  readonly traits: readonly number[];
  /** A covariate's values, by record. */
  readonly values?: Float64Array;
}

/** Two terms, and for each record the place of the block of the equations that they share. */
export interface TermPair {
  readonly one: Term;
  readonly other: Term;
  readonly at: Int32Array;
}

/** An effect with the covariances K ⊗ Σ, where K is the relationship matrix A or the identity. */
export interface Structure {
  /** Its key under `covariances`. */
  readonly key: string;
  /** The rows of Σ, with traits as places in `Part.traits`. */
  readonly rows: readonly MatrixRow[];
  readonly terms: readonly Term[];
  readonly firstNode: number;
  /** The order of K. Genetic groups come after so many nodes, and have no variance. */
  readonly levels: number;
  readonly pedigree?: Pedigree;
  /** The lower triangle of K⁻¹, by nodes, with the place of each element's block. */
  readonly inverse: Links & { readonly values: Float64Array; at: Int32Array };
}

/** The mixed model equations of a part, without their numbers. */
export interface Design extends Part {
  readonly terms: readonly Term[];
  readonly pairs: readonly TermPair[];
  readonly structures: readonly Structure[];
  readonly pattern: BlockPattern;
  /** By row: its equation in the whole model, or -1 for a fixed level without records of that trait. */
  readonly equations: Int32Array;
}

/** Hands out the nodes, and remembers the model's equation behind each of their rows. */
class Nodes {
  readonly widths: number[] = [];
  readonly equations: number[] = [];

  /** Returns the number of the first node that is added. */
  add(count: number, width: number, equationOf: (level: number, row: number) => number): number {
    for (let level = 0; level < count; level++) {
      this.widths.push(width);
      for (let row = 0; row < width; row++) this.equations.push(equationOf(level, row));
    }
    return this.widths.length - count;
  }
}

export function buildDesign(model: AnimalModel, part: Part): Design {
  const nodes = new Nodes();
  const fixed = fixedTerms(model, part, nodes);
  const structures = [...geneticStructure(model, part, nodes), ...randomStructures(model, part, nodes)];
  const terms = [...fixed, ...structures.flatMap(({ terms }) => terms)];
  const pairs = terms.flatMap((one, k) => terms.slice(0, k + 1).map((other) => ({ one, other })));
  const { pattern, places } = blockPattern(Int32Array.from(nodes.widths), [
    ...pairs.map(({ one, other }) => ({ one: one.nodes, other: other.nodes })),
    ...structures.map(({ inverse }) => inverse),
  ]);
  structures.forEach(({ inverse }, k) => (inverse.at = places[pairs.length + k]));
  return {
    ...part,
    terms,
    pairs: pairs.map((pair, k) => ({ ...pair, at: places[k] })),
    structures,
    pattern,
    equations: Int32Array.from(nodes.equations),
  };
}

/** The traits that have a column as a fixed effect share its nodes, so that they are eliminated together. */
function fixedTerms(model: AnimalModel, { traits, records }: Part, nodes: Nodes): Term[] {
  const used = model.fixed.filter(({ trait }) => traits.includes(trait));
  const keyOf = ({ kind, name }: (typeof used)[number]): string => `${kind} ${name}`;
  return [...new Set(used.map(keyOf))].map((key) => {
    const effects = used.filter((effect) => keyOf(effect) === key);
    // Each trait codes the levels in its own way, so they are matched by their labels.
    const byLabel = new Map<string, number>();
    const equations: number[][] = [];
    const levels = new Int32Array(records.length).fill(MISSING);
    effects.forEach(({ codes, levels: labels, first }, k) => {
      const levelOf = new Int32Array(labels.size).fill(MISSING);
      records.forEach((record, i) => {
        const code = codes[record];
        if (code === MISSING) return;
        if (levelOf[code] === MISSING) {
          const label = labels.text(code);
          if (!byLabel.has(label)) byLabel.set(label, equations.push(effects.map(() => MISSING)) - 1);
          levelOf[code] = byLabel.get(label)!;
          equations[levelOf[code]][k] = first + code;
        }
        levels[i] = levelOf[code];
      });
    });
    const firstNode = nodes.add(equations.length, effects.length, (level, k) => equations[level][k]);
    const given = effects[0].values;
    const values = given && gather(given, records);
    return {
      nodes: shifted(levels, firstNode),
      width: effects.length,
      offset: 0,
      traits: effects.map(({ trait }) => traits.indexOf(trait)),
      values: standardise({ ...effects[0], codes: levels, values }).values,
    };
  });
}

function geneticStructure(model: AnimalModel, { traits, records }: Part, nodes: Nodes): Structure[] {
  const { components, first } = model.genetic;
  const used = [...components.keys()].filter((c) => traits.includes(components[c].trait));
  if (used.length === 0) return [];
  const rows = used.map((c) => ({ kind: components[c].kind, trait: traits.indexOf(components[c].trait) }));
  const { pedigree, oldCode, newCode } = withAncestors(model.pedigree, recode(records, model.genetic.animal));
  const firstNode = nodes.add(
    oldCode.length,
    used.length,
    (code, row) => first + oldCode[code] * components.length + used[row],
  );
  const terms = [...new Set(rows.map(({ kind }) => kind))].map((kind) => {
    const codes = recode(records, kind === "direct" ? model.genetic.animal : model.genetic.dam);
    return {
      nodes: shifted(recode(codes, newCode), firstNode),
      width: rows.length,
      offset: rows.findIndex((row) => row.kind === kind),
      traits: rows.filter((row) => row.kind === kind).map(({ trait }) => trait),
      values: undefined,
    };
  });
  const [one, other, values]: number[][] = [[], [], []];
  forEachAInverseElement(pedigree, (row, column, value) => {
    one.push(firstNode + row);
    other.push(firstNode + column);
    values.push(value);
  });
  const inverse = {
    one: Int32Array.from(one),
    other: Int32Array.from(other),
    values: Float64Array.from(values),
    at: new Int32Array(0),
  };
  return [{ key: "genetic", rows, terms, firstNode, levels: pedigree.animals, pedigree, inverse }];
}

function randomStructures(model: AnimalModel, { traits, records }: Part, nodes: Nodes): Structure[] {
  return model.random.flatMap((effect) => {
    const used = [...effect.traits.keys()].filter((k) => traits.includes(effect.traits[k]));
    if (used.length === 0) return [];
    const codes = recode(records, effect.codes);
    const { oldCode, newCode } = renumbered(marked(codes, effect.levels.size));
    const firstNode = nodes.add(
      oldCode.length,
      used.length,
      (level, row) => effect.first + oldCode[level] * effect.traits.length + used[row],
    );
    const having = used.map((k) => traits.indexOf(effect.traits[k]));
    const own = shifted(recode(codes, newCode), firstNode);
    const all = oldCode.map((_, level) => firstNode + level);
    return {
      key: effect.name,
      rows: having.map((trait) => ({ trait })),
      terms: [{ nodes: own, width: used.length, offset: 0, traits: having, values: undefined }],
      firstNode,
      levels: all.length,
      inverse: { one: all, other: all, values: new Float64Array(all.length).fill(1), at: new Int32Array(0) },
    };
  });
}

function shifted(codes: Int32Array, by: number): Int32Array {
  return codes.map((code) => (code === MISSING ? MISSING : code + by));
}
