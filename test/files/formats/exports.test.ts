import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SOLVER_EXPORTS, SOLVERS } from "../../../src/files/formats/table.js";
import { FieldNames } from "../../../src/files/formats/writing/field-names.js";
import { herdvar } from "../../support/cli.js";
import { projectFile, readCsv, scratch } from "../../support/files.js";
import { asLines, beefHerd, exportTo, linesOf, numbersOf, R0, readResiduals } from "./support.js";

type Exported = Awaited<ReturnType<typeof exportTo>>;

/** A record as its solver would understand it: NaN for a missing trait, and variances relative to R0. */
interface Understood {
  animal: number;
  y: number[];
  variance: number[];
}

const TRAITS = [0, 1, 2];
const words = (line: string) => line.trim().split(/\s+/);

/** Each follows its solver's documented rules, from the parameter lines to the data, with nothing from the writer. */
const UNDERSTAND: Record<string, (exported: Exported) => Understood[]> = {
  blupf90({ lines, path }) {
    const after = (keyword: string, skip = 1) => words(lines[lines.indexOf(keyword) + skip]);
    const missing = Number(words(lines.find((line) => line.startsWith("OPTION missing"))!)[2]);
    expect(after("WEIGHT(S)")).toEqual([""]);
    const effect = after("EFFECTS:", Number(after("RANDOM_GROUP")[0]));
    return numbersOf(path(after("DATAFILE")[0])).map((row) => {
      const at = (column: string) => row[Number(column) - 1];
      const q = effect.slice(0, 3).map(at);
      const y = after("OBSERVATION(S)").map((column, j) =>
        at(column) === missing ? NaN : at(column) / q[j],
      );
      return { animal: at(effect[5]), y, variance: q.map((root) => root ** -2) };
    });
  },
  dmu({ lines, path }) {
    const [, integers, reals, limit, file] = /^\$DATA ASCII \((\d+),(\d+),(-\d+)\) (\S+)$/.exec(lines[0])!;
    const model = lines.slice(lines.indexOf("$MODEL") + 1).map((line) => words(line).map(Number));
    const classes = model.slice(4, 7);
    const [, , count, ...effects] = classes[0];
    const [randomCount, ...factors] = model[7];
    expect([model[0], effects.length]).toEqual([[3], count]);
    return numbersOf(path(file)).map((row) => {
      expect(row).toHaveLength(Number(integers) + Number(reals));
      expect(row.slice(0, Number(integers)).every((code) => Number.isInteger(code) && code > 0)).toBe(true);
      const real = (column: number) => Math.fround(row[Number(integers) + column - 1]);
      return {
        animal: row[effects[count - randomCount + factors.indexOf(1)] - 1],
        y: classes.map(([y]) => (real(y) < Number(limit) ? NaN : real(y))),
        variance: classes.map(([, w]) => 1 / real(w)),
      };
    });
  },
  wombat({ lines, path, readme }) {
    const at = (field: string) => Number(new RegExp(`COLUMNS.*? (\\d+) ${field} `).exec(readme)![1]) - 1;
    const [, variance] =
      /^SPECIAL\s+WEIGHT (\w+) RESID\s+RPTCOV TSELECT record\s+COVZER age_days FIT\s+END$/.exec(
        lines.join("\n"),
      )!;
    const rows = numbersOf(path("records.dat"));
    expect(rows).toEqual(rows.toSorted((a, b) => a[at("animal")] - b[at("animal")] || a[0] - b[0]));
    const records: Understood[] = [];
    for (const row of rows) {
      const record = (records[row[at("record")] - 1] ??= {
        animal: row[at("animal")],
        y: [NaN, NaN, NaN],
        variance: [1, 1, 1],
      });
      record.y[row[0] - 1] = row[at("y")];
      record.variance[row[0] - 1] = row[at(variance)];
    }
    return records;
  },
  asreml({ lines, path }) {
    const fields = lines.filter((line) => /^ \w/.test(line)).map((line) => words(line)[0]);
    const [, file] = /^(\S+) !SKIP 1 !ASUV$/m.exec(lines.join("\n"))!;
    const [left, right] = lines.find((line) => line.includes("~"))!.split("~");
    const [traits, ...weights] = left.split("!WT").map(words);
    expect(right).toMatch(/\bmv\b/);
    return linesOf(path(file))
      .slice(1)
      .map((line) => {
        const at = (field: string) => Number(line.split(",")[fields.indexOf(field)]);
        return { animal: at("animal"), y: traits.map(at), variance: weights.map(([w]) => 1 / at(w)) };
      });
  },
  mixblup({ lines, path }) {
    const [, file, , missing] = words(lines[0]);
    const declared = lines
      .slice(
        1,
        lines.findIndex((line, k) => k > 0 && /^\w/.test(line)),
      )
      .map(words);
    const models = lines.filter((line) => line.includes("~")).map(words);
    expect(models.map(([y, keyword]) => [declared.find(([name]) => name === y)![1], keyword])).toEqual(
      TRAITS.map(() => ["T", "!WEIGHT"]),
    );
    return numbersOf(path(file)).map((row) => {
      expect(row.every((code, k) => declared[k][1] !== "I" || code > 0)).toBe(true);
      const at = (field: string) => row[declared.findIndex(([name]) => name === field)];
      const y = models.map(([field]) => (at(field) === Number(missing) ? NaN : at(field)));
      return { animal: at("animal"), y, variance: models.map(([, , w]) => 1 / at(w)) };
    });
  },
};

