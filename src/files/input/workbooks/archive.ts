import { StringDecoder } from "node:string_decoder";
import { createInflateRaw } from "node:zlib";
import { Parser } from "saxen";
import { fromBufferPromise, type Entry, type ZipFile } from "yauzl";
import { InputError } from "../../../base/messages/input-error.js";
import { formatBytes, LIMITS } from "../table/limits.js";

const DEFLATE = 8;

/** An attribute of the element that has just opened, by its whole name, or by "*:id" whatever its prefix. */
export type Attribute = (name: string) => string | undefined;

/** What is done with the XML of one part. Elements are named without their prefixes. */
export interface XmlReader {
  open(name: string, attribute: Attribute): void;
  close?(name: string): void;
  text?(text: string): void;
  /** Whether the rest of the part can be left unread. */
  isDone?(): boolean;
}

/** The zip archive that an xlsx or ods workbook is. Its parts are streamed, since a sheet's XML can take gigabytes. */
export class Archive {
  private constructor(
    readonly path: string,
    private readonly bytes: Buffer,
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  static async open(path: string, bytes: Buffer): Promise<Archive> {
    const zip = await fromBufferPromise(bytes, { lazyEntries: true, validateEntrySizes: false });
    const entries = new Map<string, Entry>();
    for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
    return new Archive(path, bytes, zip, entries);
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  /** `limit` is on the part's size when unpacked. */
  async read(part: string, reader: XmlReader, limit = LIMITS.wholeBytes): Promise<void> {
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw new Error(`${part} is missing`);
    if (entry.uncompressedSize > limit) {
      throw new InputError({
        file: this.path,
        problem: `A part of the workbook unpacks to more than the limit of ${formatBytes(limit)}.`,
        remedy: "Save a table of this size as a CSV file.",
      });
    }
    let sinceTag = 0;
    const parser = parserFor(reader, () => (sinceTag = 0));
    const decoder = new StringDecoder("utf8");
    let size = 0;
    for await (const chunk of await this.unpacked(entry)) {
      size += chunk.length;
      sinceTag += chunk.length;
      if (size > entry.uncompressedSize) break;
      // The parser goes over unfinished text again with every chunk.
      if (sinceTag > LIMITS.rowBytes) throw new Error(`${part} has a text without an end`);
      parser.write(decoder.write(chunk));
      if (reader.isDone?.()) return;
    }
    if (size !== entry.uncompressedSize) throw new Error(`${part} has the wrong size`);
    parser.end();
  }

  /** In larger chunks than yauzl's own streams give. */
  private async unpacked(entry: Entry): Promise<AsyncIterable<Buffer>> {
    if (entry.compressionMethod !== DEFLATE || entry.isEncrypted())
      return this.zip.openReadStreamPromise(entry);
    const { fileDataStart } = await this.zip.readLocalFileHeaderPromise(entry, { minimal: true });
    return createInflateRaw({ chunkSize: 1 << 18 }).end(
      this.bytes.subarray(fileDataStart, fileDataStart + entry.compressedSize),
    );
  }
}

function parserFor(reader: XmlReader, onTag: () => void): Parser {
  const local = (name: string): string => name.slice(name.indexOf(":") + 1);
  // One function serves every element, since a full sheet has ten million.
  let attributes: () => Partial<Record<string, string>>;
  let decodeValue: (text: string) => string;
  const attribute: Attribute = (key) => {
    const all = attributes();
    const value =
      all[key[0] === "*" ? (Object.keys(all).find((other) => other.endsWith(key.slice(1))) ?? key) : key];
    return value?.includes("&") ? decodeValue(withWideCharacters(value)) : value;
  };
  return new Parser()
    .on("error", (error) => {
      throw error;
    })
    .on("openTag", (name, getAttributes, decode) => {
      onTag();
      attributes = getAttributes;
      decodeValue = decode;
      reader.open(local(name), attribute);
    })
    .on("closeTag", (name) => reader.close?.(local(name)))
    .on("text", (text, decode) => reader.text?.(decode(withWideCharacters(text))))
    .on("cdata", (text) => reader.text?.(text));
}

/** saxen would cut a character beyond U+FFFF, such as a rare Chinese one, to 16 bits. */
function withWideCharacters(text: string): string {
  if (!text.includes("&#")) return text;
  return text.replace(/&#(\d{5,7}|x[\da-f]{5,6});/gi, (_, code: string) =>
    String.fromCodePoint(Number(`0${code}`)),
  );
}
