import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { stringify } from "yaml";
import { expectNear, flock } from "../blup/reml/support.js";
import { herdvar } from "../support/cli.js";
import { hasReferenceData, readCsv, referenceFile, scratch } from "../support/files.js";

const { rows, pedigree, traits } = flock(3, { herds: 3, dams: 14 });
const csv = (header, lines) => [header, ...lines].map((cells) => `${cells.join(",")}\n`).join("");
const COVARIANCES = {
  residual: [
    [1, 0.4],
    [0.4, 1.1],
  ],
  genetic: [
    [1.2, 0.3, -0.1],
    [0.3, 0.9, 0.05],
    [-0.1, 0.05, 0.5],
  ],
  litter: [
    [0.5, 0.1],
    [0.1, 0.6],
  ],
};

/** The residuals in `e_a` and in `yhat_residual` are made up, but add up with the fitted values to the phenotypes. */
function folder(covariances = COVARIANCES, more = {}) {
  const dated = rows.map((row, i) => ({
    ...row,
    date: `${2010 + Number(row.cg.at(-1))}-03-${10 + (i % 18)}`,
    e_a: Math.sin(i),
  }));
  const solver = rows.map(({ a, b }, i) => [
    a - Math.sin(i),
    b === null ? 0 : b - Math.cos(i),
    Math.sin(i),
    b === null ? 0 : Math.cos(i),
  ]);
  const config = (own, matrices, rest = {}) =>
    stringify({
      records: "records.csv",
      pedigree: "pedigree.csv",
      traits: own,
      covariances: matrices,
      report: false,
      ...rest,
    });
  const path = scratch({
    "records.csv": csv(Object.keys(dated[0]), dated.map(Object.values)),
    "pedigree.csv": csv(["animal", "sire", "dam"], pedigree),
    yhat_residual: solver.map((line) => `${line.map((value) => value.toFixed(6)).join(" ")}\n`).join(""),
    "herdvar.yaml": config(traits, covariances, more),
  });
  const call = (command, file, out, ...options) =>
    herdvar(command, "--config", path(file), "--out", path(out), ...options);
  const text = (name) => readFileSync(path(name), "utf8");
  const write = (name, ...parts) => writeFileSync(path(name), config(...parts));
  return { path, call, text, write };
}

describe("--traits", () => {
  it.each([
    [
      "a",
      {
        residual: 1,
        genetic: [
          [1.2, -0.1],
          [-0.1, 0.5],
        ],
        litter: 0.5,
      },
    ],
    ["b", { residual: 1.1, genetic: 0.9, litter: 0.6 }],
  ])("%s gives what a configuration of that trait alone gives", async (name, part) => {
    const { call, text, write } = folder();
    write("alone.yaml", { [name]: traits[name] }, part);
    await call("solve", "herdvar.yaml", "chosen", "--traits", name);
    await call("solve", "alone.yaml", "alone");
    expect(text("chosen/solutions.csv")).toBe(text("alone/solutions.csv"));
  });

  it("names the nearest trait", async () => {
    const { status, stderr } = await folder().call("solve", "herdvar.yaml", "out", "--traits", "a,bb");
    expect(status).toBe(2);
    expect(stderr).toMatch(/"bb", which is not a trait.\s+Did you mean b\?/);
  });

  it("takes a trait's own columns of a solver's file, and run.json repeats that", async () => {
    const { path, call, text } = folder();
    const solver = ["--residual-file", path("yhat_residual"), "--from", "blupf90"];
    await call("run", "herdvar.yaml", "all", ...solver);
    await call("run", "herdvar.yaml", "chosen", "--traits", "b", ...solver);
    await call("run", "chosen/run.json", "again");
    const weights = (out) => readCsv(path(`${out}/weights.csv`));
    expect(Object.keys(weights("chosen")[0])).toEqual(["animal", "herd", "date", "b_weight"]);
    expect(weights("chosen").map((row) => row.b_weight)).toEqual(weights("all").map((row) => row.b_weight));
    expect(new Set(weights("chosen").map((row) => row.b_weight)).size).toBeGreaterThan(2);
    expect(text("again/weights.csv")).toBe(text("chosen/weights.csv"));
  });
});

