import { blGarch } from "./bl-garch.js";
import { egarch } from "./egarch.js";
import { arch, garch } from "./garch.js";
import { igarch } from "./igarch.js";

export const FAMILY_TABLE = { garch, arch, igarch, egarch, "bl-garch": blGarch };

export type FamilyName = keyof typeof FAMILY_TABLE;

export const FAMILY_NAMES = Object.keys(FAMILY_TABLE) as FamilyName[];
