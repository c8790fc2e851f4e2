import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";

// Mrode's Example 3.1, with a second trait, herds and residuals made up.
const RECORDS = `id,herd,day,sex,ww,fw,e_ww,e_fw
4,A,101,M,4.5,6.8,0.1,2.5
5,A,105,F,2.9,5.0,-0.3,-1.5
6,A,132,F,3.9,6.8,0.2,-1.1
7,B,160,M,3.5,6.0,-2.5,-0.1
8,B,171,M,5.0,7.5,2.4,0.2
`;
const PEDIGREE = "id,sire,dam\n4,1,0\n5,3,2\n6,1,2\n7,4,5\n8,3,6\n";
const MODEL = "pedigree: p.csv\ntraits: { ww: { fixed: [sex] } }\ncovariances: { residual: 40, genetic: 20 }";
const BOTH = "traits: { ww: { residual: e_ww }, fw: { residual: e_fw } }";

function folder(config: string, files: Record<string, string> = {}) {
  const path = scratch();
  const all = { "r.csv": RECORDS, "p.csv": PEDIGREE, "c.yaml": `records: r.csv\n${config}`, ...files };
  for (const [name, text] of Object.entries(all)) writeFileSync(path(name), text, "latin1");
  const command = (name: string, out: string, ...args: string[]) =>
    herdvar(name, "--config", path("c.yaml"), "--out", path(out), ...args);
  return {
    path,
    run: (out: string, ...args: string[]) => command("run", out, "--no-report", ...args),
    solve: (out: string, ...args: string[]) => command("solve", out, ...args),
    read: (name: string) => readFileSync(path(name), "utf8"),
  };
}

describe("residuals", () => {
  it("are taken from a table by their configured names, whatever their order there", async () => {
    const swapped = RECORDS.replace(/^(\w+),.*,(.*),(.*)$/gm, "$1,$3,$2");
    const { path, run, read } = folder(BOTH, { "e.csv": swapped });
    await run("own");
    await run("table", "--residual-file", path("e.csv"), "--from", "csv");
    expect(swapped).toMatch(/^id,e_fw,e_ww\n/);
    expect(read("table/weights.csv")).toBe(read("own/weights.csv"));
  });

  describe("in a table", () => {
    const join = async (records: string, table: string, ...args: string[]) => {
      const { path, run } = folder("traits: { y: {} }", { "r.csv": records, "e.csv": table });
      const { stderr } = await run("out", "--residual-file", path("e.csv"), "--from", "csv", ...args);
      return { stderr, weighted: () => readCsv(path("out/weights.csv")).map((row) => row.y_weight !== "") };
    };

    it("never take an undeclared -999 as data", async () => {
      const { stderr } = await join(RECORDS, "id,y\n4,0.1\n5,-999\n6,0.2\n7,-0.5\n8,0.3\n");
      expect(stderr).toMatch(/e.csv, line 3, column y: .*exactly -999.*\n.*--missing=-999/);
    });

    it("have a declared 0 as a gap, unless there is a phenotype", async () => {
      const records = "id,day,y\n1,101,5\n2,102,0\n3,103,4\n4,104,6\n";
      const { stderr, weighted } = await join(records, "id,y\n1,0\n2,0\n3,-1\n4,1\n", "--missing", "0");
      expect(stderr).not.toMatch(/no residual/);
      expect(weighted()).toEqual([true, false, true, true]);
    });

    it("are refused when dates show an animal's rows to be in another order", async () => {
      const records = "id,day\n1,101\n1,500\n2,102\n";
      const { weighted } = await join(records, "id,day,y\n2,102,-1\n1,101,2\n1,500,-1\n");
      expect(weighted()).toHaveLength(3);
      const { stderr } = await join(records, "id,day,y\n2,102,-1\n1,500,-1\n1,101,2\n");
      expect(stderr).toMatch(/e.csv, line 3: The row is dated 500, but its record on line 2 .* is dated 101/);
    });
  });

  it("may be lacking for a trait, whose weights are then 1", async () => {
    const { path, run } = folder("traits: { ww: { residual: e_ww }, fw: {} }");
    expect((await run("out")).stderr).toMatch(/No residual column is given for "fw"/);
    expect(readCsv(path("out/weights.csv")).map((row) => row.fw_weight)).toEqual(["1", "1", "1", "1", "1"]);
  });

  it("of a solver need no configuration, and the message says what they need", async () => {
    const path = scratch();
    writeFileSync(path("data"), "4.5 1 4 101\n2.9 1 5 105\n3.9 2 6 132\n");
    writeFileSync(path("yhat"), "4.400000 0.100000\n3.200000 -0.300000\n3.700000 0.200000\n");
    const args = ["screen", path("data"), "--residual-file", path("yhat"), "--from", "blupf90"];
    args.push("--herd", "2", "--animal", "3", "--date", "4");
    expect((await herdvar(...args)).stderr).toMatch(
      /phenotype columns, in the solver's order, with --residuals/,
    );
    expect((await herdvar(...args, "--residuals", "1")).stderr).toMatch(/equals every phenotype/);
  });
});

