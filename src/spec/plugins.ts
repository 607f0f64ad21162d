// Elements of the user's own, from JavaScript modules that may lie anywhere.
import { readFileSync } from 'node:fs';
import { register } from 'node:module';
import { extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { AnyFactory } from '../core/element.js';
import { messageOf, UsageError } from '../core/errors.js';
import { fileError } from '../core/files.js';
import { packageFile } from '../dsp/package-file.js';
import { factoriesIn } from './registry.js';

// A plugin gets the strainflow that is running, whether none is installed beside it or another, whose classes would
// not be ours. It is an ES module even where npm's package.json says that `.js` files are not.
const HOOKS = `
const ours = ${JSON.stringify(pathToFileURL(packageFile('package.json')))};
export async function resolve(specifier, context, next) {
  if (/^strainflow($|\\/)/.test(specifier)) return next(specifier, { ...context, parentURL: ours });
  const found = await next(specifier, context);
  return specifier.endsWith('.js?plugin') ? { ...found, format: 'module' } : found;
}`;

let isHooked = false;

async function importPlugin(path: string): Promise<{ default?: unknown }> {
  try {
    readFileSync(path);
  } catch (error) {
    throw new UsageError(messageOf(fileError('read', path, error)), { cause: error });
  }
  if (!isHooked) register(`data:text/javascript,${encodeURIComponent(HOOKS)}`);
  isHooked = true;
  try {
    return (await import(`${pathToFileURL(resolve(path)).href}?plugin`)) as object;
  } catch (error) {
    const remedy =
      (error as NodeJS.ErrnoException).code === 'ERR_UNKNOWN_FILE_EXTENSION'
        ? `This Node does not run ${extname(path)} files. Give it JavaScript, in a .mjs file.`
        : error instanceof SyntaxError
          ? `${error.message}. 'node --check ${path}' finds a slip of syntax.`
          : messageOf(error);
    throw new UsageError(`Cannot load the plugin ${path}: ${remedy}`, { cause: error });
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
