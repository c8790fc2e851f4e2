import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { dependencyFaults, lockFaults } from "../../scripts/dependency-rule.js";
import { differences } from "../../scripts/executables/differences.js";
import { filesIn } from "../../scripts/executables/files-in.js";
import { nodeTarball } from "../../scripts/executables/node-binaries.js";
import { LINUX, NODE_VERSION } from "../../scripts/executables/targets.js";
import { projectFile, scratch } from "../support/files.js";

describe("the rule for dependencies", () => {
  const named = (...names: string[]) => Object.fromEntries(names.map((name) => [name, "1"]));
  const required = ["commander", "csv-parse", "mathjs", "ndarray"];
  const imports = {
    inSource: ["csv-parse/sync", "@scope/bundled/part", "loaded", "node:fs"],
    atRunTime: ["loaded/index.js", "fs"],
    forTypes: ["ndarray"],
  };

  test("accepts required, loaded and typed packages as dependencies, and bundled ones as devDependencies", () => {
    const dependencies = named(...required, "loaded", "@types/ndarray");
    expect(dependencyFaults({ dependencies, devDependencies: named("@scope/bundled") }, imports)).toEqual([]);
  });

  test("names each package that is misplaced or missing", () => {
    const dependencies = named(...required.slice(1), "unused");
    const devDependencies = named("commander", "loaded", "@types/ndarray");
    expect(dependencyFaults({ dependencies, devDependencies }, imports)).toEqual([
      "commander must be in dependencies.",
      "loaded must be in dependencies.",
      "@types/ndarray must be in dependencies.",
      "unused must be in devDependencies, since users do not need it.",
      "@scope/bundled is imported but is not in package.json.",
    ]);
  });

  test("refuses an address in the lock file", () => {
    const packages = { "": {}, "node_modules/a": { resolved: "https://example.org/a.tgz" } };
    expect(lockFaults({ packages })).toEqual([expect.stringContaining("node_modules/a")]);
  });
});

describe("the executables", () => {
  test("are built only from a Node with the pinned checksum", () => {
    const name = `node-linux-x64-${NODE_VERSION}.tgz`;
    const path = scratch({ [name]: "another Node" });
    const integrity = `sha512-${createHash("sha512").update("another Node").digest("base64")}`;
    expect(nodeTarball({ ...LINUX, integrity }, path())).toBe(path(name));
    expect(() => nodeTarball(LINUX, path())).toThrow(/checksum/);
    expect(existsSync(path(name))).toBe(false);
  });

  test("fail their check on any changed byte of a table, and on a missing or extra file", () => {
    const expected = scratch({ "a/weights.csv": "w\n1.25\n", "ids.csv": "a/b", "lost.csv": "" });
    const found = scratch({ "a/weights.csv": "w\n1.26\n", "ids.csv": "a\\b", "new.csv": "" });
    expect(differences(expected(), found())).toEqual([
      expect.stringMatching(/^a.weights.csv differs on line 2/),
      expect.stringMatching(/^ids.csv differs/),
      "lost.csv is missing.",
      "new.csv should not be there.",
    ]);
  });

  test("may write paths with backslashes in messages, but not other numbers", () => {
    const expected = scratch({ "1.log": "a/b: 1.25", "2.log": "a/b: 1.25" });
    const found = scratch({ "1.log": "a\\b: 1.25", "2.log": "a\\b: 1.26" });
    expect(differences(expected(), found())).toEqual([expect.stringMatching(/^2.log differs/)]);
  });

  test("have no package folder, so only one module may look for it", () => {
    const looking = filesIn(projectFile("src")).filter((name) =>
      /\bpackageFile\(|import\.meta/.test(readFileSync(projectFile(`src/${name}`), "utf8")),
    );
    expect(looking).toEqual([expect.stringMatching(/^files.output.package-files.ts$/)]);
  });
});