it("keeps both values of a list option that is given twice", async () => {
  const { path, run } = folder("", { "r.csv": RECORDS.replace("0.1,2.5", "x,y") });
  const twice = "--residuals e_ww --residuals e_fw --missing x --missing y --export columns --export asreml";
  await run("out", ...twice.split(" "));
  expect(JSON.parse(readFileSync(path("out/run.json"), "utf8"))).toMatchObject({
    settings: {
      traits: [{ name: "e_ww" }, { name: "e_fw" }],
      missing: ["x", "y"],
      export: ["columns", "asreml"],
    },
  });
});

it("solves with the weights that were appended to the records", async () => {
  const { path, run, solve, read } = folder(MODEL);
  await run("out", "--export", "columns");
  await solve("plain", "--weights", path("out/weights.csv"));
  await solve("appended", "--weights", path("out/columns/r.csv"));
  expect(read("appended/solutions.csv")).toBe(read("plain/solutions.csv"));
});

it("asks for the matrix of a random effect, whatever its name", async () => {
  const { stderr } = await folder(MODEL.replace("fixed: [sex]", "random: [constructor]")).solve("out");
  expect(stderr).toMatch(/covariances.constructor is missing/);
});

it("reads a configuration in the code page that its message asks for", async () => {
  // "Ñòàäî è äàòà" is Russian for "herd and date" in Windows-1251.
  const { run } = folder(`# Ñòàäî è äàòà\n${BOTH}`);
  expect((await run("out")).stderr).toMatch(/--encoding/);
  expect((await run("out", "--encoding", "windows-1251")).status).toBe(0);
});

describe("a pedigree", () => {
  const warningsFor = async (pedigree: string) =>
    (await folder(MODEL, { "p.csv": pedigree }).solve("out", "--quiet")).stderr;

  it("that is sound gets no warning", async () => expect(await warningsFor(PEDIGREE)).toBe(""));

  it.each(["-1", "-999", "Unknown", "-", "99999"])("with the sire %s gets a warning", async (code) => {
    expect(await warningsFor(`${PEDIGREE}2,${code},0\n3,${code},0\n`)).toContain(
      `looks like a code, but is taken as an animal: "${code}" (2 offspring)`,
    );
  });

  it.each(["0100000", "100000.0", "1e+05"])("with the parent 100000 as %s gets a warning", async (id) => {
    expect(await warningsFor(`${PEDIGREE}100000,0,0\n3,${id},0\n2,1,0\n`)).toContain(
      `"${id}", and another ID, "100000", differ only in how the number is written`,
    );
  });
});

describe("a code for no date", () => {
  const dated = (...dates: number[]) => {
    const rows = dates.map((date, i) => `${i + 1},A,${date},${i / 10},${-i / 7}\n`);
    return folder(BOTH, { "r.csv": `id,herd,born,e_ww,e_fw\n${rows.join("")}` }).run("out");
  };

  it.each([0, -999, 9999])(
    "such as %d does not turn years into day numbers, however common",
    async (code) => {
      const { status, stderr } = await dated(2002, code, code, 2003, 2004);
      expect(status).toBe(2);
      expect(stderr).toMatch(/line 3, column born: .* a typing error in a column of years.\n.*--missing/);
    },
  );

  it("gets a warning among day numbers, unless others are negative too", async () => {
    expect((await dated(100, -999, 300)).stderr).toMatch(
      /1 record dated "-999", which often stands for no date/,
    );
    expect((await dated(-100, -999, 300)).stderr).not.toMatch(/stands for no date/);
  });
});

describe("records that lack something", () => {
  const PARTIAL = RECORDS.replace("6,A,132,F", "6,A,132,").replace(
    "7,B,160",
    ",B,150,M,4.1,6.1,0,0\n7,B,160",
  );

  it("need no option if they have no phenotype either, even in the last rows", async () => {
    const { path, run, solve } = folder(MODEL, { "r.csv": `${RECORDS},B,180,,,,,\n` });
    expect((await run("run", "--solve")).stderr).toMatch(/1 row with neither an animal ID.*line 7/);
    expect(readCsv(path("run/weights.csv"))).toHaveLength(6);
    expect((await solve("again", "--weights", path("run/weights.csv"))).status).toBe(0);
  });

  it("give the results of a file without them under --bad-records skip, and keep their rows", async () => {
    const lacking = folder(MODEL, { "r.csv": PARTIAL });
    const without = folder(MODEL, { "r.csv": RECORDS.replace(/^6,.*\n/m, "") });
    expect((await lacking.run("run", "--solve")).status).toBe(2);
    const { stderr } = await lacking.run("run", "--solve", "--bad-records", "skip");
    expect(stderr).toMatch(/column id: 1 record.*line 5[^]*column sex: 1 record.*line 4/);
    await without.run("run", "--solve");
    expect(lacking.read("run/solutions.csv")).toBe(without.read("run/solutions.csv"));
    const weights = readCsv(lacking.path("run/weights.csv"));
    expect(weights.map((row) => row.ww_weight !== "")).toEqual([true, true, false, false, true, true]);

    await lacking.solve("again", "--bad-records", "skip", "--weights", lacking.path("run/weights.csv"));
    const values = (name: string) => readCsv(lacking.path(name)).map(({ solution }) => Number(solution));
    expect(values("again/solutions.csv")).toEqual(
      values("run/solutions.csv").map((value) => expect.closeTo(value, 6)),
    );
  });
});
