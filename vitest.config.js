import { defineConfig } from "vitest/config";
import { assemblyDefinition } from "./scripts/assembly.ts";

/** These replace modules, so they cannot share them. */
const MOCKING = ["test/files/output/results-folder.test.ts"];

export default defineConfig({
  // This file is loaded again for each project, and compiling takes seconds. Vitest empties what it is given.
  define: { ...(await (globalThis.assemblyDefinition ??= assemblyDefinition())) },
  test: {
    setupFiles: ["test/support/setup.ts"],
    maxWorkers: "100%",
    unstubEnvs: true,
    // Only a guard against hangs: speed is measured in bench/.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      // Test files share loaded and compiled code, which is much quicker.
      {
        extends: true,
        test: { name: "shared", include: ["test/**/*.test.ts"], exclude: MOCKING, isolate: false },
      },
      { extends: true, test: { name: "isolated", include: MOCKING } },
    ],
  },
});
