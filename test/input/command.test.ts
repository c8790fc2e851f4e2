import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { projectFile, scratch } from "../support/files.js";

const ROWS = Array.from({ length: 60 }, (_, i) => {
  // Around the night on which São Paulo's clocks skipped midnight. The herds sort differently in Swedish.
  const born = `${(i % 28) + 1}/11/2018 00:00`;
  return `${"Iıäz"[i % 4]}${i};${i % 2 ? "Älv" : "Zeta"};${born};${Math.sin(i * i)
    .toFixed(4)
    .replace(".", ",")}\n`;
});
const RECORDS = `ID;HERD;DOB;e\n${ROWS.join("")}`;

describe.skipIf(process.platform === "win32")("in a process of its own", () => {
  test("results are the same in any time zone and locale, and from a pipe", () => {
    const path = scratch({ "records.csv": RECORDS });
    const results = (out: string, piped: boolean, env: object) => {
      const command = [process.execPath, "--import", "tsx", projectFile("src/cli/herdvar.ts"), "run"];
      const options = ["--residuals", "e", "--min-records", "20", "--no-report", "--out", path(out)];
      const script = piped ? 'cat "$0" | "$@" /dev/stdin' : '"$@" "$0"';
      execFileSync("sh", ["-c", script, path("records.csv"), ...command, ...options], {
        env: { ...process.env, ...env },
        stdio: "pipe",
      });
      return ["weights.csv", "fits.csv"].map((name) => readFileSync(path(`${out}/${name}`), "utf8"));
    };
    const here = results("a", false, { TZ: "America/Sao_Paulo", LC_ALL: "sv_SE.UTF-8" });
    expect(here[0]).toContain("z3,Älv,2018-11-04,");
    expect(results("b", true, { TZ: "Pacific/Kiritimati", LC_ALL: "tr_TR.UTF-8" })).toEqual(here);
  });
});
