// Elements of the user's own, from JavaScript modules that may lie anywhere.
import { readFileSync } from 'node:fs';
import { register } from 'node:module';
import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { AnyFactory } from '../core/element/element.js';
import { messageOf, UsageError } from '../core/errors.js';
import { fileError } from '../core/files.js';
import { packageFile } from '../dsp/package-file.js';
import { factoriesIn } from './registry.js';

// A plugin always imports the running strainflow, because the classes of another copy would fail `instanceof`. It also
// gets our zod and RxJS if it has none of its own.
const HOOKS = `
const ours = { parentURL: ${JSON.stringify(pathToFileURL(packageFile('package.json')))} };
export async function resolve(specifier, context, next) {
  const fromOurs = () => next(specifier, { ...context, ...ours });
  const [name] = specifier.split('/');
  if (name === 'strainflow') return fromOurs();
  if (name === 'zod' || name === 'rxjs') return next(specifier, context).catch(fromOurs);
  const found = await next(specifier, context);
  return specifier.endsWith('?module') ? { ...found, format: 'module' } : found;
}`;

let isHooked = false;

function explain(error: unknown, path: string): string {
  const { code, stack = '' } = error as NodeJS.ErrnoException;
  const message = messageOf(error).split('\n')[0];
  if (code === 'ERR_UNKNOWN_FILE_EXTENSION')
    return `This Node does not run ${extname(path)} files. Give it JavaScript, in a .mjs file.`;
  if (code === 'MODULE_NOT_FOUND') return `${message}. Write import in place of require.`;
  const line = /^[^:]*:(\d+)/.exec(stack.split(pathToFileURL(path).href)[1] ?? '')?.[1];
  if (line) return `line ${line}: ${message}`;
  // Node does not say where a module's syntax is wrong.
  return error instanceof SyntaxError ? `${message}. 'node --check ${path}' gives the line.` : message;
}

async function importPlugin(path: string): Promise<{ default?: unknown }> {
  let source: string;
  try {
    source = readFileSync(path, 'utf8');
  } catch (error) {
    throw new UsageError(messageOf(fileError('read', path, error)), { cause: error });
  }
  if (!isHooked) register(`data:text/javascript,${encodeURIComponent(HOOKS)}`);
  isHooked = true;
  // The package.json that `npm init` writes says that `.js` files are not modules.
  const query = extname(path) === '.js' && /^(import|export)\b/m.test(source) ? '?module' : '';
  try {
    return (await import(pathToFileURL(path).href + query)) as object;
  } catch (error) {
    throw new UsageError(`Cannot load the plugin ${path}: ${explain(error, path)}`, { cause: error });
  }
}

/** The elements that some JavaScript modules export. */
export async function loadPlugins(paths: readonly string[] = []): Promise<AnyFactory[]> {
  const factories: AnyFactory[] = [];
  for (const path of paths) {
    const module = await importPlugin(path);
    const found = factoriesIn({ ...module, ...(module.default as object) });
    if (found.length === 0) {
      throw new UsageError(
        `The plugin ${path} exports no element. Export what defineSource, defineTransform or defineSink gives.`,
      );
    }
    factories.push(...found);
  }
  return factories;
}
