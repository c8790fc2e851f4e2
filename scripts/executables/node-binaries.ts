import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { NODE_VERSION, type Target } from "./targets.js";

const DOWNLOADS = "build/node";

/** The target's package of Node, checked. It is no devDependency, so that `npm ci` does not download it. */
export function nodeTarball({ nodePackage, integrity }: Target, folder = DOWNLOADS): string {
  const tarball = join(folder, `${nodePackage}-${NODE_VERSION}.tgz`);
  if (!existsSync(tarball)) {
    mkdirSync(folder, { recursive: true });
    const pack = ["pack", `${nodePackage}@${NODE_VERSION}`, "--pack-destination", folder, "--loglevel=error"];
    execFileSync("npm", pack, { stdio: ["ignore", "ignore", "inherit"] });
  }
  const found = `sha512-${createHash("sha512").update(readFileSync(tarball)).digest("base64")}`;
  if (found === integrity) return tarball;
  rmSync(tarball);
  throw new Error(`${tarball} had the checksum ${found}, not ${integrity}, and has been deleted.`);
}

export function fileIn(tarball: string, name: string): Buffer {
  return execFileSync("tar", ["-xzOf", tarball, `package/${name}`], { maxBuffer: Infinity });
}

/**
 * A Windows program without its signature, which would not match once herdvar is added. The signature ends the file,
 * and the fifth data directory gives its offset and size (Microsoft's "PE Format", for 64-bit programs).
 */
export function unsigned(program: Buffer): Buffer {
  const optionalHeader = program.readUInt32LE(0x3c) + 24;
  const directory = optionalHeader + 112 + 4 * 8;
  const [offset, size] = [program.readUInt32LE(directory), program.readUInt32LE(directory + 4)];
  if (offset + size !== program.length) throw new Error("Node for Windows does not end with a signature.");
  return Buffer.from(program.subarray(0, offset)).fill(0, directory, directory + 8);
}
