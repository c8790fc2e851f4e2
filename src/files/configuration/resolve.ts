import type { Source } from "../input/table/table.js";
import { InputError } from "../../base/messages/input-error.js";
import { nearestName } from "../../base/messages/phrases.js";
import { checked, type Locate } from "./check.js";
import { chooseMethod } from "./method.js";
import { choicesSchema, SETTING_NAMES, traitNamesSchema, type Choices } from "./schema.js";
import type { Covariances, Settings, TraitSettings } from "../../base/settings/settings.js";
import { asCovariances } from "../../base/settings/matrix-rows.js";
import { withOnlyTraits, withoutZeroVariances } from "./model-part.js";
import { chooseTraits, traitSettings } from "./traits.js";

export interface ResolvedSettings {
  readonly settings: Settings;
  /** The configuration file, if there was one. */
  readonly source?: Source;
}

const locateOption: Locate = ([key]) => ({
  name: `--${String(key).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`,
});

/** The settings among a command's options. Other options, such as `--format`, are passed over. */
export function checkOptions(given: object): Choices {
  const settings = Object.entries(given).filter(
    ([key, value]) => value !== undefined && SETTING_NAMES.includes(key),
  );
  return checked(choicesSchema, Object.fromEntries(settings), locateOption);
}

/** Merges a command's options over its `--config` file. */
export async function resolveSettings(
  records: string | undefined,
  commandOptions: object,
): Promise<ResolvedSettings> {
  // The option `--traits` chooses among the traits that the key of that name describes.
  const { traits, ...given }: Record<string, unknown> = { ...commandOptions, records };
  const options = checkOptions(given);
  const only =
    traits === undefined ? undefined : checked(traitNamesSchema, traits, () => ({ name: "--traits" }));
  const config = typeof given.config === "string" ? given.config : undefined;
  const file =
    config === undefined
      ? undefined
      : await (await import("./config-file.js")).readConfigFile(config, options.encoding);
  const whole = merge(file?.choices ?? {}, options, only, config);
  const { traits: chosen, covariances } = withoutZeroVariances(
    only === undefined ? whole : withOnlyTraits(whole, only, config),
  );
  const isPartOfFile = whole.residualFile !== undefined && chosen.length < whole.traits.length;
  const settings = {
    ...whole,
    traits: chosen,
    covariances: file?.estimates ? { ...covariances, estimate: true } : covariances,
    residualFileTraits: whole.residualFileTraits ?? (isPartOfFile ? whole.traits : undefined),
    // The command bypasses the schema, so that no file can ever name one.
    solverCommand: given.solverCommand as string | undefined,
  };
  return { settings, ...(file && { source: file.source }) };
}

function merge(file: Choices, options: Choices, only?: readonly string[], config?: string): Settings {
  const all = { ...file, ...options };
  // Residual columns named on the command line replace a configured residual file.
  if (options.residuals !== undefined && options.residualFile === undefined && options.from === undefined) {
    all.residualFile = all.from = undefined;
  }
  if (all.records === undefined) {
    const remedy = "Give it after the command's name, or as `records` in the configuration.";
    throw new InputError({ file: config, problem: "No records file is named.", remedy });
  }
  if ((all.residualFile === undefined) !== (all.from === undefined)) {
    const remedy = "Give both, as in --residual-file yhat_residual --from blupf90.";
    throw new InputError({ problem: "--residual-file and --from go together.", remedy });
  }

  const traits = chooseTraits(all, options, only, config);
  return {
    config,
    records: all.records,
    out: all.out,
    columns: {
      animal: all.animal ?? all.columns?.animal,
      herd: all.herd ?? all.columns?.herd,
      date: all.date ?? all.columns?.date,
    },
    traits,
    covariances: {
      ...sortCovariances(all.covariances ?? {}, traits, config),
      ...(all.keepZeros && { keepZeros: true }),
    },
    residualFile: all.residualFile,
    residualFileTraits: all.residualFile === undefined ? undefined : solverTraits(all, traits, config),
    from: all.from,
    pedigree: all.pedigree,
    pedigreeColumns: all.pedigreeColumns ?? {},
    unknownParents: all.unknownParents ?? [],
    geneticGroups: all.geneticGroups ?? [],
    badLinks: all.badLinks ?? "error",
    badRecords: all.badRecords ?? "error",
    idCase: all.idCase ?? "exact",
    monoecious: all.monoecious ?? false,
    groupWithinHerd: all.groupWithinHerd ?? false,
    dateFormat: all.dateFormat,
    missing: all.missing,
    delimiter: all.delimiter,
    decimal: all.decimal,
    encoding: all.encoding,
    ...chooseMethod(file, options),
    maxIterations: all.maxIterations,
    export: [...new Set(all.export)],
    solve: all.solve ?? false,
    reliabilities: all.reliabilities ?? false,
    report: all.report ?? true,
    split: all.split,
    cut: all.cut,
    seed: all.seed,
    previous: all.previous,
    strict: all.strict ?? false,
    threads: all.threads,
    quiet: all.quiet ?? false,
  };
}

function sortCovariances(
  given: Covariances["random"],
  traits: readonly TraitSettings[],
  file?: string,
): Covariances {
  const keys = ["residual", "genetic", ...traits.flatMap((trait) => trait.random)];
  for (const [key, matrix] of Object.entries(given)) {
    if (keys.includes(key)) continue;
    const nearest = nearestName(key, keys);
    throw new InputError({
      file,
      ...matrix.place,
      problem: `The key covariances.${key} is unknown: no trait has that random effect.`,
      remedy:
        nearest === undefined ? `Remove it, or add ${key} to a trait's random.` : `Did you mean ${nearest}?`,
    });
  }
  return asCovariances(Object.entries(given));
}

function solverTraits(
  { residualFileTraits }: Choices,
  traits: readonly TraitSettings[],
  file?: string,
): TraitSettings[] | undefined {
  const all = residualFileTraits?.map(traitSettings);
  const absent = all && traits.find((trait) => !all.some(({ name }) => name === trait.name));
  if (absent === undefined) return all;
  throw new InputError({
    file,
    problem: `The trait ${absent.name} is not among residualFileTraits.`,
    remedy: "List all the traits of the solver's run there, in its order, or remove that key.",
  });
}
