import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { chromium, type Browser, type Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { seededRandom } from "../../src/base/statistics/random.js";
import { csvRow } from "../../src/files/output/csv.js";
import { executablePath } from "../support/browser.js";
import { herdvar } from "../support/cli.js";
import { projectFile, readCsv, scratch } from "../support/files.js";
import { centre, mean } from "../support/herds.js";
import { layoutFaults } from "./layout.js";
import { awkwardHerds, causesAndTails, isoDate, recordsFile, reportOf } from "./support.js";

describe.skipIf(executablePath === undefined)("the report in Chromium (skipped without one on PATH)", () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await chromium.launch({ executablePath })));
  afterAll(() => browser.close());

  /** `complaints` gathers anything on the console, any error, and any request but for the page itself. */
  const open = (...args: string[]) => openAs({}, ...args);
  async function openAs({ width = 1100, folded = false }, ...args: string[]) {
    const report = await reportOf(...args);
    const url = pathToFileURL(report.out("report.html")).href;
    const page = await browser.newPage({ viewport: { width, height: 900 }, offline: true });
    onTestFinished(() => page.close());
    const complaints: string[] = [];
    page.on("console", (message) => complaints.push(message.text()));
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("request", (request) => request.url() !== url && complaints.push(request.url()));
    await page.goto(url);
    if (!folded) await page.getByRole("button", { name: "Open all" }).click();
    return { ...report, page, complaints };
  }

  const column = (page: Page, k: number) =>
    page.locator(`#series-table tbody td:nth-child(${k})`).allTextContents();
  const title = (page: Page) => page.locator("#series-title").textContent();
  const dots = (page: Page) => page.locator("#series-plots figure").first().locator("circle");
  async function hover(page: Page, k: number) {
    await dots(page).nth(k).hover({ force: true });
    const tip = page.locator("#series-plots [aria-label=tip] text").first();
    return (await tip.locator("tspan").first().textContent())!.replace("\u200b", "");
  }

  it("searches, sorts, picks a herd and draws it", async () => {
    const { page, complaints, out } = await open(
      projectFile("pedigree-samples/beef/records.csv"),
      "--residuals",
      "e_bw,e_ww,e_fw",
      "--group",
      "cg",
    );
    const fits = readCsv(out("fits.csv"))
      .filter(({ herd }) => herd === "D")
      .sort((a, b) => Number(b.n) - Number(a.n));
    await page.getByLabel("Search").fill("d");
    expect(await column(page, 1)).toEqual(["D", "D", "D"]);
    const sizes = fits.map(({ n }) => n).reverse();
    await page.getByRole("button", { name: "Records" }).click();
    expect(await column(page, 3)).toEqual(sizes);
    await page.getByRole("button", { name: "Records" }).click();
    expect(await column(page, 3)).toEqual(sizes.toReversed());
    await page.getByLabel("Flagged only").check();
    expect(await column(page, 2)).toEqual(
      fits.filter(({ flagged }) => flagged === "true").map(({ trait }) => trait),
    );

    await page.getByRole("button", { name: "Herd D, e_ww: show its plots" }).click();
    expect(await title(page)).toBe("Herd D, e_ww");
    const animals = readCsv(out("weights.csv")).filter((row) => row.herd === "D" && row.e_ww_weight !== "");
    expect(await dots(page).count()).toBe(animals.length);
    expect(await page.locator("#series-plots svg").count()).toBe(5);
    await page.locator("#chosen-axis").selectOption("order");
    expect(await hover(page, 100)).toBe(animals[100].animal);
    expect(await page.locator("#comparison svg, #weights svg, #herd-plots svg").count()).toBe(9);

    await page.getByRole("button", { name: "Close all" }).click();
    const [{ herd, trait }] = readCsv(out("alerts.csv"));
    await page.locator("#herds button").first().press("Enter");
    expect(await page.locator("#series-title").innerText()).toBe(`Herd ${herd}, ${trait}`);
    expect(await page.evaluate("document.activeElement.id")).toBe("series-title");
    for (const name of ["B", "E"]) {
      await page.locator("#herd-plots svg").last().getByText(name, { exact: true }).click({ force: true });
      expect(await title(page)).toBe(`Herd ${name}, e_fw`);
    }
    expect(complaints).toEqual([]);
  });

  const SAMPLE = ["--config", projectFile("pedigree-samples/beef/herdvar.yaml")];

  it("fits a phone and A4, and so does an owner's page", async () => {
    const { page, complaints, out } = await open(...SAMPLE, "--preset", "auto", "--reliabilities");
    for (const medium of ["phone", "A4"] as const) expect(await layoutFaults(page, medium)).toEqual([]);
    await herdvar("explain", "--results", out(), "--herd", readCsv(out("alerts.csv"))[0].herd);
    expect(complaints).toEqual([]);
    await page.goto(pathToFileURL(out(readdirSync(out()).find((name) => name.startsWith("herd-")))).href);
    for (const medium of ["phone", "A4"] as const) {
      expect(await layoutFaults(page, medium)).toEqual([]);
      for (const section of ["#alerts svg", "#variances svg", "#movers td"])
        expect(await page.locator(`${section}:visible`).count()).toBeGreaterThan(0);
    }
  });

  // Each herd's variance is 4, 1 or 1/4 of the middle one's. Pairs halve that of residuals, and `auto` clears them of a group.
  it.each([
    ["in groups of two", (k: number) => k >> 1, []],
    ["where the herd is the group, under auto", (k: number) => Math.floor(k / 600), ["--preset", "auto"]],
  ])("shows one variance for a herd everywhere, %s", async (_, groupOf, options) => {
    const random = seededRandom(2);
    const rows = Array.from({ length: 1800 }, (_, k) => ({
      k,
      e: [2 ** (1 - Math.floor(k / 600)) * random.normal()],
    }));
    for (const group of new Set(rows.map(({ k }) => groupOf(k))))
      centre(rows.filter(({ k }) => groupOf(k) === group) as never);
    const records = recordsFile([
      ["animal", "herd", "birth_date", "cg", "e"],
      ...rows.map(({ k, e }) => [k + 1, "ABC"[Math.floor(k / 600)], isoDate(k >> 1), groupOf(k), e[0]]),
    ]);
    const { page, out, data } = await open(
      records,
      "--residuals",
      "e",
      "--group",
      "cg",
      "--doubtful-records",
      "keep",
      ...options,
    );
    const variances = readCsv(out("fits.csv")).map(({ variance }) => Number(variance));
    expect(variances.map((variance, k) => variance / 4 ** (1 - k))).toEqual(
      variances.map(() => expect.closeTo(1, 0.5)),
    );
    const [shown, all] = [variances[0], mean(variances)].map((value) => value.toPrecision(3));
    const level = variances[0] / mean(variances);

    expect(data.series.find(({ herd }) => herd === 0)!.level).toBeCloseTo(level, 2);
    await page.locator("#chosen-herd").selectOption("0");
    expect(await page.locator("#series-variance").textContent()).toBe(
      `Residual variance ${shown}, which is ${level.toFixed(1)} times that of all herds.`,
    );
    await page.getByLabel("Search").fill("A");
    expect(await column(page, 5)).toEqual([shown]);
    const screened = await herdvar(
      "screen",
      records,
      "--residuals",
      "e",
      "--group",
      "cg",
      "--format",
      "csv",
      ...options,
    );
    expect(screened.stdout).toMatch(new RegExp(`^A,e,600,\\d+,${String(variances[0]).slice(0, 4)}`, "m"));
    const { stdout } = await herdvar("explain", "--results", out(), "--herd", "A");
    expect(stdout).toMatch(new RegExp(`vary more[^]*\\n +e +600 +${shown} +${all} `));
    await page.goto(pathToFileURL(out("herd-A.html")).href);
    expect((await page.locator("#variances td").allTextContents()).slice(2, 4)).toEqual([shown, all]);
  });

  it("puts an exact ID first, and keeps controls, plots and paper in step with what is shown", async () => {
    const random = seededRandom(3);
    const rows = Array.from({ length: 720 }, (_, k) => [
      k + 1,
      1 + (k % 12),
      isoDate(90 * (k % 5)),
      random.normal(),
    ]);
    const { page, out } = await open(
      recordsFile([["animal", "herd", "birth_date", "e"], ...rows]),
      "--residuals",
      "e",
    );
    await page.getByLabel("Search").fill("1");
    await page.getByRole("button", { name: "Records" }).click();
    expect([(await column(page, 1))[0], await page.locator("#row-count").textContent()]).toEqual([
      "1",
      "Rows 1 to 4 of 4, filtered from 12: matching “1”",
    ]);
    await page.locator("#chosen-herd").selectOption({ label: "7" });
    const omega = Number(readCsv(out("fits.csv"))[6].omega).toPrecision(3);
    expect(await page.locator("#series-fit").textContent()).toContain(`GARCH(1,1) estimates: omega ${omega}`);

    const widthOfPlot = () => page.locator("#series-plots svg").first().getAttribute("width");
    const wide = Number(await widthOfPlot());
    await page.setViewportSize({ width: 600, height: 900 });
    await expect.poll(async () => Number(await widthOfPlot())).toBeLessThan(wide - 300);

    await page.emulateMedia({ media: "print" });
    expect(await page.locator("#series-table th").first().innerText()).toBe("Herd");
    expect(await page.locator("#row-count").isVisible()).toBe(true);
    await page.emulateMedia({ media: "screen" });

    await page.goto("about:blank");
    await page.goBack();
    const chosen = await page.locator("#chosen-herd option:checked").textContent();
    expect(await title(page)).toBe(`Herd ${chosen}, e`);
    expect((await column(page, 1)).length).toBe((await page.locator("#search").inputValue()) ? 4 : 12);
  });

  it("shows any herd, animal and trait name as text", async () => {
    const herds = [
      "</script><script>console.log(1)</script>",
      '"><img src=x onerror=console.log(2)>',
      "<!--<script> &amp; $& 牛",
    ];
    const trait = "<b id='trait'>__proto__</b>";
    const folder = scratch();
    await herdvar("simulate", "--herds", "3", "--records", "300", "--traits", "bw", "--out", folder());
    const animal = (id: string) => (id === "0" ? id : `<i id="x">${id}</i>`);
    const rewrite = (name: string, header: string[], cells: (row: Record<string, string>) => string[]) =>
      writeFileSync(folder(name), [header, ...readCsv(folder(name)).map(cells)].map(csvRow).join(""));
    rewrite("records.csv", ["animal", "herd", "birth_date", "sex", "cg", trait], (row) => [
      animal(row.animal),
      herds["ABC".indexOf(row.herd)],
      row.birth_date,
      row.sex,
      row.cg,
      row.bw,
    ]);
    rewrite("pedigree.csv", ["animal", "sire", "dam"], (row) => Object.values(row).map(animal));
    writeFileSync(
      folder("herdvar.yaml"),
      readFileSync(folder("herdvar.yaml"), "utf8").replace("  bw:", `  "${trait}":`),
    );

    const { page, complaints } = await open("--config", folder("herdvar.yaml"), "--solve");
    expect((await column(page, 1)).sort()).toEqual(herds.toSorted());
    for (const herd of herds) {
      await page.locator("#chosen-herd").selectOption({ label: herd });
      expect(await title(page)).toBe(`Herd ${herd}, ${trait}`);
    }
    expect(await hover(page, 0)).toMatch(/^<i id="x">C-\d+<\/i>$/);
    expect(await page.locator("#allowed dt").textContent()).toBe(trait);
    expect(await page.locator("#breeding-values td .id").first().innerText()).toMatch(/^<i id="x">/);
    expect(await page.locator("#breeding-values svg").count()).toBe(2);
    expect(await page.locator("img, #trait, #x").count()).toBe(0);
    expect(await page.locator("script").count()).toBe(3);
    expect(complaints).toEqual([]);

    // Were markup ever to get in, the page's policy would still keep it from running.
    await page.evaluate(
      "document.body.append(Object.assign(document.createElement('script'), { text: 'window.ran = true' }))",
    );
    expect(await page.evaluate("window.ran")).toBeUndefined();
  });

  it.each([
    ["calendar dates", isoDate, []],
    [
      "day numbers",
      (day: number) => day + 1,
      ["--date-format", "days", "--variance", "egarch", "--dist", "t"],
    ],
    ["years", (day: number) => isoDate(day).slice(0, 4), ["--variance", "smooth"]],
  ])("draws every series of awkward herds, with %s", async (_, date, options) => {
    const { page, complaints, data } = await open(awkwardHerds(date), "--residuals", "e,rare", ...options);
    const views = await page.evaluate<{ title: string; markup: string; marks: number; crosses: number }[]>(`
      ${JSON.stringify(data.series)}.flatMap(({ herd, trait }) => [0, 1].map((axis) => {
        for (const [name, index] of Object.entries({ herd, trait, axis })) document.getElementById("chosen-" + name).selectedIndex = index;
        document.getElementById("chosen-herd").dispatchEvent(new Event("change"));
        const count = (selector) => document.querySelectorAll("#series-plots figure:first-child " + selector).length;
        const residuals = document.querySelector("#series-plots > figure");
        return {
          title: document.getElementById("series-title").textContent,
          markup: document.querySelector("main").innerHTML.match(/.{30}(NaN|undefined|Infinity|null).{30}/)?.[0] ?? "",
          marks: residuals?.querySelectorAll("circle, .gross-errors path").length ?? 0,
          crosses: count(".gross-errors path"),
        };
      }))`);
    expect(views.map(({ marks }) => marks)).toEqual(data.series.flatMap(({ n }) => [n, n]));
    expect(views.filter(({ crosses }) => crosses > 0).map(({ title }) => title)).toEqual([
      "Herd even, e",
      "Herd even, e",
    ]);
    expect(views.filter(({ markup }) => markup !== "")).toEqual([]);
    expect(complaints).toEqual([]);
  });

  it("draws known causes, tails and weights far below 0.1, and shows their names as text", async () => {
    const { page, complaints } = await open(...causesAndTails());
    expect((await page.locator("#causes figcaption").allTextContents()).sort()).toEqual(
      ["<i>sex</i>", "age", "month", "pen"].map((name) => `heavy by ${name}`),
    );
    expect(await page.locator("#causes svg").first().textContent()).toContain("<b>M</b>");
    expect(await page.locator("#tails svg").count()).toBe(2);
    await page.locator("#chosen-herd").selectOption("0");
    await page.locator("#chosen-trait").selectOption("0");
    expect(await page.locator("#series-plots").textContent()).toContain(
      "any below 0.01 are drawn at the lower edge",
    );
    expect(await page.locator("#series-plots figure").nth(1).locator("circle").count()).toBe(800);
    expect(await page.locator("main").innerHTML()).not.toMatch(/NaN|undefined|Infinity|<b>/);
    expect(complaints).toEqual([]);
  });

  it("keeps the picture of herds when no record has a date, and says nothing of time", async () => {
    const { page, complaints, text, opening } = await open(
      awkwardHerds(() => ""),
      "--residuals",
      "e",
    );
    expect(text).toContain("in 6 herds · without dates");
    expect(opening).toMatch(/Herd flat unusually alike/);
    expect(opening).not.toMatch(/time\b|changing/i);
    expect(await page.locator("#series, #tests, #herds button").count()).toBe(0);
    expect(await page.locator("#herd-plots svg, #weights svg").count()).toBe(2);
    expect(complaints).toEqual([]);
  });

  it.each([1100, 360])("fills a width of %i with one trait's plots, and breaks no ID", async (width) => {
    const rows = Array.from({ length: 600 }, (_, i) => [
      i + 1,
      `FR-0000-000${i % 3}`,
      isoDate(i),
      Math.sin(i) * 9 ** (i % 3),
    ]);
    const records = recordsFile([["animal", "herd", "birth_date", "e"], ...rows]);
    const { page, complaints } = await openAs({ width, folded: true }, records, "--residuals", "e");
    expect(await page.locator("#herd-plots svg:visible, #details svg:visible").count()).toBe(1);
    await page.getByRole("button", { name: "Open all" }).click();
    const main = (await page.locator("main").boundingBox())!;
    for (const plots of ["#herd-plots", "#weight-plots", "#comparison-plots"]) {
      const svg = page.locator(`${plots} svg`);
      expect([(await svg.boundingBox())!.width, Number(await svg.getAttribute("width"))]).toEqual([
        main.width,
        main.width,
      ]);
    }
    const lines = await page.evaluate<number[]>(`{
      const walker = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
      const lines = [];
      while (walker.nextNode())
        for (const { index } of walker.currentNode.data.matchAll(/FR-0000-000\\d/g)) {
          const range = new Range();
          range.setStart(walker.currentNode, index);
          range.setEnd(walker.currentNode, index + 12);
          lines.push(new Set([...range.getClientRects()].map(({ top }) => top)).size);
        }
      lines;
    }`);
    expect(Math.max(...lines)).toBe(1);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(width);
    expect(complaints).toEqual([]);
  });
});