describe("given covariances", () => {
  it("leave out an effect whose variance is 0, with a note", async () => {
    const { call, text, write } = folder({
      ...COVARIANCES,
      litter: [
        [0, 0],
        [0, 0.6],
      ],
    });
    write("without.yaml", { ...traits, a: { ...traits.a, random: [] } }, { ...COVARIANCES, litter: 0.6 });
    const { stderr } = await call("solve", "herdvar.yaml", "zero");
    await call("solve", "without.yaml", "without");
    expect(stderr).toContain('note: a: the random effect "litter" has a variance of 0');
    expect(stderr).not.toContain("far from the data");
    expect(text("zero/solutions.csv")).toBe(text("without/solutions.csv"));
  });

  it.each([0.01, 100])("are warned of when they are %f times those of the data", async (factor) => {
    const { call, write } = folder();
    const part = { residual: factor, genetic: factor };
    write("solved.yaml", { a: { fixed: ["cg"] } }, part);
    write("given.yaml", { a: { residual: "e_a" } }, part);
    for (const [command, file] of [
      ["solve", "solved.yaml"],
      ["run", "given.yaml"],
    ])
      expect((await call(command, file, command)).stderr).toMatch(
        /warning: .*of a are far from the data[^]*herdvar estimate/,
      );
  });
});

describe("estimate", () => {
  it("writes a block that gives the same run as `covariances: estimate`, whose run.json repeats it", async () => {
    const { path, call, text } = folder("estimate");
    const { stdout, stderr } = await call("estimate", "herdvar.yaml", "reml");
    expect(stdout).toContain("REML converged");
    expect(stderr).toContain("Round 2:");
    expect(
      readCsv(path("reml/covariances.csv")).map(({ effect, row, column }) => `${effect} ${row} ${column}`),
    ).toEqual([
      ...[
        "residual a a",
        "residual a b",
        "residual b b",
        "genetic a a",
        "genetic a b",
        "genetic a a:maternal",
      ],
      ...[
        "genetic b b",
        "genetic b a:maternal",
        "genetic a:maternal a:maternal",
        "litter a a",
        "litter a b",
        "litter b b",
      ],
    ]);
    expect(text("reml/heritabilities.csv")).toMatch(
      /^trait,effect,ratio,se\na,residual,.*\na,genetic,.*\na,maternal,/,
    );

    writeFileSync(
      path("pasted.yaml"),
      text("herdvar.yaml").replace("covariances: estimate\n", text("reml/covariances.yaml")),
    );
    await call("run", "herdvar.yaml", "first", "--solve");
    await call("run", "pasted.yaml", "pasted", "--solve");
    const again = await call("run", "first/run.json", "again");
    expect(again.stderr).not.toContain("REML");
    for (const name of ["weights.csv", "r-inverse.csv", "solutions.csv"])
      for (const out of ["pasted", "again"]) expect(text(`${out}/${name}`)).toBe(text(`first/${name}`));
  });

  it("serves solve, screen and validate too, and validate says what the estimates saw", async () => {
    const { path, call } = folder("estimate");
    expect((await call("solve", "herdvar.yaml", "out", "--traits", "b")).stderr).toContain(
      "estimated by REML",
    );
    expect((await herdvar("screen", "--config", path("herdvar.yaml"), "--traits", "b")).status).toBe(0);
    const { status, stderr } = await call("validate", "herdvar.yaml", "out", "--traits", "b");
    expect(status).toBe(0);
    expect(stderr).toMatch(/without weights.*held out/);
  });

  it("uses the weights of a run, and warns if they allow for heavy tails", async () => {
    const { path, call, text } = folder();
    await call("estimate", "herdvar.yaml", "plain", "--traits", "b");
    for (const tails of ["normal", "heavy"]) {
      await call("run", "herdvar.yaml", tails, "--traits", "b", "--tails", tails);
      const { stderr } = await call(
        "estimate",
        "herdvar.yaml",
        tails,
        "--traits",
        "b",
        "--weights",
        path(`${tails}/weights.csv`),
      );
      expect(stderr.includes("REML is unsound")).toBe(tails === "heavy");
      expect(text(`${tails}/covariances.csv`)).not.toBe(text("plain/covariances.csv"));
    }
  });

  it("writes nothing if it does not converge", async () => {
    const { path, call } = folder();
    const { status, stdout, stderr } = await call("estimate", "herdvar.yaml", "out", "--max-iterations", "1");
    expect([status, stdout, existsSync(path("out"))]).toEqual([1, "", false]);
    expect(stderr).toContain("did not converge");
  });
});

