// Compiling the large chunk is a third of the start-up. Node 20 takes V8's saved bytecode for a script but not for a
// module, so the chunk's code moves into a script, and the module that is left runs that.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseAst } from 'rolldown/parseAst';

const MODULE = new URL('../dist/chunks/core.js', import.meta.url);

// Any other release of Node finds no bytecode, and compiles the script as usual. So does V8 if its flags differ.
const LOADER = `
import * as $fs from 'node:fs';
import { Script as $Script } from 'node:vm';
import { isMainThread as $isMain } from 'node:worker_threads';
const $file = new URL('core-script.js', import.meta.url);
export const $cacheOf = (thread) => new URL(\`\${thread}-\${process.version}-\${process.arch}.cache\`, import.meta.url);
const $cacheFile = $cacheOf($isMain ? 'main' : 'worker');
export const $script = new $Script($fs.readFileSync($file).toString(), {
  filename: $file.href,
  cachedData: $fs.existsSync($cacheFile) ? $fs.readFileSync($cacheFile) : undefined,
});`;

/** Lists, as `[start, end, text]`, what replaces the uses of `import()` and `import.meta`, which only a module has. */
function findModuleSyntax(node, edits) {
  if (node.type === 'ImportExpression') edits.push([node.start, node.start + 'import'.length, '$import']);
  if (node.type === 'MetaProperty' && node.meta.name === 'import') edits.push([node.start, node.end, '$meta']);
  for (const child of Object.values(node)) if (child && typeof child === 'object') findModuleSyntax(child, edits);
  return edits;
}

function splitChunk() {
  const code = readFileSync(MODULE, 'utf8');
  const { body } = parseAst(code);
  const imports = body.filter(({ type }) => type === 'ImportDeclaration');
  const exports = body.filter(({ type }) => type === 'ExportNamedDeclaration');
  const namesIn = (nodes) => [...new Set(nodes.flatMap(({ specifiers }) => specifiers.map(({ local }) => local.name)))];
  const textOf = (nodes) => nodes.map(({ start, end }) => code.slice(start, end)).join('\n');
  const taken = namesIn(imports);
  const given = namesIn(exports);
  const changing = body.flatMap(({ kind, declarations }) => (kind === 'let' ? declarations : []));
  const live = changing.find(({ id }) => given.includes(id.name));
  if (live) throw new Error(`Other chunks would not see '${live.id.name}' change. Export a function that gives it.`);

  const removals = [...imports, ...exports].map(({ start, end }) => [start, end, '']);
  let script = code;
  for (const [start, end, text] of findModuleSyntax(body, removals).sort((a, b) => b[0] - a[0]))
    script = script.slice(0, start) + text + script.slice(end);
  const wrapped = `(function ($import, $meta, ${taken}) { 'use strict';${script}\nreturn { ${given} };\n})`;
  writeFileSync(new URL('core-script.js', MODULE), wrapped);
  const run = `const { ${given} } = $script.runInThisContext()((path) => import(path), import.meta, ${taken});`;
  writeFileSync(MODULE, [textOf(imports), LOADER, run, textOf(exports)].join('\n'));
}

export async function cacheCode() {
  splitChunk();
  // Functions are compiled as they are first called, so a spec is loaded before the bytecode is saved.
  const { loadSpec } = await import('../dist/index.js');
  loadSpec('demo');
  const { $script, $cacheOf } = await import(MODULE);
  writeFileSync($cacheOf('main'), $script.createCachedData());
  // Bytecode is stamped with V8's flags.
  (await import('../dist/chunks/v8-flags.js')).setWorkerFlags();
  writeFileSync($cacheOf('worker'), $script.createCachedData());
}
