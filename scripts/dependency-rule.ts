// The rule: `dependencies` holds the project's required libraries, the packages that dist/ loads at run time, and
// those whose types dist/index.d.ts needs. Any other package, even one that is bundled, is a devDependency.
import { isBuiltin } from "node:module";

const REQUIRED = ["commander", "csv-parse", "mathjs", "ndarray"];

export interface Manifest {
  readonly dependencies: Readonly<Record<string, string>>;
  readonly devDependencies: Readonly<Record<string, string>>;
}

export interface Lock {
  readonly packages: Readonly<Record<string, { readonly resolved?: string }>>;
}

/** The paths in import statements, such as `csv-parse/sync`. */
export interface Imports {
  readonly inSource: readonly string[];
  readonly atRunTime: readonly string[];
  readonly forTypes: readonly string[];
}

export function dependencyFaults(manifest: Manifest, { inSource, atRunTime, forTypes }: Imports): string[] {
  const listed = Object.keys(manifest.dependencies);
  const declared = [...listed, ...Object.keys(manifest.devDependencies)];
  const typesOf = (name: string): string => {
    const separate = `@types/${name.replace(/^@(.*)\//, "$1__")}`;
    return declared.includes(separate) ? separate : name;
  };
  const needed = [...new Set([...REQUIRED, ...packagesOf(atRunTime), ...packagesOf(forTypes).map(typesOf)])];
  const without = (names: string[], others: string[]): string[] =>
    names.filter((name) => !others.includes(name));
  return [
    ...without(needed, listed).map((name) => `${name} must be in dependencies.`),
    ...without(listed, needed).map(
      (name) => `${name} must be in devDependencies, since users do not need it.`,
    ),
    ...without(packagesOf(inSource), declared).map(
      (name) => `${name} is imported but is not in package.json.`,
    ),
  ];
}

/** An address in the lock file would send everyone to the registry of whoever last changed it. */
export function lockFaults({ packages }: Lock): string[] {
  return Object.entries(packages)
    .filter(([, { resolved }]) => resolved !== undefined)
    .map(
      ([path]) =>
        `package-lock.json gives an address for ${path}. Run npm install with the project's .npmrc.`,
    );
}

function packagesOf(paths: readonly string[]): string[] {
  const names = paths
    .filter((path) => !isBuiltin(path))
    .flatMap((path) => /^(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  return [...new Set(names)];
}
