// Node, strainflow, the plugins and their packages, packed for a machine that has none of them.
import { spawn } from 'node:child_process';
import { createWriteStream, existsSync, readFileSync, realpathSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { fileError, hiddenPath, publish } from '../../core/files.js';
import { packageFile } from '../../dsp/package-file.js';

type Manifest = Partial<Record<'dependencies' | 'optionalDependencies' | 'peerDependencies', object>> & {
  files?: string[];
};

const manifestIn = (folder: string): Manifest =>
  JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Manifest;

/** The first `name` that exists in a folder or above it. */
function nearest(folder: string, name: string): string | undefined {
  const path = join(folder, name);
  if (existsSync(path)) return path;
  return folder === dirname(folder) ? undefined : nearest(dirname(folder), name);
}

/** Adds a package as Node would find it from a folder. One that is not installed is optional, or for another system. */
function addPackage(name: string, from: string, paths: Set<string>): void {
  const manifest = nearest(from, join('node_modules', name, 'package.json'));
  if (!manifest) return;
  const real = realpathSync(dirname(manifest));
  const isNew = !paths.has(real);
  // Some package managers install links, so both ends are kept.
  paths.add(dirname(manifest)).add(real);
  if (isNew) addDependencies(real, paths);
}

function addDependencies(folder: string, paths: Set<string>): void {
  const { dependencies, optionalDependencies, peerDependencies } = manifestIn(folder);
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
    if (!name.startsWith('@types/')) addPackage(name, folder, paths);
  }
}

// A module or a file that a script names literally: after `from`, or in `import()`, `require()` or `new URL()`.
const REFERENCE = /\b(?:from|import|require|URL)\s*\(?\s*(['"])(.+?)\1/g;

/** Adds a plugin, and whatever it names literally. */
function addModule(path: string, paths: Set<string>): void {
  if (paths.has(path) || !existsSync(path) || !statSync(path).isFile()) return;
  paths.add(path);
  const real = realpathSync(path);
  if (real !== path) return addModule(real, paths);
  if (!/\.[cm]?[jt]s$/.test(path)) return;
  const folder = dirname(path);
  // It tells Node whether `.js` files are modules.
  const manifest = nearest(folder, 'package.json');
  if (manifest) paths.add(manifest);
  for (const [, , name] of readFileSync(path, 'utf8').matchAll(REFERENCE)) {
    const [bare] = /^(@[^/]+\/)?[^/]*/.exec(name) as RegExpExecArray;
    if (bare !== 'strainflow' && /^[@\w]/.test(bare)) addPackage(bare, folder, paths);
    for (const ending of name.startsWith('/') ? [] : ['', '.js', '.json', '/index.js'])
      addModule(resolve(folder, name + ending), paths);
  }
}

function programPaths(plugins: readonly string[]): string[] {
  const root = packageFile('.');
  const own = ['package.json', ...(manifestIn(root).files ?? [])].map(packageFile).filter((path) => existsSync(path));
  const paths = new Set([process.execPath, ...own]);
  addDependencies(root, paths);
  for (const plugin of plugins) addModule(plugin, paths);
  const all = [...paths];
  return all.filter((path) => !all.some((folder) => path.startsWith(folder + sep)));
}

/** Writes a `.tar.gz` in which each file has its absolute path, less the first slash. Gives its unpacked size in bytes. */
export async function packPrograms(path: string, plugins: readonly string[]): Promise<number> {
  const names = programPaths(plugins).map((one) => `.${one}\0`);
  const temporary = hiddenPath(path, String(process.pid));
  const tar = spawn('tar', ['-cf', '-', '-C', '/', '--null', '-T', '-']);
  const ended = new Promise<unknown>((done) => tar.on('error', done).on('close', done));
  // If tar ends early, its exit tells why.
  tar.stdin.on('error', () => undefined).end(names.join(''));
  const gzip = createGzip({ level: 1, chunkSize: 2 ** 20 });
  try {
    const written = pipeline(tar.stdout, gzip, createWriteStream(temporary));
    const [outcome, said] = await Promise.all([ended, text(tar.stderr), written]);
    if (outcome !== 0) {
      const reason = said.trim() || messageOf(outcome);
      throw new StrainflowError(
        `Cannot pack strainflow for the jobs: ${reason}. Check that tar is installed and works.`,
      );
    }
    publish(temporary, path);
    return gzip.bytesWritten;
  } catch (error) {
    throw fileError('write', path, error);
  } finally {
    rmSync(temporary, { force: true });
  }
}
