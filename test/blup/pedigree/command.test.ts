import { readFileSync } from "node:fs";
import { inv, multiply } from "mathjs";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { herdvar } from "../../support/cli.js";
import { hasReferenceData, readCsv, referenceFile, scratch } from "../../support/files.js";
import { tabularA } from "./support.js";

const calves = Array.from({ length: 30 }, (_, k) => ({
  id: `T${200 + k}`,
  herd: ["North", "South"][k % 2],
  born: `${2015 + (k >> 3)}-0${1 + (k % 8)}-1${k % 10}`,
  y: 40 + ((k * 7) % 11),
  e: ((k * 7) % 11) - 5,
  sire: `B${1 + (k % 4)}`,
  dam: `V${1 + (k % 13)}`,
  breed: ["LIM", "CHA", "SIM"][k % 3],
  sex: "MF"[(k >> 1) % 2],
  year: 2015 + (k >> 3),
  number: k + 1,
}));
const table = (header, fields, some = calves) =>
  [
    header,
    ...some.map((calf) =>
      fields
        .split(",")
        .map((field) => calf[field])
        .join(","),
    ),
  ]
    .join("\n")
    .trim() + "\n";
const RECORDS = table("animal,herd,dob,y", "id,herd,born,y");
const PEDIGREE = table("animal,sire,dam", "id,sire,dam");
const MODEL = "traits: {y: {}}\ncovariances: {residual: [[6]], genetic: [[3]]}\n";

async function command(
  name,
  { records = RECORDS, pedigree = PEDIGREE, model = MODEL, more = "" },
  ...options
) {
  const config = `records: r.csv\npedigree: p.csv\n${model}${more}`;
  const path = scratch({ "r.csv": records, "p.csv": pedigree, "h.yaml": config });
  const extra = name === "run" ? ["--no-report", "--threads", "1"] : [];
  const result = await herdvar(
    name,
    "--config",
    path("h.yaml"),
    "--out",
    path("out"),
    "--quiet",
    ...extra,
    ...options,
  );
  return { ...result, path, text: (file) => readFileSync(path(`out/${file}`), "utf8") };
}
const solve = (files, ...options) => command("solve", files, ...options);
const run = (files, ...options) => command("run", files, ...options);

describe("a guessed layout", () => {
  test.each([
    ["Animal,Breed,Parent1,Parent2", "id,breed,dam,sire"],
    ["ID,Cross,P1,P2", "id,breed,sire,dam"],
    ["X1,X2,X3", "id,sire,dam"],
    ["", "id,sire,dam,born,breed"],
    ["", "id,breed,sire,dam"],
    ["", "id,sex,year,sire,dam"],
    ["", "id,born,sire,dam"],
    ["", "id,herd,sire,dam"],
    ["", "number,herd,id,sire,dam"],
  ])("%j over %s gives the plain file's solutions", async (header, fields) => {
    const result = await solve({ pedigree: table(header, fields) });
    expect(result.text("solutions.csv")).toBe((await solve({})).text("solutions.csv"));
  });

  test.each([
    ["", "id,sire,year", "holds years"],
    ["", "id,sex,dam", "holds sexes"],
    ["", "sire,dam,id", "the recorded animals are in column 3"],
    ["id,label,sire,dam", "number,id,sire,dam", "the recorded animals are in column label"],
    ["id,sire,dam", "number,sire,dam", "the recorded animals have no rows"],
    ["", "id,breed,y,sire,dam", "not clear which columns are the parents"],
  ])("%j over %s is refused", async (header, fields, text) => {
    const { status, stderr } = await solve({ pedigree: table(header, fields) });
    expect([status, stderr]).toEqual([2, expect.stringContaining(text)]);
    expect(stderr).toContain("pedigreeColumns");
  });

  test("must tell the dam from the sire where the model has an effect of hers", async () => {
    const model =
      "traits: {y: {random: [dam]}}\ncovariances: {residual: [[6]], genetic: [[3]], dam: [[1]]}\n";
    const stderrOf = async (header, fields) =>
      (await solve({ model, pedigree: table(header, fields) })).stderr;
    expect(await stderrOf("id,Parent1,Parent2", "id,sire,dam")).toContain("do not say which is the dam");
    expect(await stderrOf("", "id,dam,sire")).toContain("13 sires and only 4 dams");
    expect(await stderrOf("", "id,sire,dam")).toBe("");
  });
});

