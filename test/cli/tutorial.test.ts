import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { delimiter } from "node:path";
import { expect, it } from "vitest";
import { projectFile, scratch } from "../support/files.js";

const tutorial = readFileSync(projectFile("docs/tutorial.md"), "utf8");
const blocksOf = (page: string) =>
  [...page.matchAll(/^```(\w+)\n(.*?)\n```$/gms)].map(([, language, text]) => ({ language, text }));
const blocks = blocksOf(tutorial);
const hasR = spawnSync("Rscript", ["-e", 'find.package(c("lme4", "jsonlite", "processx"))']).status === 0;

/** An empty folder in which `herdvar` is the built command. */
function emptyFolder(files = {}) {
  const path = scratch({
    "bin/herdvar": `#!/bin/sh\nexec "${process.execPath}" "${projectFile("dist/herdvar.cjs")}" "$@"\n`,
    ...files,
  });
  chmodSync(path("bin/herdvar"), 0o755);
  const env = {
    ...process.env,
    PATH: path("bin") + delimiter + process.env.PATH,
    NO_COLOR: "1",
    R_LIBS: path(),
    HERDVAR_COMMAND: "",
  };
  const run = (command: string) => {
    const { status, stdout, stderr } = spawnSync("sh", ["-c", command], {
      cwd: path(),
      env,
      encoding: "utf8",
    });
    expect(status, `${command}\n${stderr}`).toBe(0);
    return stdout;
  };
  return { path, run };
}

it("the tutorial's commands run, and print the lines that it shows", () => {
  const { path, run } = emptyFolder();
  let printed: string[] = [];
  for (const { language, text } of blocks) {
    if (language === "sh") printed = run(text).split("\n");
    if (language === "text") for (const line of text.split("\n")) expect(printed).toContain(line);
  }
  expect(blocks.filter(({ language }) => language === "text").length).toBeGreaterThan(3);
  for (const [name] of tutorial.matchAll(/(?<=`)results\/[\w.]+(?=`)/g))
    expect(existsSync(path(name)), name).toBe(true);
  expect(existsSync(path("next/blupf90/blupf90.par"))).toBe(true);
});

it.skipIf(!hasR)(
  "the R code of the tutorial and the R page runs (needs R with lme4, jsonlite and processx)",
  () => {
    const code = (page: string) =>
      blocksOf(page)
        .flatMap(({ language, text }) => (language === "r" ? `${text}\n` : []))
        .join("");
    const { run } = emptyFolder({
      "tutorial.R": code(tutorial),
      "page.R": code(readFileSync(projectFile("docs/r.md"), "utf8")),
    });
    run(`R CMD INSTALL --no-docs --no-byte-compile --no-test-load "${projectFile("r")}"`);
    run(blocks[0].text);
    expect(run("Rscript tutorial.R")).toContain("Weights: weights(fit)");
    expect(run("Rscript page.R")).toContain("Weights: weights(fit)");
  },
);

// The R package refuses a command that is older than itself.
it("the R package has the command's version", () => {
  const { version } = JSON.parse(readFileSync(projectFile("package.json"), "utf8"));
  expect(readFileSync(projectFile("r/DESCRIPTION"), "utf8")).toContain(`\nVersion: ${version}\n`);
});
