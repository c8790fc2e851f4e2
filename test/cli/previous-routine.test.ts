import { spawnSync } from "node:child_process";
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter } from "node:path";
import { expect, it } from "vitest";
import { seededRandom } from "../../src/base/statistics/random.js";
import { herdvar } from "../support/cli.js";
import { projectFile, scratch } from "../support/files.js";

const page = readFileSync(projectFile("docs/monthly.md"), "utf8");
const block = (language) => new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, "ms").exec(page)![1];
const canRun = process.platform !== "win32" && spawnSync("Rscript", ["--version"]).status === 0;

it.skipIf(!canRun)(
  "the manual's monthly script passes a sound month, and stops at a copied one (needs R)",
  async () => {
    // Sixty calves in each of four herds, weighed every month. The herds differ in variance, and so do the sexes.
    const random = seededRandom(1);
    const calves = Array.from({ length: 240 }, (_, k) => ({
      id: `c${k}`,
      herd: k % 4,
      male: (k >> 2) % 2,
      own: 20 * random.normal(),
    }));
    const months = Array.from({ length: 9 }, (_, month) =>
      calves.map(({ id, herd, male, own }) => ({
        keys: `${id},H${herd},2024-0${month + 1}-15,H${herd}-${month},${"FM"[male]}`,
        ww: (300 + own + (8 + herd) * (1 + male / 2) * random.normal()).toFixed(1),
      })),
    );
    const model = `records: records.csv
columns: { animal: animal, herd: herd, date: birth_date }
traits: { ww: { group: cg, fixed: [sex], random: [animal] } }
covariances: { residual: 140, genetic: 150, animal: 250 }
`;
    const path = scratch({
      "bin/herdvar": `#!/bin/sh\nexec "${process.execPath}" "${projectFile("dist/herdvar.cjs")}" "$@"\n`,
      "month.sh": block("sh"),
      "add-weights.R": block("r"),
      "pedigree.csv": ["animal,sire,dam", ...calves.map(({ id }, k) => `${id},s${k % 11},0`)].join("\n"),
      "solver.yaml": `${model}pedigree: pedigree.csv\n`,
      "evaluate.sh": "herdvar solve --config solver.yaml --weights weighted.csv --out solved",
      "herdvar.yaml": `${model}residualFile: solved/residuals.csv\nfrom: csv\nreport: false\n`,
    });
    chmodSync(path("bin/herdvar"), 0o755);
    const recordUpTo = (month) => {
      const rows = months.slice(0, month).flatMap((own) => own.map(({ keys, ww }) => `${keys},${ww}\n`));
      writeFileSync(path("records.csv"), `animal,herd,birth_date,cg,sex,ww\n${rows.join("")}`);
    };
    const env = { ...process.env, PATH: path("bin") + delimiter + process.env.PATH };
    const month = (...folders) =>
      spawnSync("sh", ["month.sh", ...folders], { cwd: path(), env, encoding: "utf8" });

    recordUpTo(7);
    await herdvar("solve", "--config", path("solver.yaml"), "--out", path("solved"));
    const method = ["--variance", "per-herd", "--variance-by", "sex", "--tails", "heavy"];
    await herdvar("run", "--config", path("herdvar.yaml"), ...method, "--out", path("july"));

    recordUpTo(8);
    const { status, stderr } = month("july", "august");
    expect(status, stderr).toBe(0);
    const { previous, warnings } = JSON.parse(readFileSync(path("august/run.json"), "utf8"));
    expect(warnings).toEqual([]);
    expect(previous.traits[0]).toMatchObject({ newRecords: 240, correctedRecords: 0 });
    expect(previous.traits[0].movedShare).toBeLessThan(0.1);

    calves.forEach(({ herd }, k) => herd === 2 && (months[8][k].ww = months[7][k].ww));
    recordUpTo(9);
    expect(month("august", "september")).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/"H2".*because of new-alerts\.$/ms),
    });
  },
);
