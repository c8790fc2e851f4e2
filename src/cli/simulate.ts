import { join } from "node:path";
import { InvalidArgumentError, type Command } from "commander";
import { counted } from "../base/messages/phrases.js";
import { DEFAULT_DESIGN, type HerdDesign } from "../simulation/design.js";
import { terminalFeedback } from "./terminal-feedback.js";
import type { Terminal } from "./terminal.js";

type SimulateOptions = Partial<HerdDesign> & { readonly out: string; readonly quiet?: boolean };

const HELP = `
Processes, for residual variance within a herd:
  constant      none; add --variance-spread 0 for one variance in all herds
  garch         GARCH(1,1) as in herds A to E of Cantet et al. (2007), in turn
  drift         drifts with the calendar
  herd-year     steps to a new level each year
  proportional  as herd-year, and genetic variance moves in proportion

Example:
  herdvar simulate --herds 20 --records 10000 --process drift --out herds
  herdvar run --config herds/herdvar.yaml --solve --out results`;

export function define(command: Command, terminal: Terminal): void {
  const usual = (key: keyof HerdDesign): string => `(default: ${String(DEFAULT_DESIGN[key])})`;
  command
    .requiredOption("--out <folder>", "where to write the records, pedigree, true values and herdvar.yaml")
    .option("--seed <n>", `the same seed gives the same files ${usual("seed")}`, number)
    .option("--quiet", "show no progress")
    .optionsGroup("Herds:")
    .option("--herds <n>", `number of herds ${usual("herds")}`, number)
    .option("--records <n|A,B>", `recorded animals in all, or in each herd ${usual("records")}`, recordCounts)
    .option("--size-spread <sd>", `SD of log herd size; 0 for equal herds ${usual("sizeSpread")}`, number)
    .option("--years <n>", `calving seasons; small herds have fewer ${usual("years")}`, number)
    .option("--group-size <least,most>", `animals in a contemporary group ${usual("groupSize")}`, range)
    .option("--selection", "breed from the best young bulls and heifers, not from a random sample")
    .option("--repeats <n>", `times that each animal is weighed ${usual("repeats")}`, number)
    .option(
      "--permanent-environment <x>",
      "permanent environmental variance as a multiple of the residual variance, for --repeats (default: 0)",
      number,
    )
    .optionsGroup("Traits and their variance:")
    .option("--traits <A,B>", `birth, weaning and 18-month weight ${usual("traits")}`, items)
    .option("--no-maternal", "no maternal effect or dam environment on ww")
    .option("--process <name>", `see below ${usual("process")}`)
    .option(
      "--variance-spread <sd>",
      `SD of the log of herds' variance levels ${usual("varianceSpread")}`,
      number,
    )
    .option(
      "--sex-variance <x>",
      `ratio of the residual variance of males to that of females ${usual("sexVariance")}`,
      number,
    )
    .option(
      "--genetic-scale <x>",
      `from 0 (constant genetic variance) to 1 (constant heritability) ${usual("geneticScale")}`,
      number,
    )
    .option(
      "--uniformity-sd <sd>",
      `genetic SD of the log of an animal's residual variance, for --repeats ${usual("uniformitySd")}`,
      number,
    )
    .option("--tail-df <n>", "t errors with these degrees of freedom (default: normal errors)", number)
    .option(
      "--gross-errors <share>",
      `share of errors with 50 times the variance ${usual("grossErrors")}`,
      number,
    )
    .addHelpText("after", HELP)
    .action(async ({ out, quiet, ...given }: SimulateOptions) => {
      const { simulate } = await import("../pipeline/simulate.js");
      const { design, records, animals, files } = await simulate(
        given,
        out,
        terminalFeedback(terminal, quiet === true),
      );
      terminal.out(
        `Simulated ${counted(records, "record")} of ${design.traits.join(", ")} in ${counted(design.herds, "herd")}, ` +
          `with ${counted(animals, "animal")} in the pedigree (process ${design.process}, seed ${design.seed}).\n` +
          `Wrote ${files.join(", ")} to ${out}.\n` +
          `Next: herdvar run --config ${forShell(join(out, "herdvar.yaml"))} --solve --out ${forShell(join(out, "results"))}\n`,
      );
    });
}

const forShell = (path: string): string => (/^[\w./\\:-]+$/.test(path) ? path : `"${path}"`);

const items = (text: string): string[] => text.split(",").map((item) => item.trim());

function number(text: string): number {
  if (!/^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) throw new InvalidArgumentError("Give a number.");
  return Number(text);
}

function recordCounts(text: string): number | number[] {
  if (/,0\d\d/.test(text))
    throw new InvalidArgumentError("Commas separate the herds here, so leave out thousands separators.");
  const counts = items(text).map(number);
  return counts.length === 1 ? counts[0] : counts;
}

function range(text: string): [number, number] {
  const sizes = items(text).map(number);
  if (sizes.length > 2) throw new InvalidArgumentError("Give one size, or two such as 1,8.");
  return [sizes[0], sizes[1] ?? sizes[0]];
}
