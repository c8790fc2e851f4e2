import { expect, it } from "vitest";
import { herdvar } from "../support/cli.js";

it.each(["run", "validate"])("herdvar %s --help has the rare variance families last", async (command) => {
  const { stdout } = await herdvar(command, "--help");
  expect(stdout.match(/^ {2}--[\w-]+/gm)!.slice(-2)).toEqual(["  --order", "  --dist"]);
  expect(stdout.replace(/\s+/g, " ")).toContain("garch, smooth, arch, igarch, egarch, bl-garch;");
});
