// The rules for the shape of src/ that neither ESLint nor dependency-cruiser can check.
import { posix } from 'node:path';
import ts from 'typescript';

/** The text of each source file, by its path from the root of the project. */
export type Sources = ReadonlyMap<string, string>;

/** For each folder, the folders beside it that it imports, each with one import as an example. */
type FolderImports = Map<string, Map<string, string>>;

/** A sentence for each breach of the rules. */
export const structureFaults = (sources: Sources): string[] => [
  ...folderCycles(folderImportsOf(sources)),
  ...repeatedExports(sources),
];

/**
 * An import counts at the depth where the two paths part. There a folder's own files are one more
 * folder, `FOLDER/*`, so that a parent and its subfolder cannot import each other either.
 */
function folderImportsOf(sources: Sources): FolderImports {
  const imports: FolderImports = new Map();
  for (const [path, text] of sources) {
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (!fileName.startsWith('.')) continue;
      const target = posix.join(posix.dirname(path), fileName);
      const [from, to] = [folderSteps(path), folderSteps(target)];
      const depth = from.findIndex((step, index) => step !== to[index]) + 1;
      if (depth === 0) continue;
      const importer = from.slice(0, depth).join('/');
      const imported = imports.get(importer) ?? new Map<string, string>();
      imported.set(to.slice(0, depth).join('/'), `${path} imports ${fileName}`);
      imports.set(importer, imported);
    }
  }
  return imports;
}

const folderSteps = (path: string): string[] => [...posix.dirname(path).split('/'), '*'];

function folderCycles(imports: FolderImports): string[] {
  const faults: string[] = [];
  const visited = new Set<string>();
  const visit = (folder: string, trail: readonly { folder: string; example: string }[]): void => {
    const start = trail.findIndex((step) => step.folder === folder);
    if (start >= 0) {
      const cycle = trail.slice(start);
      const folders = [...cycle.map((step) => step.folder), folder].join(' -> ');
      const examples = cycle.map(({ example }) => example).join('; ');
      faults.push(`folders import each other: ${folders} (${examples})`);
    }
    if (visited.has(folder)) return;
    visited.add(folder);
    for (const [next, example] of imports.get(folder) ?? []) {
      visit(next, [...trail, { folder, example }]);
    }
  };
  for (const folder of imports.keys()) visit(folder, []);
  return faults;
}

/** The folder of every kind exports these, and the list of kinds finds them by name. */
const namesOfEveryKind = ['kind', 'view'];

function repeatedExports(sources: Sources): string[] {
  const declaredIn = new Map<string, Set<string>>();
  for (const [path, text] of sources) {
    // The compiler takes the generated names from the model.
    if (path.includes('/generated/')) continue;
    const { statements } = ts.createSourceFile(path, text, ts.ScriptTarget.Latest);
    for (const name of statements.flatMap(exportedNames)) {
      declaredIn.set(name, (declaredIn.get(name) ?? new Set<string>()).add(path));
    }
  }
  return [...declaredIn]
    .filter(([name, paths]) => paths.size > 1 && !namesOfEveryKind.includes(name))
    .map(([name, paths]) => `${name} is exported by ${[...paths].join(' and ')}: rename one`);
}

/** The names that a statement both declares and exports. A re-export declares nothing. */
function exportedNames(statement: ts.Statement): string[] {
  const modifiers = ts.canHaveModifiers(statement) ? ts.getModifiers(statement) : undefined;
  if (!modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)) return [];
  const declarations = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations
    : [statement as ts.DeclarationStatement];
  return declarations.flatMap(({ name }) => (name && ts.isIdentifier(name) ? name.text : []));
}
