// Writes the JSON Schema of the configuration. After changing a key, run: npx tsx scripts/schema.ts
import { writeFileSync } from "node:fs";
import { format, resolveConfig } from "prettier";
import { configurationSchema } from "../src/files/configuration/json-schema.js";
import { packageFile } from "../src/files/output/package-files.js";

const filepath = packageFile("docs/herdvar.schema.json");
const style = await resolveConfig(filepath);
writeFileSync(filepath, await format(JSON.stringify(configurationSchema()), { ...style, filepath }));
