import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { herdvar } from "../../support/cli.js";
import { projectFile, scratch } from "../../support/files.js";

const ROWS = Array.from({ length: 60 }, (_, i) => {
  // Around the night on which São Paulo's clocks skipped midnight. The herds sort differently in Swedish.
  const born = `${(i % 28) + 1}/11/2018 00:00`;
  return `${"Iıäz"[i % 4]}${i};${i % 2 ? "Älv" : "Zeta"};${born};${Math.sin(i * i)
    .toFixed(4)
    .replace(".", ",")}\n`;
});
const RECORDS = `ID;HERD;DOB;e\n${ROWS.join("")}`;

test.skipIf(process.platform === "win32")(
  "results are the same in another time zone and locale, and from a pipe",
  async () => {
    const path = scratch({ "records.csv": RECORDS });
    const options = ["--residuals", "e", "--min-records", "20", "--no-report", "--out"];
    const results = (out: string) =>
      ["weights.csv", "fits.csv"].map((name) => readFileSync(path(`${out}/${name}`), "utf8"));
    await herdvar("run", path("records.csv"), ...options, path("here"));

    // The locale is fixed when a process starts.
    const command = [
      process.execPath,
      "--import",
      "tsx",
      projectFile("src/cli/herdvar.ts"),
      "run",
      "/dev/stdin",
    ];
    execFileSync(
      "sh",
      ["-c", 'cat "$0" | "$@"', path("records.csv"), ...command, ...options, path("there")],
      {
        env: { ...process.env, TZ: "America/Sao_Paulo", LC_ALL: "sv_SE.UTF-8" },
        stdio: "pipe",
      },
    );
    expect(results("there")[0]).toContain("z3,Älv,2018-11-04,");
    expect(results("there")).toEqual(results("here"));
  },
);
