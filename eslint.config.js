import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", "demo-results", "coverage", "build"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ["{src,assembly,scripts,bench,study}/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      eqeqeq: "error",
    },
  },
  {
    files: ["**/*.cjs"],
    languageOptions: { sourceType: "commonjs" },
    rules: { "@typescript-eslint/no-require-imports": "off" },
  },
  // AssemblyScript has 64-bit integers.
  { files: ["assembly/*.ts"], rules: { "no-loss-of-precision": "off" } },
);
