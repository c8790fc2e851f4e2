import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { herdvar } from "../../support/cli.js";
import { readCsv } from "../../support/files.js";
import { contentsOf } from "../../support/folders.js";
import { analyst, asCsv, CONFIG, daughters, HERDVAR, READING, SIRE_MODEL } from "./support.js";

describe("validate --solver-command", () => {
  it("compares the user's method with no weights in two solves, with no pedigree or covariances", async () => {
    const { path, seen, run } = analyst();
    const { status, stderr, stdout } = await run("validate");
    expect(stderr).toMatch(/run for 2 solves\.[^]*Solve 1 of 2\.[^]*Solve 2 of 2\./);
    expect(status).toBe(0);
    // The names show that each folder held the records and nothing else.
    expect(seen()).toEqual(["001-records.csv", "002-records.csv"]);
    expect(readCsv(path("out/validation.csv")).map(({ method, n }) => [method, n])).toEqual([
      ["unweighted", "160"],
      ["garch", "160"],
    ]);
    expect(stdout).not.toContain("Dispersion");
    expect(readFileSync(path("out/validation.html"), "utf8")).not.toMatch(/NaN|undefined|Legarra/);
    expect(readdirSync(path("out")).filter((name) => name.includes("solves"))).toEqual([]);
  });

  it("finds the gain from weighting noisy herds", async () => {
    const { path, seen, run } = analyst();
    await run("validate", {}, "--split", "random");
    expect(seen()).toHaveLength(10);
    expect(Number(readCsv(path("out/validation.csv"))[1].gain)).toBeGreaterThan(0);
  });

  it("gives the command the same files whatever the held-out phenotypes are", async () => {
    const changed = daughters().map((row, i) =>
      row.date > "2019" ? { ...row, y: String(1000 * i - 0.5) } : row,
    );
    const copies: object[] = [];
    for (const rows of [daughters(), changed]) {
      const { path, run } = analyst(rows);
      expect((await run("validate", {}, "--preset", "auto", "--genetic-scale", "0.5")).status).toBe(0);
      copies.push(contentsOf(path("seen")));
    }
    expect(Object.keys(copies[0]).length).toBeGreaterThan(2);
    expect(copies[1]).toEqual(copies[0]);
  });

  it("keeps the weights that the evaluation has, and builds on them", async () => {
    const rows = daughters().map((row, i) => ({ ...row, n: 1 + (i % 3) }));
    const { path, seen, run } = analyst(rows, {
      "herdvar.yaml": CONFIG.replace("group}", "group, weight: n}"),
    });
    expect((await run("validate", {}, "--variance", "per-herd")).status).toBe(0);
    const [first, second] = seen().map((name) =>
      readCsv(path(`seen/${name}`)).filter(({ date }) => date < "2019"),
    );
    expect(first.map(({ y_weight }) => y_weight)).toEqual(first.map(({ n }) => n));
    const ofHerd = second
      .filter(({ herd }) => herd === "H0")
      .map(({ y_weight, n }) => (Number(y_weight) / Number(n)).toFixed(5));
    expect(new Set(ofHerd).size).toBe(1);
    expect(Number(ofHerd[0])).toBeGreaterThan(2);
  });

  it("gives a herd that guesses the weights that run gives it, alerts included, in the same two solves", async () => {
    const rows = daughters().map((row, i) => (row.herd === "H0" ? { ...row, y: 50 + (i % 3) / 10 } : row));
    const isKept = ({ date }: Record<string, unknown>) => String(date) < "2019";
    const ofGuesses: number[] = [];
    for (const doubtful of ["limit", "keep"]) {
      const [whole, earlier] = [analyst(rows), analyst(rows.filter(isKept))];
      await whole.run("validate", {}, "--doubtful-records", doubtful);
      await earlier.run("run", {}, "--doubtful-records", doubtful, "--no-report");
      expect(whole.seen()).toHaveLength(2);
      const posed = readCsv(whole.path(`seen/${whole.seen()[1]}`)).filter(isKept);
      const weights = readCsv(earlier.path("out/weights.csv"));
      expect(posed.map(({ y_weight }, i) => Number(y_weight) / Number(weights[i].y_weight))).toEqual(
        weights.map(() => expect.closeTo(1, 2)),
      );
      ofGuesses.push(Number(posed[0].y_weight));
    }
    expect(ofGuesses[0]).toBeLessThanOrEqual(1);
    expect(ofGuesses[1]).toBeGreaterThan(2);
  });

  it.each([
    ["fails", /Solve 1 of 2 failed: the command ended with status 7/],
    ["silent", /left no file "residuals.csv"/],
    ["short", /3 of the 800 records of "y" got no residual/],
    ["gap", /no residual of "y" for 1 record, the first on line 42/],
    ["old", /older than this solve's records/],
    ["copied", /ignores the weights of "y"[^]*stale residual file/],
    ["fitted", /far larger than the differences/],
    ["ignores", /ignores the weights of "y"/],
    ["inverts", /weights for variances/],
    ["originals", /read the original phenotypes of "y"[^]*\$HERDVAR_RECORDS \(%HERDVAR_RECORDS% on Windows/],
  ])(
    "stops with the end of the log, and leaves earlier results whole, when the solver %s",
    async (FAULT, message) => {
      const { path, run } = analyst(daughters(), { "out/notes.txt": "mine" });
      const { status, stderr } = await run("validate", { FAULT });
      expect(stderr).toMatch(message);
      expect(stderr).toMatch(/\| sire model, solve \d/);
      expect(status).toBeGreaterThan(0);
      expect(readdirSync(path("out")).filter((name) => !name.startsWith("."))).toEqual(["notes.txt"]);
    },
  );
});

describe("run --solver-command", () => {
  it("gives the weights of the command's residuals in one solve, and stores no command", async () => {
    const { path, seen, run } = analyst();
    const command = `${SIRE_MODEL} && "${process.execPath}" -e "fs.copyFileSync('residuals.csv', process.env.SEEN + '.csv')"`;
    expect((await run("run", { command }, "--no-report")).stderr).toContain("run for 1 solve.");
    expect(seen()).toHaveLength(1);
    await herdvar(
      "run",
      "--config",
      path("herdvar.yaml"),
      "--residual-file",
      path("seen.csv"),
      "--from",
      "csv",
      "--no-report",
      "--out",
      path("given"),
    );
    expect(readCsv(path("out/weights.csv"))).toEqual(readCsv(path("given/weights.csv")));
    expect(readFileSync(path("out/run.json"), "utf8")).not.toMatch(/sire-model|Solve 1|herdvar-run-solves/);
  });

  it("asks the command for later rounds and for the inheritance of the tails, within the number that it gave", async () => {
    const { path, seen, run } = analyst(
      daughters().map((row, i) => (i % 37 ? row : { ...row, y: Number(row.y) + 25 })),
    );
    const { status, stderr } = await run("run", {}, "--tails", "heavy", "--rounds", "2", "--no-report");
    expect(status).toBe(0);
    expect(stderr).toMatch(/Solving for round 2[^]*inherited, fold 5 of 5/);
    expect(seen().length).toBeLessThanOrEqual(Number(/at most (\d+) solves/.exec(stderr)![1]));
    expect(
      JSON.parse(readFileSync(path("out/run.json"), "utf8")).traits[0].inheritance.estimate,
    ).toBeLessThan(1);
  });

  it.each([
    ["ignores", /ignores the weights/],
    ["inverts", /takes the weights for variances/],
  ])("stops if the solver %s the weights of a later round", async (FAULT, message) => {
    const { path, run } = analyst();
    expect((await run("run", { FAULT }, "--rounds", "2")).stderr).toMatch(message);
    expect(existsSync(path("out/weights.csv"))).toBe(false);
  });

  it("refuses a command in a configuration", async () => {
    const { path, seen } = analyst(daughters(), {
      "herdvar.yaml": `${CONFIG}solverCommand: ${JSON.stringify(SIRE_MODEL)}\n`,
    });
    vi.stubEnv("SEEN", path("seen"));
    const { status } = await herdvar(
      "run",
      "--config",
      path("herdvar.yaml"),
      ...READING,
      "--out",
      path("out"),
    );
    expect([status, seen()]).toEqual([2, []]);
  });
});

describe.skipIf(process.platform !== "linux")("the command's processes", () => {
  const isAlive = (pid: string) =>
    existsSync(`/proc/${pid}`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));

  it("get names only through variables, and do not outlast the solve", async () => {
    const name = "a $(touch made) ; b.csv";
    const { path, seen, run } = analyst(daughters(), { [name]: asCsv(daughters()) });
    const command = `sleep 300 & echo $! > "$SEEN.pid"; echo "$HERDVAR_START" > "$SEEN.start"; ${SIRE_MODEL}`;
    expect((await run("run", { command }, path(name), "--no-report")).status).toBe(0);
    expect(seen()).toEqual([`001-${name}`]);
    expect(readFileSync(path("seen.start"), "utf8")).toBe(`${process.cwd()}\n`);
    await expect.poll(() => isAlive(readFileSync(path("seen.pid"), "utf8").trim())).toBe(false);
  });

  it("outlive a hang-up under nohup, as herdvar does", async () => {
    const { path, args } = analyst();
    const wait = 'touch "$HERDVAR_START/started"; until [ -e "$HERDVAR_START/go" ]; do sleep 0.05; done';
    const child = spawn("nohup", [process.execPath, HERDVAR, ...args("validate", `${wait}; ${SIRE_MODEL}`)], {
      cwd: path(),
      env: { ...process.env, SEEN: path("seen"), FAULT: "" },
    });
    await expect.poll(() => existsSync(path("started")), { timeout: 60_000 }).toBe(true);
    child.kill("SIGHUP");
    writeFileSync(path("go"), "");
    expect(await once(child, "close")).toEqual([0, null]);
    expect(readCsv(path("out/validation.csv"))).toHaveLength(2);
  });

  it.each(["SIGINT", "SIGKILL"] as const)("end when herdvar gets %s", async (signal) => {
    const { path, args } = analyst();
    const command = 'echo working; (trap "" TERM; exec sleep 300) & echo $! > "$HERDVAR_START/pid"; wait';
    const child = spawn(process.execPath, [HERDVAR, ...args("validate", command)], { cwd: path() });
    let stderr = "";
    child.stderr.on("data", (text) => (stderr += text));
    await expect.poll(() => readFileSync(path("pid"), "utf8"), { timeout: 60_000 }).toMatch(/\d\n/);
    child.kill(signal);
    const [status] = await once(child, "close");
    if (signal === "SIGINT") {
      expect(stderr).toMatch(/Solve 1 of 2 was interrupted[^]*\| working/);
      expect(status).toBe(130);
    }
    await expect
      .poll(() => isAlive(readFileSync(path("pid"), "utf8").trim()), { timeout: 30_000 })
      .toBe(false);
  });
});
