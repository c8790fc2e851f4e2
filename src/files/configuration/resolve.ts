import type { Source } from "../input/table/table.js";
import { InputError } from "../../base/messages/input-error.js";
import { nearestName } from "../../base/messages/phrases.js";
import { checked, type Locate } from "./check.js";
import { chooseMethod, traitsUnderPreset } from "./method.js";
import { asksForEstimates, choicesSchema, SETTING_NAMES, type Choices, schemaOf } from "./schema.js";
import {
  type Covariances,
  type Settings,
  type TraitSettings,
  SHORTHANDS,
} from "../../base/settings/settings.js";
import { asCovariances } from "../../base/settings/matrix-rows.js";
import { withOneEffectOfAnimals, withOnlyTraits, withoutZeroVariances } from "./model-part.js";
import { chooseTraits, traitSettings } from "./traits.js";
import { flagOf, defaultsOf } from "../../base/settings/forms.js";
import { COMMAND_LINE_ONLY, SETTINGS } from "../../base/settings/table.js";

export interface ResolvedSettings {
  readonly settings: Settings;
  /** The configuration file, if there was one. */
  readonly source?: Source;
}

const locateOption: Locate = ([key]) => ({ name: flagOf(String(key)) });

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
  // Only a call from R has `describedTraits`, `covariances` or `records` among its options.
  const { traits, describedTraits, ...given }: Record<string, unknown> = {
    ...commandOptions,
    ...(records !== undefined && { records }),
  };
  const options = checkOptions({ ...given, traits: describedTraits });
  const only =
    traits === undefined
      ? undefined
      : checked(schemaOf(COMMAND_LINE_ONLY.traits.form), traits, () => ({ name: "--traits" }));
  const config = typeof given.config === "string" ? given.config : undefined;
  const file =
    config === undefined
      ? undefined
      : await (await import("./config-file.js")).readConfigFile(config, options.encoding);
  const whole = merge(file?.choices ?? {}, options, only, config);
  const estimates = given.covariances === undefined ? file?.estimates : asksForEstimates(given.covariances);
  const model = withoutZeroVariances(only === undefined ? whole : withOnlyTraits(whole, only, config));
  // With residuals from elsewhere, the effects describe that other evaluation, and stay as they are.
  const hasResiduals = whole.residualFile !== undefined || whole.traits.some(({ residual }) => residual);
  const { traits: chosen, covariances } =
    whole.pedigree === undefined && (estimates || !hasResiduals)
      ? withOneEffectOfAnimals(model, whole.columns.animal)
      : model;
  const isPartOfFile = whole.residualFile !== undefined && chosen.length < whole.traits.length;
  const settings = {
    ...whole,
    traits: chosen,
    covariances: estimates ? { ...covariances, estimate: true } : covariances,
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

  const traits = traitsUnderPreset(chooseTraits(all, options, only, config), options);
  const { animal, herd, date, columns, keepZeros } = all;
  const settings = { ...defaultsOf(SETTINGS), ...all };
  for (const key of SHORTHANDS) delete settings[key];
  return {
    ...settings,
    ...chooseMethod(file, options),
    config,
    records: all.records,
    columns: { animal: animal ?? columns?.animal, herd: herd ?? columns?.herd, date: date ?? columns?.date },
    traits,
    covariances: {
      ...sortCovariances(all.covariances ?? {}, traits, config),
      ...(keepZeros && { keepZeros }),
    },
    residualFileTraits: all.residualFile === undefined ? undefined : solverTraits(all, traits, config),
    export: [...new Set(all.export)],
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
