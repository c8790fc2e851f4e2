import { ged } from "./ged.js";
import { normal } from "./normal.js";
import { student } from "./student.js";

export const DISTRIBUTION_TABLE = { normal, t: student, ged };

export type DistributionName = keyof typeof DISTRIBUTION_TABLE;

export const DISTRIBUTION_NAMES = Object.keys(DISTRIBUTION_TABLE) as DistributionName[];