describe("estimate on awkward records", () => {
  /** Trait `a` of the flock alone, with each row changed by `change`. */
  function changed(change, trait = {}, more = {}) {
    const own = rows.flatMap(change);
    const path = scratch({
      "records.csv": csv(Object.keys(own[0]), own.map(Object.values)),
      "pedigree.csv": csv(["animal", "sire", "dam"], pedigree),
      "herdvar.yaml": stringify({
        records: "records.csv",
        pedigree: "pedigree.csv",
        columns: { date: "none" },
        traits: { a: { fixed: ["cg"], covariates: ["age"], ...trait } },
        covariances: "estimate",
        ...more,
      }),
    });
    return async (command, ...options) => {
      const result = await herdvar(
        command,
        "--config",
        path("herdvar.yaml"),
        "--out",
        path("out"),
        ...options,
      );
      return { ...result, path, table: (name) => readCsv(path(`out/${name}.csv`)) };
    };
  }

  it("gives with one mistyped weight what it gives without that record, in every command", async () => {
    const slipped = changed((row, i) => (i === 40 ? { ...row, a: 10 * row.a } : row));
    const without = (await changed((row, i) => (i === 40 ? [] : row))("estimate")).table("covariances");
    const estimates = (table) => table.map(({ estimate }) => Number(estimate));
    const found = await slipped("estimate");
    expectNear(estimates(found.table("covariances")), estimates(without), 1e-5);
    const named = /a: REML leaves out 1 record far beyond all the others: [\d.]+ on line 42 /;
    expect(found.stderr).toMatch(named);
    for (const command of ["solve", "validate"]) expect((await slipped(command)).stderr).toMatch(named);
    const { path } = await slipped("run", "--no-report");
    const { covariances } = JSON.parse(readFileSync(path("out/run.json"), "utf8")).settings;
    expectNear([covariances.residual, covariances.genetic].flat(), estimates(without), 1e-5);

    const kept = await slipped("estimate", "--outlier-sd", "off");
    expect(Math.max(...estimates(kept.table("covariances")))).toBeGreaterThan(50 * estimates(without)[0]);
  });

  it("gives a typical record's heritability, whatever the unit of the weights", async () => {
    const inUnit = (unit) =>
      changed((row, i) => ({ ...row, w: unit * [1, 2, 9][i % 3] }), { weight: "w" })("estimate");
    const [plain, small] = [await inUnit(1), await inUnit(0.001)];
    const [residual, genetic] = plain.table("covariances").map(({ estimate }) => Number(estimate));
    const shares = (found) => found.table("heritabilities")[1];
    expect(Number(shares(plain).ratio)).toBeCloseTo(genetic / (genetic + residual), 6);
    expect(Number(shares(small).ratio)).toBeCloseTo(genetic / (genetic + residual / 1000), 5);
    expect([shares(plain).typical_weight, shares(small).typical_weight]).toEqual(["2", "0.002"]);
    expect(Number(shares(small).typical_ratio)).toBeCloseTo(genetic / (genetic + residual / 2), 5);
    // Where the typical weight is 1, the two standard errors are one.
    expect(Number(shares(small).typical_se)).toBeCloseTo(Number(shares(await inUnit(0.5)).se), 5);
    expect(small.stdout).toMatch(/share at weight 1 .* typical weight/);
  });

  it("warns of a column that explains much and is not in the model", async () => {
    const dimorphic = (row) => ({ ...row, a: row.a + (row.sex === "M" ? 3 : 0) });
    const warning = /"sex" explains \d+% .*not in its model/;
    expect((await changed(dimorphic)("estimate")).stderr).toMatch(warning);
    expect((await changed(dimorphic, { fixed: ["cg", "sex"] })("estimate")).stderr).not.toMatch(warning);
  });

  it("gives the analysis of variance for balanced repeated records without a pedigree", async () => {
    const thrice = ({ animal, a }, i) =>
      [0, 1, 2].map((k) => ({ animal, a: a + Math.sin((3 * i + k) ** 2) }));
    const values = rows.map((row, i) => thrice(row, i).map(({ a }) => a));
    const mean = (list) => list.reduce((sum, value) => sum + value) / list.length;
    const variance = (list) => mean(list.map((y) => (y - mean(list)) ** 2)) / (1 - 1 / list.length);
    const within = mean(values.map(variance));
    const found = await changed(thrice, { fixed: [], covariates: [] }, { pedigree: undefined })("estimate");
    const estimates = found.table("covariances").map(({ estimate }) => Number(estimate));
    expectNear(estimates, [within, variance(values.map(mean)) - within / 3], 1e-4);
    expect(found.stderr).toContain("the repeatability, not the heritability");
  });

  it("names a trait that is a multiple of another", async () => {
    const both = { a: { fixed: ["cg"] }, pounds: { fixed: ["cg"] } };
    const { status, stderr } = await changed(
      (row) => ({ ...row, pounds: 2.2 * row.a }),
      {},
      { traits: both },
    )("estimate");
    expect(stderr).toMatch(/pounds is 2.2 × a[^]*\[dependent-trait\]/);
    expect(status).toBe(0);
  });
});

