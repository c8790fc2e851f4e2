import type { Command } from "commander";
import { InputError } from "../base/messages/input-error.js";
import { DISTRIBUTIONS } from "../base/settings/settings.js";
import { RESIDUAL_SOURCES } from "../files/formats/table.js";
import { VARIANCE_NAMES } from "../weighting/process/models.js";

// Values stay text here: settings/ checks them by the same rules as a configuration file's.

/** A list option given twice holds both, where commander would drop the first without a word. */
export function joinLists(value: string, previous?: string): string {
  return previous === undefined ? value : `${previous},${value}`;
}

export function addReadingOptions(command: Command): void {
  command
    .optionsGroup("Reading files (detected unless given):")
    .option("--date-format <format>", "such as DD/MM/YYYY, MM/DD/YYYY, YYYYMMDD, days, year or serial")
    .option("--missing <A,B>", "codes for a missing value, besides empty, NA, NaN, ., ? and *", joinLists)
    .option("--delimiter <text>", "a character, or tab or space")
    .option("--decimal <mark>", "the decimal mark: . or ,")
    .option("--encoding <name>", "such as utf-8, utf-16le or windows-1252");
}

export function addColumnOptions(command: Command): void {
  command.optionsGroup("Columns (by name, or by number from 1):");
  // `fit` takes one series, which its own --trait names.
  if (command.name() !== "fit")
    command.option(
      "--traits <A,B>",
      "only these traits, with their part of each covariance matrix",
      joinLists,
    );
  command
    .option("--animal <column>", "animal ID (default: found by its usual names)")
    .option("--herd <column>", "herd (default: found by its usual names, else one herd)")
    .option(
      "--date <column>",
      "date of birth or of recording, or its columns as YEAR,MONTH,DAY, or none if there are no dates (default: found by its usual names)",
    )
    .option("--group-within-herd", "the same group code in two herds means two different groups")
    .option(
      "--bad-records <action>",
      "records that lack an ID, class or covariate: error, or skip to leave them out",
    );
}

export function addResidualOptions(command: Command): void {
  command
    .optionsGroup("Residuals:")
    .option(
      "--residuals <A,B>",
      "residual columns; without a configuration, each column is one trait",
      joinLists,
    )
    .option("--group <column>", "contemporary group, for every trait")
    .option("--residual-file <file>", "residuals as a solver wrote them, for the configured traits in order")
    .option("--from <solver>", `the program that wrote that file: ${RESIDUAL_SOURCES.join(", ")}`);
}

export function addScreeningOptions(command: Command): void {
  command
    .optionsGroup("Screening:")
    .option(
      "--preset <name>",
      "garch: the default; auto: choose each trait's method from its data; paper: Cantet et al. (2007)",
    )
    .option("--test <name>", "robust or lm (default: robust)")
    .option("--level <p>", "flag a series when its p-value is below this (default: 0.05)")
    .option("--min-records <n>", "shorter series are not tested or fitted (default: 50)")
    .option("--outlier-sd <n|off>", "a residual beyond this many robust SDs is a gross error (default: 8)")
    .option(
      "--variance-by <A,B>",
      "classes that residual variance depends on, such as sex or parity",
      joinLists,
    )
    .option(
      "--variance-covariates <A,B>",
      "covariates that residual variance depends on, such as age",
      joinLists,
    );
}

export function addPedigreeOptions(command: Command): void {
  command
    .optionsGroup("Solving:")
    .option(
      "--bad-links <action>",
      "pedigree loops and conflicts: error, or unknown to go on without those links",
    )
    .option("--id-case <rule>", "match IDs by exact letter case, or ignore it (default: exact)")
    .option("--monoecious", "one ID may be a sire and a dam, as in plants")
    .option("--max-iterations <n>", "stop with an error if the solver needs more iterations than this");
}

export function addWeightingOptions(command: Command): void {
  command
    .optionsGroup("Weights:")
    .option("--variance <name>", `${VARIANCE_NAMES.join(", ")} (default: garch)`)
    .option("--order <P,Q>", "P betas and Q alphas (default: 1,1)")
    .option("--dist <name>", `${DISTRIBUTIONS.join(", ")} (default: normal)`)
    .option(
      "--scale <name>",
      "population keeps the differences between herds, herd removes them (default: population)",
    )
    .option(
      "--tails <name>",
      "normal, or heavy to lower the weight of records with very large residuals (default: normal)",
    )
    .option(
      "--genetic-scale <x|estimate>",
      "from 0 (constant genetic variance) to 1 (constant heritability) (default: 0)",
    )
    .option(
      "--rounds <n>",
      "how many times to fit the variances, solving the model again in between (default: 1)",
    );
}

/** `--out` is not a required option, because a configuration may give it. */
export function requireOut(out: string | undefined): string {
  if (out !== undefined) return out;
  throw new InputError({ problem: "No folder is named for the results.", remedy: "Give one with --out." });
}
