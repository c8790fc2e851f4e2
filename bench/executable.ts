import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { LINUX } from "../scripts/executables/targets.js";
import { packageFile } from "../src/files/output/package-files.js";
import { inTurn, printTable, SCRATCH, simulated, timeNode } from "./measure.js";

/** The Linux executable against the ordinary build. It is built first, so that both are the same code. */
export function benchExecutable(): void {
  execFileSync("npm", ["run", "--silent", "executables"], {
    cwd: packageFile(""),
    stdio: ["ignore", "ignore", "inherit"],
  });
  const out = ["--out", join(SCRATCH, "results")];
  const million = [
    "run",
    join(simulated(1e6, 700), "records.csv"),
    "--residuals",
    "e_bw,e_ww,e_fw",
    "--group",
    "cg",
    ...out,
  ];
  const commands = {
    "`--help`": ["--help"],
    "`run --solve` on the sample": [
      "run",
      "--config",
      packageFile("pedigree-samples/beef/herdvar.yaml"),
      "--solve",
      ...out,
    ],
    "A million records, default settings": million,
    "the same, `--threads 1`": [...million, "--threads", "1"],
  };
  printTable(
    "The Linux executable, in seconds",
    ["Command", "Ordinary build", "Executable", "Ratio"],
    Object.entries(commands).map(([name, args]) => {
      const [ordinary, executable] = inTurn(7, [
        () => timeNode(packageFile("dist/herdvar.cjs"), ...args),
        () => timeExecutable(args),
      ]).map(({ seconds }) => seconds);
      return [name, ...[ordinary, executable, executable / ordinary].map((figure) => figure.toFixed(2))];
    }),
  );
}

function timeExecutable(args: readonly string[]): { seconds: number } {
  const start = performance.now();
  execFileSync(packageFile(LINUX.file), args, { stdio: "ignore" });
  return { seconds: (performance.now() - start) / 1000 };
}
