// Downloads, kept on disk. A file enters the cache only when it is whole and opens.
import { createHash, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { type FileHandle, mkdir, open, readFile, rename, rm, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join, posix, resolve } from 'node:path';
import type { SingleBar } from 'cli-progress';
import { z } from 'zod';
import { inputPath } from '../../core/element/options.js';
import { messageOf } from '../../core/errors.js';
import { fileError, writeAtomically } from '../../core/files.js';
import { rounded } from '../../core/text.js';
import { openFile } from '../../formats/registry.js';
import { TransientError, type Reply, type Server } from './http.js';

// Milliseconds for which a saved listing is used without asking again.
const FRESH = 86400e3;
const LISTING = 'listing.json';

export const cacheOptions = {
  cache: inputPath(
    z.string().min(1).describe('The folder for downloads. Default: $STRAINFLOW_CACHE, or ~/.cache/strainflow.'),
  ).optional(),
};

function defaultFolder({ STRAINFLOW_CACHE, XDG_CACHE_HOME } = process.env): string {
  return STRAINFLOW_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'strainflow');
}

async function progressBar(name: string): Promise<SingleBar> {
  const { SingleBar } = await import('cli-progress');
  const format = `{bar} {percentage}% | {value} of {total} MB | ${name}`;
  const style = { barCompleteChar: '█', barIncompleteChar: '░', barsize: 20 };
  return new SingleBar({ format, clearOnComplete: true, gracefulExit: false, ...style });
}

export class Cache {
  private readonly folder: string;

  constructor(
    readonly server: Server,
    folder = defaultFolder(),
  ) {
    this.folder = resolve(folder);
  }

  /** A listing that is on the disk, and whether it was saved within a day. */
  async saved<Value>(
    url: URL,
    parse: (page: unknown) => Value,
  ): Promise<{ pages: Value[]; isFresh: boolean } | undefined> {
    const path = this.pathOf(url, LISTING);
    try {
      const pages = (JSON.parse(await readFile(path, 'utf8')) as unknown[]).map(parse);
      return { pages, isFresh: Date.now() - (await stat(path)).mtimeMs < FRESH };
    } catch {
      return undefined;
    }
  }

  /** `Server.pages`, from the disk if they were saved within a day, or if the server cannot be reached. */
  async pages<Value>(url: URL, parse: (page: unknown) => Value): Promise<Value[]> {
    const saved = await this.saved(url, parse);
    if (saved?.isFresh) return saved.pages;
    try {
      const pages = await this.server.pages(url);
      const parsed = pages.map(parse);
      this.save(this.pathOf(url, LISTING), JSON.stringify(pages));
      return parsed;
    } catch (error) {
      if (!saved || !(error instanceof TransientError)) throw error;
      this.warnOfOldListings();
      return saved.pages;
    }
  }

  warnOfOldListings(): void {
    this.server.context.warn(`${this.server.base.origin} cannot be reached, so its earlier listings are used.`);
  }

  /** The path of a data file, which is downloaded unless it is there already. */
  async file(url: URL): Promise<string> {
    const safeName = posix.basename(url.pathname).replace(/[^\w.-]|^\./g, '_');
    const name = safeName.slice(-200) || 'file';
    const path = this.pathOf(url, name);
    if (existsSync(path)) return path;
    // Shards may fetch one file at once, so each has a partial file of its own.
    const partial = join(dirname(path), `.${randomUUID()}-${name}`);
    const { context } = this.server;
    const bar = context.run.logger && process.stderr.isTTY ? await progressBar(name) : undefined;
    context.log('info', `Downloading ${url.href}`);
    try {
      await mkdir(dirname(path), { recursive: true });
      const file = await open(partial, 'a');
      await this.download(url, file, partial, bar).finally(() => file.close());
      await rename(partial, path);
      return path;
    } catch (error) {
      throw fileError('write', path, error);
    } finally {
      bar?.stop();
      await rm(partial, { force: true }).catch(() => undefined);
    }
  }

  /** After a broken connection it requests only the rest of the file. */
  private download(url: URL, file: FileHandle, path: string, bar?: SingleBar): Promise<void> {
    let size = 0;
    let version: string | null = null;
    const restart = (): Promise<void> => file.truncate((size = 0));
    const read = async ({ status, headers, body }: Reply): Promise<void> => {
      const isRest = status === 206 && headers.get('content-range')?.startsWith(`bytes ${size}-`);
      if (!isRest) await restart();
      if (!isRest && status === 206) throw new TransientError('it sent the wrong part of the file');
      version = headers.get('etag') ?? headers.get('last-modified');
      const total = size + Number(headers.get('content-length') ?? 0);
      for await (const chunk of body) {
        await file.appendFile(chunk);
        size += chunk.length;
        if (bar && !bar.isActive && total > 0) bar.start(Math.ceil(total / 1e6), 0);
        bar?.update(Math.floor(size / 1e6));
      }
      await file.sync();
      try {
        (await openFile(path, { format: /\.gwf$/.test(path) ? 'gwf' : 'hdf5' })).close?.();
      } catch (error) {
        const problem = `the ${rounded(size / 1e6)} MB that it sent do not open (${messageOf(error).replaceAll(path, 'the file')})`;
        await restart();
        throw new TransientError(problem);
      }
    };
    return this.server.get(url, read, () => ({
      'accept-encoding': 'identity',
      ...(size > 0 && { range: `bytes=${size}-`, ...(version && { 'if-range': version }) }),
    }));
  }

  /** A failure is only logged, because a shared cache may be read-only. */
  private save(path: string, text: string): void {
    try {
      writeAtomically(path, text);
    } catch (error) {
      this.server.context.log('debug', messageOf(error));
    }
  }

  /** Releases reuse file names, so each address has a folder of its own. */
  private pathOf(url: URL, name: string): string {
    return join(this.folder, createHash('sha256').update(url.href).digest('hex').slice(0, 16), name);
  }
}
