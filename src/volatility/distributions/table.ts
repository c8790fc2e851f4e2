import { DISTRIBUTIONS } from "../../base/settings/table.js";
import { ged } from "./ged.js";
import { normal } from "./normal.js";
import { student } from "./student.js";

export const DISTRIBUTION_TABLE = { normal, t: student, ged };

export type DistributionName = (typeof DISTRIBUTIONS)[number];

export const DISTRIBUTION_NAMES: DistributionName[] = [...DISTRIBUTIONS];