describe.skipIf(!hasReferenceData)("estimate on real records agrees with AIREMLF90 1.110", () => {
  const estimates = async (config, ...options) => {
    const out = scratch()("out");
    await herdvar("estimate", "--config", config, "--out", out, ...options);
    return readCsv(`${out}/covariances.csv`).filter(({ estimate }) => estimate !== "0");
  };
  const species = (name) => referenceFile(`species/${name}/herdvar.yaml`);
  const expectWithin = (found, column, expected, share) => {
    expect(found).toHaveLength(expected.length);
    found.forEach((row, k) => expect(Math.abs(row[column] / expected[k] - 1)).toBeLessThan(share));
  };

  it.each([
    [
      "lambs",
      ["bw", "--keep-zeros"],
      [0.30643, 0.12298, 0.18598, 0.14263],
      [0.03191, 0.05455, 0.03231, 0.02458],
    ],
    ["merino", ["Weanwt"], [4.6212, 1.6304, 0.45518, 1.1568, 0.79], [0.2514, 0.3685, 0.234, 0.3738, 0.2694]],
  ])("for a maternal model of %s", async (name, options, values, errors) => {
    const found = await estimates(species(name), "--traits", ...options);
    expectWithin(found, "estimate", values, 0.005);
    expectWithin(found, "se", errors, 0.02);
  });

  it("for three traits together", async () => {
    const found = await estimates(species("merino"), "--traits", "Bodywt,Woolwt,Diamtr");
    const residual = [5.2344, 0.22201, 0.29769, 0.065939, 0.03247, 1.4886];
    expectWithin(
      found,
      "estimate",
      [...residual, 8.6315, 0.17106, 0.35315, 0.041099, 0.034842, 1.4552],
      0.005,
    );
    expectWithin([found[6], found[9], found[11]], "se", [0.7631, 0.005014, 0.1477], 0.02);
  });

  it("with a column of given weights", async () => {
    const lactations = readCsv(referenceFile("species/holstein/records.csv"));
    const path = scratch({
      "records.csv": csv(
        [...Object.keys(lactations[0]), "w"],
        lactations.map((row) => [...Object.values(row), 1 / row.lact]),
      ),
      "herdvar.yaml": stringify({
        records: "records.csv",
        pedigree: referenceFile("species/holstein/pedigree.csv"),
        traits: {
          milk: { group: "herd", fixed: ["lact"], covariates: ["ldim"], random: ["animal"], weight: "w" },
        },
      }),
    });
    const found = await estimates(path("herdvar.yaml"));
    expectWithin(found, "estimate", [4.8348, 1.6861, 4.8586], 0.005);
    expectWithin(found.slice(1), "se", [0.7594, 0.7086], 0.02);
    // Under weights AIREMLF90 prints 0.2023 for the residual, which its own likelihood contradicts. These are its values
    // of -2 log L with that variance 0.2 lower, as estimated, and 0.2 higher. The other two variances add a little error.
    const curvature = (18363.3145 - 2 * 18361.368 + 18363.1379) / 2 / 0.2 ** 2;
    expectWithin(found.slice(0, 1), "se", [curvature ** -0.5], 0.05);
  });
});
