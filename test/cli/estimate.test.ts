import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { stringify } from "yaml";
import { flock } from "../blup/reml/support.js";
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