const keyOf = ({ path }: Exported) =>
  new Map(readCsv(path("animals.csv")).map(({ code, animal }) => [Number(code), animal.replace(/^'/, "")]));

test("the table says rightly which formats are written", async () => {
  for (const { exports, load } of Object.values(SOLVERS))
    expect((await load()).writer !== undefined).toBe(exports);
});

describe.each(SOLVER_EXPORTS)("the export for %s", (solver) => {
  test.each([{}, { nameless: true }])(
    "gives each record its animal, traits and R = S C S: %j",
    async (options) => {
      const { config, weights, y, ids } = beefHerd(options);
      const exported = await exportTo(solver, config, weights);
      const key = keyOf(exported);
      const understood = UNDERSTAND[solver](exported);
      expect(understood.filter(Boolean)).toHaveLength(solver === "wombat" ? 39 : 40);
      understood.forEach((record, row) => {
        expect(key.get(record.animal)).toBe(ids[row]);
        for (const j of TRAITS) {
          if (Number.isNaN(y[j][row])) expect([record.y[j], record.variance[j]]).toEqual([NaN, 1]);
          else expect(record.y[j]).toBeCloseTo(y[j][row], 4);
          for (const k of TRAITS.filter((k) => !Number.isNaN(y[j][row] + y[k][row]))) {
            const sd = [j, k].map((t) => Math.sqrt(R0[t][t] / weights[t][row]));
            const wanted = (sd[0] * sd[1] * R0[j][k]) / Math.sqrt(R0[j][j] * R0[k][k]);
            expect((R0[j][k] * Math.sqrt(record.variance[j] * record.variance[k])) / wanted).toBeCloseTo(
              1,
              6,
            );
          }
        }
      });
    },
  );

  test.each([false, true])(
    "has the pedigree, parents first, and only plain text (groups: %s)",
    async (groups) => {
      const { config, weights, parentsOf } = beefHerd({ groups });
      const exported = await exportTo(solver, config, weights);
      const key = keyOf(exported);
      const rows = numbersOf(exported.path("pedigree.dat"));
      const named = rows.filter(([animal]) => parentsOf.has(key.get(animal)!));
      expect(named).toHaveLength(parentsOf.size);
      for (const [animal, ...parents] of named) {
        const wanted = parentsOf
          .get(key.get(animal)!)!
          .map((id) => (solver === "wombat" ? id.replace(/^G\d/, "") : id));
        expect(parents.slice(0, 2).map((code) => key.get(code) ?? "")).toEqual(wanted);
        for (const parent of parents.slice(0, 2)) {
          if (parentsOf.has(key.get(parent)!)) expect(parent).toBeLessThan(animal);
          else if (parent !== 0) expect(parent < 0).toBe(["dmu", "mixblup"].includes(solver));
        }
      }
      if (groups && solver === "asreml")
        expect(rows.slice(0, 2).map(([code]) => key.get(code))).toEqual(["G1", "G2"]);
      expect(exported.warnings.some((text) => text.includes("genetic groups"))).toBe(
        groups && solver === "wombat",
      );

      for (const name of readdirSync(exported.path()).filter((name) => /^records|dat$|par$/.test(name)))
        expect(readFileSync(exported.path(name), "utf8")).toMatch(/^[\w ,.():\n-]+$/);
      expect(exported.lines.join("\n")).toMatch(/^[\w ,.():\n$!~-]+$/);
    },
  );

  test("warns of selfing, unless it gives the solver the inverse of A", async () => {
    const { config, weights } = beefHerd({ selfing: true });
    const { warnings, path } = await exportTo(solver, config, weights);
    expect(numbersOf(path("pedigree.dat")).some(([, sire, dam]) => sire > 0 && sire === dam)).toBe(true);
    expect(warnings.some((text) => text.includes("both a sire and a dam"))).toBe(solver !== "blupf90");
  });

  test("keeps numeric IDs as codes beside a record that has none", async () => {
    const records = scratch({ "records.csv": "animal,a,note\n30,1,x\n,,lost\n7,2,x\n" })("records.csv");
    const { path } = await exportTo(solver, { records, traits: { a: {} } }, [[1, NaN, 1]], [[1]]);
    expect(readFileSync(path("animals.csv"), "utf8")).toBe("code,animal\n7,7\n30,30\n31,\n");
  });

  test("has the weights alone when there is neither model nor phenotype", async () => {
    const path = scratch({ "records.csv": "animal,herd\n30,a\n7,b\n" });
    const config = { records: path("records.csv"), traits: { a: {}, b: {} } };
    const exported = await exportTo(
      solver,
      config,
      [
        [4, NaN],
        [0.25, 2],
      ],
      [
        [1, 0],
        [0, 1],
      ],
    );
    expect(exported.readme).toMatch(/no phenotype column for "a", "b".*no pedigree here/);
    expect(existsSync(exported.path("pedigree.dat"))).toBe(false);
    expect(readFileSync(exported.path("animals.csv"), "utf8")).toBe("code,animal\n7,7\n30,30\n");
    const data = readFileSync(exported.path(solver === "asreml" ? "records.csv" : "records.dat"), "utf8");
    expect(data.replace(/,| +/g, " ")).toMatch(
      solver === "wombat" ? /^2 7 1 0.5 .*\n1 30 1 0.25 .*\n2 30 1 4 / : /30 1 4 0.25 .*\n.*7 1 1 2 /,
    );
  });
});

describe.each(SOLVER_EXPORTS.filter((name) => name !== "blupf90"))("a run of %s on its export", (solver) => {
  const residualOf = (y: number, j: number) => Math.round(100 * (y / 7 - j)) / 100 + 0;

  /** Writes the solver's residual file in its documented layout. */
  function run(exported: Exported): string {
    const records = UNDERSTAND[solver](exported).map(({ animal, y }) => {
      const observed = y.map((value) => Number(value.toFixed(2)));
      const e = observed.map(residualOf);
      return {
        animal,
        y: observed,
        e,
        fitted: observed.map((value, j) => Number((value - e[j]).toFixed(2))),
      };
    });
    const or = (values: number[], mark: number) =>
      values.map((value) => (Number.isNaN(value) ? mark : value));
    const sorted = records.filter(Boolean).sort((a, b) => a.animal - b.animal);
    const files: Record<string, () => Record<string, (string | number)[][]>> = {
      dmu: () => ({
        RESIDUAL: records.map(({ y, fitted, e }, k) => [
          k + 1,
          ...or(y, -9999),
          ...or(fitted, 0),
          ...or(e, 0),
          0.1,
          0.1,
          0.1,
        ]),
      }),
      asreml: () => ({
        "job.yht": [
          ["Record Yhat Residual Hat"],
          ...records.flatMap(({ fitted, e }, k) =>
            TRAITS.map((j) => [3 * k + j + 1, or(fitted, 0)[j], or(e, 0)[j], 1.5]),
          ),
        ],
      }),
      wombat: () => ({
        "Residuals.dat": [
          ["Residual Predicted Observed"],
          ...numbersOf(exported.path("records.dat")).map((row) => {
            const { e, fitted, y } = records[row.at(-1)! - 1];
            return [e, fitted, y].map((values) => values[row[0] - 1]);
          }),
        ],
      }),
      mixblup: () => ({
        "Ehat.txt": sorted.map(({ animal, e }) => [animal, ...or(e, -8192)]),
        "Yhat.txt": sorted.map(({ animal, fitted }) => [animal, ...or(fitted, -8192)]),
      }),
    };
    const written = Object.entries(files[solver]());
    for (const [name, rows] of written) writeFileSync(exported.path(name), asLines(rows));
    return written[0][0];
  }

  // The second herd's IDs are the numbers from 1 in another order, as the codes would be.
  test.each([{}, { id: (k: number) => String(45 - k) }, { nameless: true }])(
    "comes back to the original records",
    async (options) => {
      const { config, weights, y } = beefHerd(options);
      const exported = await exportTo(solver, config, weights);
      const name = run(exported);
      const read = await readResiduals(config, exported.path(name), solver);
      expect(read.residuals).toEqual(y.map((column, j) => column.map((value) => residualOf(value, j))));
      expect(read.warnings).toEqual([]);

      if (solver === "dmu" || solver === "asreml") return;
      const elsewhere = scratch()(name);
      copyFileSync(exported.path(name), elsewhere);
      await expect(readResiduals(config, elsewhere, solver)).rejects.toThrow(/one folder with animals\.csv/);
    },
  );

  test("comes back to the exported data as records", async () => {
    const { config, weights } = beefHerd();
    const exported = await exportTo(solver, config, weights);
    const column = (about: string) =>
      Number(new RegExp(`COLUMNS.* (\\d+) \\w+ the ${about}`).exec(exported.readme)![1]);
    const phenotype = (name: string) => ({
      phenotype: column(solver === "wombat" ? "phenotype" : `trait "${name}"`),
    });
    const asRecords = {
      records: exported.path(solver === "asreml" ? "records.csv" : "records.dat"),
      missing: ["dmu", "mixblup"].includes(solver) ? ["-9999"] : [],
      columns: { animal: column("animal's code") },
      traits: { a: phenotype("birth weight"), b: phenotype("weight"), c: phenotype("Trait") },
    };
    const { residuals, phenotypes } = await readResiduals(asRecords, exported.path(run(exported)), solver);
    expect(residuals).toEqual(phenotypes.map((column, j) => column.map((value) => residualOf(value, j))));
    expect(residuals.flat().filter((e) => !Number.isNaN(e))).toHaveLength(
      weights.flat().filter((w) => w > 0).length,
    );
  });
});

test("an unknown dam is made up, one for each animal, where the solver needs one", async () => {
  const { config, weights, ids, y, parentsOf } = beefHerd();
  const { path, warnings } = await exportTo("dmu", config, weights);
  const rows = numbersOf(path("records.dat")).filter(
    (_, row) => !parentsOf.get(ids[row])![1] && !Number.isNaN(y[1][row]),
  );
  const founders = numbersOf(path("pedigree.dat")).slice(parentsOf.size);
  expect(rows.length).toBeGreaterThan(1);
  expect(founders).toEqual(rows.map(([, dam]) => [dam, 0, 0, dam]));
  expect(new Set(rows.map((row) => row[5])).size).toBe(rows.length);
  expect(warnings).toEqual([
    expect.stringContaining("without a known dam"),
    expect.stringContaining('level of "dam"'),
  ]);
});

test("a trait whose spread is lost in single precision gets a warning", async () => {
  const config = { records: scratch({ "r.csv": "animal,a\n1,1000000.1\n" })("r.csv"), traits: { a: {} } };
  expect((await exportTo("dmu", config, [[1]], [[0.01]])).warnings).toEqual([
    expect.stringContaining("seven digits"),
  ]);
  expect((await exportTo("asreml", config, [[1]], [[0.01]])).warnings).toEqual([]);
});

test("any names become distinct fields that every solver takes", () => {
  const name = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom("weight", "mu", "weaning_weight_a", "1"),
  );
  fc.assert(
    fc.property(fc.array(name, { minLength: 30, maxLength: 60 }), (wanted) => {
      const names = new FieldNames();
      const fields = wanted.map((text) => names.make(text));
      expect(new Set([...fields, "weight", "mu"]).size).toBe(wanted.length + 2);
      for (const field of fields) expect(field).toMatch(/^[a-z]\w{0,7}$/);
    }),
  );
});

test("the command's own residuals.csv gives the same weights again", async () => {
  const out = scratch();
  const common = [
    "run",
    "--config",
    projectFile("pedigree-samples/beef/herdvar.yaml"),
    "--no-report",
    "--min-records",
    "1000",
    "--threads",
    "1",
  ];
  expect((await herdvar(...common, "--export", SOLVER_EXPORTS.join(), "--out", out("a"))).status).toBe(0);
  for (const solver of SOLVER_EXPORTS) expect(readdirSync(out(`a/${solver}`))).toContain("pedigree.dat");
  const again = await herdvar(
    ...common,
    "--residual-file",
    out("a/residuals.csv"),
    "--from",
    "csv",
    "--out",
    out("b"),
  );
  expect(again.status).toBe(0);
  const [first, second] = ["a", "b"].map((folder) =>
    readCsv(out(`${folder}/weights.csv`)).map((row) => Number(row.ww_weight)),
  );
  expect(second).toEqual(first.map((weight) => expect.closeTo(weight, 4)));
});
