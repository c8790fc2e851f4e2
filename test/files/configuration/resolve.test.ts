import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../../src/base/messages/input-error.js";
import { checkCovariances } from "../../../src/base/settings/covariances.js";
import { resolveSettings } from "../../../src/files/configuration/resolve.js";
import { scratch } from "../../support/files.js";

const CONFIG = `records: data/records.csv
pedigree: pedigree.csv
columns: { animal: id, herd: 2 }
unknownParents: [007, 68E1234, NO]
traits:
  ww: { residual: e_ww, group: cg, random: [dam], genetic: [direct, maternal] }
  305: { residual: e_305 }
  bw:
covariances:
  residual: [[9, 1, 0], [1, 4, 0], [0, 0, 1.5e1]]
  dam: 60
level: 0.01
`;

async function resolve(config: string | Uint8Array, options = {}) {
  const path = scratch({ "herdvar.yaml": config });
  return { path, ...(await resolveSettings(undefined, { config: path("herdvar.yaml"), ...options })) };
}

describe("a configuration", () => {
  it("keeps codes as text, traits in order, and paths beside itself", async () => {
    const { settings, path } = await resolve(CONFIG);
    expect(settings).toMatchObject({
      records: path("data/records.csv"),
      columns: { animal: "id", herd: "2" },
      unknownParents: ["007", "68E1234", "NO"],
      traits: [
        { name: "ww", genetic: ["direct", "maternal"] },
        { name: "305", genetic: ["direct"] },
        { name: "bw" },
      ],
      covariances: {
        residual: [
          [9, 1, 0],
          [1, 4, 0],
          [0, 0, 15],
        ],
        random: { dam: [[60]] },
      },
      level: 0.01,
      test: "robust",
    });
  });

  it.each([
    ["CRLF and a byte-order mark", `\ufeff${CONFIG.replaceAll("\n", "\r\n")}`],
    ["UTF-16", Buffer.from(`\ufeff${CONFIG}`, "utf16le")],
    ["a Windows-1252 comment", Buffer.from(`# año\n${CONFIG}`, "latin1")],
  ])("is the same with %s", async (_, config) => {
    expect((await resolve(config)).settings.traits).toEqual((await resolve(CONFIG)).settings.traits);
  });

  it("may be JSON, indented with tabs", async () => {
    const json = JSON.stringify(
      { records: "r.csv", traits: { bw: { residual: 4 } }, solve: true, order: [1, 2], pedigree: null },
      null,
      "\t",
    );
    const { settings } = await resolve(json);
    expect(settings.pedigree).toBeUndefined();
    expect(settings).toMatchObject({
      traits: [{ residual: "4" }],
      solve: true,
      order: [1, 2],
    });
  });

  it("gives way to options, and a preset to the settings beside it", async () => {
    const options = { preset: "paper", scale: "population", animal: "tag", group: "pen", level: "0.1" };
    const { settings } = await resolve(`${CONFIG}test: robust\n`, options);
    expect(settings).toMatchObject({
      test: "lm",
      scale: "population",
      outlierSd: "off",
      useGroups: false,
      level: 0.1,
    });
    expect([settings.columns.animal, ...settings.traits.map(({ group }) => group)]).toEqual([
      "tag",
      "pen",
      "pen",
      "pen",
    ]);
  });

  it.each([
    [
      CONFIG.replace("level", "levle"),
      /line 12, column 1: The key levle is unknown.\n {2}Did you mean level\?/,
    ],
    [
      CONFIG.replace("residual: e_305", "residuals: e_305"),
      /line 7, column 10: The key traits.305.residuals is unknown.\n.*mean residual\?/,
    ],
    [
      CONFIG.replace("dam: 60", "dams: 60"),
      /line 11, column 3: The key covariances.dams is unknown.*\n.*mean dam\?/,
    ],
    [
      CONFIG.replace("0.01", "5"),
      /line 12, column 1: level cannot be 5.\n {2}It must be a number between 0 and 1/,
    ],
    [CONFIG.replace("1.5e1", "x"), /line 10, column 43: covariances.residual cannot be "x"/],
    [CONFIG.replace("  bw:", "  ww:"), /line 8, column 3: Map keys must be unique/],
    [CONFIG.replace("  bw:", "\tbw:"), /line 8.*indent with spaces/s],
    ["just words", /The configuration cannot be "just words"/],
    ['{"formatVersion": 99, "settings": {}}', /later version of herdvar/],
  ])("is refused with the place and the remedy (%#)", async (config, message) => {
    await expect(resolve(config)).rejects.toThrow(message);
  });

  it("gives settings or a clean error however it is damaged", async () => {
    const path = scratch();
    const { writeFileSync } = await import("node:fs");
    const cut = fc.tuple(
      fc.nat(CONFIG.length),
      fc.nat(12),
      fc.string({ unit: fc.constantFrom(..."[]{}:,-&*!#?|'\" \n\0a1"), maxLength: 3 }),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(cut, { minLength: 1, maxLength: 3 }), async (cuts) => {
        writeFileSync(
          path("c.yaml"),
          cuts.reduce((text, [at, length, put]) => text.slice(0, at) + put + text.slice(at + length), CONFIG),
        );
        const outcome = await resolveSettings(undefined, { config: path("c.yaml") }).catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
        else expect(outcome.settings.traits.length).toBeGreaterThan(0);
      }),
      { numRuns: 300 },
    );
  });
});

describe("options", () => {
  it.each([
    [{ residuals: "a,a" }, /--residuals .*\n.*names nothing twice/],
    [{ residuals: "a", minRecords: "ten" }, /--min-records cannot be "ten"/],
    [{ residuals: "a", order: "1" }, /--order .*\n.*two whole numbers/],
    [
      { residuals: "a", export: "blupf90,excel" },
      /--export cannot be "excel".\n.*one of matrix-market, columns, blupf90/,
    ],
    [{ residuals: "a", from: "dmu" }, /--residual-file and --from go together/],
    [{}, /No traits are given/],
  ])("refuses %j", async (options, message) => {
    await expect(resolveSettings("records.csv", options)).rejects.toThrow(message);
  });

  it("refuses residual columns that are not in the order of the configured traits", async () => {
    await expect(resolve(CONFIG, { residuals: "r_bw,r_305,r_ww" })).rejects.toThrow(
      /r_bw to the trait ww.*\n.*order: ww, 305, bw/,
    );
    await expect(resolve(CONFIG, { residuals: "r_ww" })).rejects.toThrow(
      /1 column, but the configuration has 3 traits/,
    );
  });
});

describe("a covariance matrix", () => {
  it.each([
    [[[9]], /is 1 × 1.\n.*2 × 2 matrix with its rows in this order: bw, ww/],
    [[[9], [12, 400]], /is not square/],
    [
      [
        [9, 12],
        [21, 400],
      ],
      /not symmetric: the covariance of bw and ww is both 12 and 21/,
    ],
    [
      [
        [9, 90],
        [90, 400],
      ],
      /not positive definite: bw and ww have a correlation of 1.50/,
    ],
    [
      [
        [9, 0],
        [0, 0],
      ],
      /the variance of ww is 0/,
    ],
  ])("%j is refused", (matrix, message) => {
    expect(() => checkCovariances(matrix, "residual", ["bw", "ww"])).toThrow(message);
  });

  it("is refused when only its three correlations together are impossible", () => {
    const matrix = [
      [1, 0.9, -0.9],
      [0.9, 1, 0.9],
      [-0.9, 0.9, 1],
    ];
    expect(() => checkCovariances(matrix, "residual", ["a", "b", "c"])).toThrow(/not positive definite/);
  });
});
