import { type Command, Option } from "commander";
import { DISTRIBUTION_NAMES } from "../volatility/distributions/table.js";
import { RESTRICTIONS } from "../volatility/restrictions/region.js";
import { FAMILY_NAMES } from "../volatility/variances/table.js";
import type { FitCommandOptions } from "./fit-job.js";
import type { Terminal } from "./terminal.js";
import { addSettings } from "./options.js";

const EXAMPLES = `
Examples:
  herdvar fit series.csv --column y --mean constant --variance egarch --dist t
  herdvar fit series.csv --column y --select bic --starts 20 --format json
  herdvar fit --config herdvar.yaml --for-herd 12 --trait ww --profile alpha1`;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument("[file]", "a table with the series, or a records file (default: as in the configuration)")
    .option("--column <column>", "the column that holds the series, taken in the order of the file")
    .addOption(new Option("--format <name>", "how to print").choices(["table", "json"]).default("table"))
    .optionsGroup("Model:")
    .option("--variance <name>", `${FAMILY_NAMES.join(", ")} (default: garch)`)
    .option("--order <P,Q>", "P betas and Q alphas; 0,0 is constant variance (default: 1,1)")
    .option("--dist <name>", `${DISTRIBUTION_NAMES.join(", ")} (default: normal)`)
    .option(
      "--mean <name>",
      "zero or constant (default: zero; constant with both --fractional and --in-mean)",
    )
    .option("--arma <P,Q>", "P autoregressive and Q moving-average terms in the mean")
    .option("--regressors <A,B>", "columns in the mean; lag(A) is column A one row earlier")
    .option("--variance-regressors <A,B>", "columns in the variance equation; lag(A) is allowed here too")
    .option("--fractional", "take the fractional difference (1 - L)^d of the series")
    .option("--in-mean", "add delta times the variance to the mean")
    .option("--restrict <name>", `${RESTRICTIONS.join(", ")} (default: stationary, as in run)`)
    .optionsGroup("Estimation:")
    .option("--starts <n>", "also maximise from this many random starting values, and list the maxima")
    .option("--seed <n>", "the seed of the random starting values (default: 1)")
    .option("--select <aic|bic>", "choose among all orders up to --order, which is then 3,3 by default")
    .option("--profile <A,B>", "95% profile-likelihood intervals for these parameters")
    .option("--se <name>", "information, hessian, opg, qmle or bollerslev-wooldridge (default: information)")
    .optionsGroup("One herd and trait, as run takes it, in place of --column:")
    .option("--for-herd <id>", "the herd to fit, if there are several")
    .option("--trait <name>", "the trait to fit, if there are several")
    .addHelpText("after", EXAMPLES);
  addSettings(command);

  command.action(async (file: string | undefined, options: FitCommandOptions) => {
    const { runFit } = await import("./fit-job.js");
    await runFit(file, options, terminal);
  });
}
