import { isAscii, isUtf8 } from "node:buffer";
import { InputError } from "../../../base/messages/input-error.js";
import { quoted } from "../../../base/messages/phrases.js";
import { codePages, encodingOf, unitBytes, UTF8, WESTERN } from "./encoding.js";
import { BytePass, type InputFile } from "./input-file.js";
import { afterLastLine, LF, LINE_END } from "./line-ends.js";
import { refuseBinary, refuseOtherFormats } from "./other-formats.js";
import { formatBytes, LIMITS } from "../table/limits.js";

// These two are tried on bytes, seen as Latin-1.
const UTF8_LETTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}/;
const OTHER_SCRIPT = /[\x80-\x9f\xa1-\xff]{4}/;

/**
 * One reading of a text file, as UTF-8 in blocks of whole lines. Only the last may lack a line end.
 * A block holds only until the next is asked for.
 */
export class TextPass implements AsyncIterable<Buffer> {
  readonly bytes: BytePass;
  /** Undefined while all has been ASCII. */
  encoding: string | undefined;
  /** A word as it was read, when the code page had to be assumed. */
  example: string | undefined;
  /** Whether the file starts with a byte-order mark, which is not handed over. */
  hasMark = false;

  /** `nextLine` tells the number of the first line that is yet to be handed over, for messages. */
  constructor(
    file: InputFile,
    private readonly given: string | undefined,
    private readonly nextLine: () => number,
  ) {
    this.bytes = new BytePass(file);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    let first = true;
    for await (const lines of this.wholeLines(this.decoded())) {
      const block = await this.checked(lines);
      yield first && block.toString("utf8", 0, 3) === "\ufeff" ? block.subarray(3) : block;
      first = false;
    }
  }

  /** Converts an encoding that is known from the start. */
  private async *decoded(): AsyncGenerator<Buffer> {
    let decoder: { write(bytes: Buffer): string; end(): string | undefined } | undefined;
    let first = true;
    for await (const chunk of this.bytes) {
      if (first) {
        first = false;
        refuseOtherFormats(this.bytes.file.path, chunk);
        this.hasMark = /^(efbbbf|fffe|(0000)?feff)/.test(chunk.toString("hex", 0, 4));
        const encoding = (this.encoding = encodingOf(chunk, this.given));
        if (unitBytes(encoding ?? UTF8) === 1) refuseBinary(this.bytes.file.path, chunk);
        if (encoding !== undefined && encoding !== UTF8) decoder = (await codePages()).getDecoder(encoding);
      }
      yield decoder ? Buffer.from(decoder.write(chunk)) : chunk;
    }
    if (decoder) yield Buffer.from(decoder.end() ?? "");
  }

  private async *wholeLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let rest: Buffer[] = [];
    let restBytes = 0;
    for await (const chunk of chunks) {
      const cut = afterLastLine(chunk);
      if (cut > 0) {
        // Only the line that spans two chunks is copied.
        const joined = restBytes === 0 ? 0 : chunk.indexOf(LF) + 1 || cut;
        if (joined > 0) yield Buffer.concat([...rest, chunk.subarray(0, joined)]);
        if (joined < cut) yield chunk.subarray(joined, cut);
        rest = [];
        restBytes = 0;
      }
      rest.push(Buffer.from(chunk.subarray(cut)));
      restBytes += chunk.length - cut;
      if (restBytes > LIMITS.rowBytes) {
        throw new InputError({
          file: this.bytes.file.path,
          line: this.nextLine(),
          problem: `The line is longer than the limit of ${formatBytes(LIMITS.rowBytes)}.`,
          remedy: "Check that this is the right file, and that it has line ends.",
        });
      }
    }
    if (restBytes > 0) yield Buffer.concat(rest);
  }

  /** Proves a block to be UTF-8, or else converts it from the Western code page if it looks like that. */
  private async checked(block: Buffer): Promise<Buffer> {
    if (isAscii(block)) return block;
    if (this.example === undefined && (this.encoding ?? UTF8) !== UTF8) {
      this.refuseLine(
        block,
        (line) => line.includes("\xef\xbf\xbd"),
        `The line is not valid ${this.encoding}.`,
      );
      return block;
    }
    if (this.example === undefined && isUtf8(block)) {
      this.encoding = UTF8;
      return block;
    }

    const isInvalid = (line: string): boolean => !isUtf8(Buffer.from(line, "latin1"));
    const bytes = block.toString("latin1");
    if (this.encoding === UTF8 || UTF8_LETTER.test(bytes)) {
      this.refuseLine(
        block,
        isInvalid,
        "The line is not valid UTF-8: the file is in another encoding, or in two.",
      );
      this.refuseLine(
        block,
        (line) => UTF8_LETTER.test(line),
        "The line is UTF-8, but earlier lines are not.",
      );
    }
    const text = (await codePages()).decode(block, WESTERN);
    if (text.includes("\ufffd") || OTHER_SCRIPT.test(bytes)) {
      this.refuseLine(block, isInvalid, `The line is neither UTF-8 nor Western European text in ${WESTERN}.`);
    }
    this.encoding = WESTERN;
    this.example ??= quoted(/\w{0,20}[^\0-\x7f][\p{L}\d]{0,20}/u.exec(text)?.[0] ?? "");
    return Buffer.from(text);
  }

  private refuseLine(block: Buffer, isBad: (bytes: string) => boolean, problem: string): void {
    const index = block.toString("latin1").split(LINE_END).findIndex(isBad);
    if (index < 0) return;
    throw new InputError({
      file: this.bytes.file.path,
      line: this.nextLine() + index,
      problem,
      remedy: "Save the file as UTF-8, or name its encoding with --encoding, such as windows-1251 or gbk.",
    });
  }
}
