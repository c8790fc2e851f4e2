import { visible } from "./display.js";

/** Markup that `html` made. Anything else that goes into a page is text. */
export class Html {
  constructor(readonly markup: string) {}
}

type Content = Html | string | number | false | readonly Content[];

/** A template whose values are escaped, unless they are markup themselves. `false` leaves nothing. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.reduce((markup, part, k) => markup + render(values[k - 1]) + part));
}

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (content === false) return "";
  if (typeof content === "object") return content.map(render).join("");
  return String(content)
    .split("\n")
    .map(visible)
    .join("\n")
    .replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** The ID of a herd or an animal, which must not break across lines. */
export function id(name: string): Html {
  return html`<span class="id">${name}</span>`;
}

export function joined(items: readonly Html[]): Html {
  return html`${items.map((item, k) => [k > 0 && ", ", item])}`;
}

/** A message, in which no line breaks inside a quoted name or one of the command's options. */
export function prose(text: string): Html {
  const kept =
    /("(?:[^"\\\n]|\\.){0,120}"|(?<=^|[\s(])(?:--(?:variance|scale|preset|tails|split) [a-z-]+|--[a-z][a-z-]*|herdvar validate))/;
  const mark = (part: string): Html =>
    part.startsWith('"') ? id(part) : html`<code class="option">${part}</code>`;
  return html`${text.split(kept).map((part, k) => (k % 2 === 1 ? mark(part) : part))}`;
}

/** What the marks of a picture stand for. */
export function key(...marks: readonly (readonly [colour: string, mark: string, meaning: string])[]): Html {
  return html`<p class="key">
    ${marks.map(([colour, mark, meaning]) => html`<span><span style="color: ${colour}">${mark}</span> ${meaning}</span>`)}
  </p>`;
}

/** A part of the page that is closed until the reader opens it. */
export function fold(name: string, title: string, content: Html, open = false): Html {
  return html`<details class="fold" id="${name}" ${open && "open"}>
    <summary>${title}</summary>
    ${content}
  </details>`;
}

/** The rest of a list, which is folded on a screen and whole on paper. */
export function more(title: string, content: Content): Html {
  return html`<details class="more">
    <summary>${title}</summary>
    ${content}
  </details>`;
}

/** JSON that cannot end the script element that holds it. */
export function embeddedJson(value: unknown): string {
  return JSON.stringify(value).replaceAll("<", "\\u003c");
}

/** On a phone, a table with more columns shows each row as a block, with a heading over each cell. */
const MOST_NARROW_COLUMNS = 4;

/** The first `textColumns` hold names; the rest hold numbers. */
export function table(
  headings: readonly string[],
  rows: readonly (readonly Content[])[],
  textColumns = 1,
): Html {
  const kind = (column: number): string => (column < textColumns ? "text" : "number");
  const head = headings.map((heading, j) => html`<th scope="col" class="${kind(j)}">${heading}</th>`);
  const body = rows.map(
    (cells) =>
      html`<tr>
        ${cells.map((cell, j) => html`<td class="${kind(j)}" data-heading="${headings[j]}">${cell}</td>`)}
      </tr>`,
  );
  return html`<div class="scrolls">
    <table class="${headings.length > MOST_NARROW_COLUMNS && "stacks"}">
      <thead>
        <tr>
          ${head}
        </tr>
      </thead>
      <tbody>
        ${body}
      </tbody>
    </table>
  </div>`;
}

/** Nothing may be fetched. Drawings are styled inline. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'";

/** A whole page that needs no network. Only the script with the SHA-256 `scriptHash` may run in it. */
export function page(
  { title, style, scriptHash }: { title: string; style: string; scriptHash?: string },
  body: Html,
): string {
  const policy = scriptHash ? `${POLICY}; script-src 'sha256-${scriptHash}'` : POLICY;
  const whole = html`<html lang="en">
    <head>
      <meta charset="utf-8" />
      <meta http-equiv="Content-Security-Policy" content="${policy}" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      <title>${title}</title>
      ${new Html(`<style>${style}</style>`)}
    </head>
    <body>
      ${body}
    </body>
  </html>`;
  return `<!doctype html>\n${whole.markup}\n`;
}