describe("dates", () => {
  const late = calves.map((calf, k) => (k === 0 ? { ...calf, dam: "T229" } : calf));
  const pedigree = table("animal,sire,dam", "id,sire,dam", late);

  test("of birth show a parent born after its offspring, and those of recording do not", async () => {
    const text = '"T229" (2018-06-19) is the dam of "T200" (2015-01-10)';
    expect((await solve({ pedigree })).stderr).toContain(text);
    const weighed = { records: RECORDS.replace("dob", "weigh_date"), more: "columns: {date: weigh_date}\n" };
    expect((await solve({ ...weighed, pedigree })).stderr).toBe("");
    const dated = table("animal,sire,dam,birth_date", "id,sire,dam,born", late);
    expect((await solve({ ...weighed, pedigree: dated })).stderr).toContain(text);
  });

  test("of unstated meaning show parents recorded years after their offspring, but not beside them", async () => {
    // The calves' parents are recorded too: 4 sires and 13 dams.
    const parents = [...new Set(calves.flatMap(({ sire, dam }) => [sire, dam]))];
    const stderrWith = async (year) => {
      const all = [
        ...calves.map((calf) => ({ ...calf, year: 2015 })),
        ...parents.map((id) => ({ id, year, y: 45 })),
      ];
      return (await solve({ records: table("animal,year,y", "id,year,y", all) })).stderr;
    };
    expect(await stderrWith(2018)).toMatch(
      /in 60 links the parent was born a year or more after .*"B1" \(2018\)/,
    );
    expect(await stderrWith(2015)).toBe("");
  });

  test.each([
    ["found", "birth_date", ""],
    ["named", "when", "pedigreeColumns: {date: when}\n"],
  ])("in the pedigree, %s, serve records without any and fill gaps, with no model", async (_, name, more) => {
    const model = "traits: {y: {residual: e}}\n";
    const given = {
      model,
      more,
      pedigree: table(`animal,sire,dam,${name}`, "id,sire,dam,born", calves.toReversed()),
    };
    const gaps = calves.map((calf, k) => (k % 5 === 0 ? { ...calf, born: "" } : calf));
    for (const records of [
      table("animal,herd,e", "id,herd,e"),
      table("animal,herd,dob,e", "id,herd,born,e", gaps),
    ]) {
      const { path, text } = await run({ ...given, records });
      expect(readCsv(path("out/weights.csv")).map(({ date }) => date)).toEqual(
        calves.map(({ born }) => born),
      );
      expect(text("run.json")).toContain('"role": "pedigree"');
    }
  });

  test.each([
    ["id,sire,dam,yob", "year", "0"],
    ["id,sire,dam,dob", "born", "0000-00-00"],
    ["", "year", "0"],
  ])("under %j check ages beside a zero for an unknown one", async (header, field, zero) => {
    const dated = `${table(header, `id,sire,dam,${field}`, late)}B1,0,0,${zero}\n`;
    const { stderr } = await solve({ records: table("animal,y", "id,y"), pedigree: dated });
    expect(stderr).toMatch(/"T229" \(2018.*\) is the dam of "T200" \(2015/);
  });

  test("of the records under an unusual name are not passed over in silence", async () => {
    const files = {
      records: table("animal,weighed,y", "id,born,y"),
      pedigree: table("id,sire,dam,dob", "id,sire,dam,born"),
    };
    expect((await run(files)).stderr).toContain("--date weighed");
  });

  test("that are nowhere are done without", async () => {
    const { path } = await run({ records: table("animal,y", "id,y") });
    expect(readCsv(path("out/weights.csv")).map(({ date }) => date)).toEqual(calves.map(() => ""));
  });
});

describe("one ID on two records", () => {
  const twice = [...calves, { ...calves[0], herd: "South", born: "2017-07-07" }];
  const repeated =
    "traits: {y: {random: [animal]}}\ncovariances: {residual: [[6]], genetic: [[3]], animal: [[1]]}\n";
  const stderrOf = async (date, model) =>
    (
      await solve({
        records: table(`animal,herd,${date},y`, "id,herd,born,y", twice),
        model,
        more: `columns: {date: ${date}}\n`,
      })
    ).stderr;

  test("is reported without a permanent environment, or with two birth dates", async () => {
    expect(await stderrOf("test_date", MODEL)).toContain(
      '"T200" on line 2 (herd "North", 2015-01-10) and line 32 (herd "South", 2017-07-07)',
    );
    expect(await stderrOf("dob", repeated)).toContain("different birth dates");
    expect(await stderrOf("test_date", repeated)).toBe("");
  });

  test("in two letter cases has one permanent environment under --id-case ignore", async () => {
    const records = (id) => `${table("animal,y", "id,y")}${id},44\n`;
    const mixed = await solve({ records: records("t200"), model: repeated }, "--id-case", "ignore");
    expect(mixed.text("solutions.csv")).toBe(
      (await solve({ records: records("T200"), model: repeated })).text("solutions.csv"),
    );
  });
});

test("--bad-records skip leaves out records whose ID is nobody's, or that lack a random level", async () => {
  const model =
    "traits: {y: {random: [herd]}}\ncovariances: {residual: [[6]], genetic: [[3]], herd: [[1]]}\n";
  const records = `${RECORDS}NOTAG,North,2016-01-01,90\nT200,,2015-01-10,90\n`;
  const skipped = await solve({ model, records, more: "unknownParents: [NOTAG]\n" }, "--bad-records", "skip");
  expect(skipped.stderr).toMatch(/line 32[^]*line 33/);
  expect(skipped.text("solutions.csv")).toBe((await solve({ model })).text("solutions.csv"));
});

test("selfed and crossed plants get the solutions and the A-inverse of the tabular method", async () => {
  const random = seededRandom(8);
  const plants = Array.from({ length: 40 }, (_, k) => {
    const parent = () => (k < 3 ? "0" : `P${random.integer(k)}`);
    const sire = parent();
    return { id: `P${k}`, sire, dam: k % 3 === 0 ? sire : parent(), y: random.integer(20) };
  });
  const files = {
    records: table("animal,day,y", "id,y,y", plants),
    pedigree: table("id,sire,dam", "id,sire,dam", plants),
    more: "columns: {date: day}\ndateFormat: days\n",
  };
  const a = tabularA(plants.map(({ id, sire, dam }) => [id, sire, dam]));

  // u = G V⁻¹ (y − mean), with the mean by generalised least squares.
  const vInverse = inv(a.map((row, i) => row.map((value, j) => 3 * value + (i === j ? 6 : 0))));
  const total = (values) => multiply(vInverse, values).reduce((sum, value) => sum + value, 0);
  const mean = total(plants.map(({ y }) => y)) / total(plants.map(() => 1));
  const u = multiply(
    a,
    multiply(
      vInverse,
      plants.map(({ y }) => 3 * (y - mean)),
    ),
  );
  const solutions = readCsv((await solve(files, "--monoecious")).path("out/solutions.csv")).filter(
    ({ effect }) => effect === "direct",
  );
  expect(solutions.map(({ solution }) => Number(solution))).toEqual(
    u.map((value) => expect.closeTo(value, 4)),
  );

  const exported = await run(files, "--monoecious", "--export", "matrix-market");
  const [, ...elements] = exported
    .text("mme/a-inverse.mtx")
    .trim()
    .split("\n")
    .filter((line) => !line.startsWith("%"));
  const found = a.map((row) => row.map(() => 0));
  for (const [i, j, value] of elements.map((line) => line.split(" ").map(Number)))
    found[i - 1][j - 1] = found[j - 1][i - 1] = value;
  expect(found.flat()).toEqual(
    inv(a)
      .flat()
      .map((value) => expect.closeTo(value, 6)),
  );
});

test.skipIf(!hasReferenceData)("a real flock is solved from its one file, as it is", async () => {
  const flock = referenceFile("merino/merino.csv");
  const rows = readCsv(flock).map((row) => ({ ...row, Id: row.Id.trim() }));
  const stubs = [...new Set(rows.map(({ Id }) => Id).filter((id) => id !== "NA" && !/\d{4}$/.test(id)))];
  const config = {
    records: flock,
    pedigree: flock,
    traits: { Birwt: { group: "Yearbi", fixed: ["Sex"] } },
    covariances: { residual: [[0.25]], genetic: [[0.08]] },
  };
  for (const [more, left] of [
    [{ badLinks: "unknown" }, []],
    [{ unknownParents: stubs }, stubs],
  ] as const) {
    const path = scratch({ "h.json": JSON.stringify({ ...config, ...more }) });
    const { status } = await herdvar(
      "solve",
      "--config",
      path("h.json"),
      "--out",
      path("out"),
      "--bad-records",
      "skip",
    );
    expect(status).toBe(0);
    expect(readCsv(path("out/residuals.csv")).map((row) => Object.values(row).at(-3) !== "")).toEqual(
      rows.map(({ Id, Birwt, Sex }) => Birwt !== "NA" && Sex !== "NA" && !left.includes(Id)),
    );
  }
});
