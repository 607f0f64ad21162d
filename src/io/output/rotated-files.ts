// The files `STEM-GPS-DURATION.EXTENSION` of one sink, and which of them it may delete.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Context } from '../../core/element/context.js';
import { hiddenPath, partialPath, splitName, writeAtomically } from '../../core/files.js';
import type { Segment } from '../../core/time/segments.js';
import { firstWhere } from '../../dsp/arrays.js';

/** A file of the series, with the seconds in its name. */
export interface RotatedFile {
  readonly path: string;
  readonly start: number;
  readonly end: number;
}

const oldestFirst = (a: RotatedFile, b: RotatedFile): number => a.start - b.start || a.end - b.end;

export class RotatedFiles {
  private names: string[] | undefined;
  private listing: RotatedFile[] | undefined;
  private partials: RotatedFile[] | undefined;
  private hasKept = false;

  /** `path` is the name without its times. */
  constructor(
    private readonly path: string,
    private readonly context: Context,
  ) {}

  pathOf({ start, end }: Segment): string {
    const [stem, extension] = splitName(this.path);
    return join(dirname(this.path), `${stem}-${start.floor()}-${end.ceil() - start.floor()}${extension}`);
  }

  /** Those of `paths` that are named as files of the series, oldest first. They are taken to lie in its folder. */
  among(paths: Iterable<string>): RotatedFile[] {
    const [stem, extension] = splitName(this.path);
    const files = Array.from(paths, (path) => basename(path)).flatMap((name) => {
      if (!name.startsWith(`${stem}-`) || !name.endsWith(extension)) return [];
      const match = /^([-m]?[\d.]+)-([\d.]+)$/.exec(name.slice(stem.length + 1, name.length - extension.length));
      if (!match) return [];
      const start = Number(match[1].replace('m', '-'));
      return { path: join(dirname(this.path), name), start, end: start + Number(match[2]) };
    });
    return files.sort(oldestFirst);
  }

  /** The files that the folder held when this was first asked. */
  get earlier(): readonly RotatedFile[] {
    return (this.listing ??= this.among(this.earlierNames));
  }

  /** The folder may hold very many files, so it is listed only once. */
  private get earlierNames(): readonly string[] {
    const folder = dirname(this.path);
    return (this.names ??= existsSync(folder) ? readdirSync(folder) : []);
  }

  /**
   * The file `path` has been written. If the run is restored, the stopped one may have flushed a shorter file with the
   * same start after its checkpoint, which now goes. With `keep`, so do all but that many of the sink's own files.
   */
  add(path: string, keep?: number): void {
    const { journal, outputs } = this.context.run;
    const [added] = this.among([path]);
    if (!added) return;
    const earlier = outputs.isRestored ? this.earlier : [];
    const flushed = earlier[firstWhere(earlier.length, (at) => oldestFirst(earlier[at], added) >= 0) - 1];
    if (flushed?.start === added.start && !journal.files.has(flushed.path)) this.remove(flushed);

    if (keep) this.keepNewest(added, keep);
  }

  /** The partial files that a failed run left within the span of `path`, and with its start. */
  partialsOf(path: string): string[] {
    const [added] = this.among([path]);
    this.partials ??= this.among(
      this.earlierNames
        .filter((name) => name.includes('.partial'))
        .map((name) => name.replace(/\.partial(?!.*\.partial)/, '')),
    );
    return this.partials
      .filter(({ start, end }) => start === added?.start && end <= added.end)
      .map((file) => partialPath(file.path));
  }

  private remove({ path }: RotatedFile): void {
    if (!this.context.run.outputs.isInput(path)) rmSync(path, { recursive: true, force: true });
  }

  /** A hidden list beside the files says which spec's sink wrote which, so that no other file is ever deleted. */
  private keepNewest(added: RotatedFile, count: number): void {
    const { name, run } = this.context;
    const list = hiddenPath(this.path, `${run.outputs.authorOf(name)}.kept`);
    const listed = existsSync(list) ? readFileSync(list, 'utf8').split('\n') : [];
    // A checkpoint from before there were such lists names the files of its run.
    const isOwn = ([path, element]: [string, string]): boolean => element === name && dirname(path) === dirname(list);
    const restored = this.hasKept ? [] : [...run.journal.files].filter(isOwn).map(([path]) => basename(path));
    this.hasKept = true;
    const own = this.among(new Set([...listed, ...restored, basename(added.path)])).filter(({ path }) =>
      existsSync(path),
    );
    // Later files are those of a run over later times.
    const surplus = own.filter(({ start }) => start <= added.start).slice(0, -count);
    for (const file of surplus) this.remove(file);
    const left = own.slice(surplus.length);
    writeAtomically(list, left.map(({ path }) => `${basename(path)}\n`).join(''));
  }
}
