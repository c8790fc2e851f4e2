import type { Page } from "playwright-core";

/** A4 less the margins of the style sheet, in pixels. */
const A4_WIDTH = 688;

/** Lays a page out as on a phone or on A4, and lists what could not be read there: tiny or overlapping text, and anything cut off. */
export async function layoutFaults(page: Page, medium: "phone" | "A4"): Promise<string[]> {
  await page.emulateMedia({ media: medium === "A4" ? "print" : "screen" });
  await page.setViewportSize({ width: medium === "A4" ? A4_WIDTH : 390, height: 900 });
  await page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
  return page.evaluate<string[]>(`{
    const faults = [];
    const shown = (selector) => [...document.querySelectorAll(selector)].filter((one) => one.checkVisibility() && one.getBoundingClientRect().width > 0);
    for (const text of shown("svg text")) {
      const { a, b } = text.getScreenCTM();
      const size = parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b);
      if (size < 10) faults.push("text of " + size.toFixed(1) + " px: " + text.textContent);
    }
    // Upright labels only, since the box around a slanted one is mostly empty. A box is taller than its letters.
    for (const svg of shown("svg")) {
      const labels = [...svg.querySelectorAll("text")].filter((text) => Math.abs(text.getScreenCTM().b) < 0.01);
      const boxes = labels.map((text) => text.getBoundingClientRect());
      boxes.forEach((a, i) => boxes.slice(0, i).forEach((b, j) => {
        if (Math.min(a.right, b.right) > Math.max(a.left, b.left) && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4)
          faults.push("overlapping: " + labels[j].textContent + " and " + labels[i].textContent + " in " + svg.ariaLabel);
      }));
    }
    for (const part of shown("td, th, p, li, h1, h2, h3, summary, select, svg text")) {
      const { left, right } = part.getBoundingClientRect();
      if (left < -1 || right > innerWidth + 1) faults.push("cut off: " + part.textContent.trim());
    }
    faults;
  }`);
}
