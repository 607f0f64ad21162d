// The datasets of a file, with those that its soft and external links lead to.
import { existsSync } from 'node:fs';
import { basename, dirname, posix, resolve } from 'node:path';
import type { File } from 'h5wasm/node';
import { joinPath, splitPath } from '../support/arrays/store.js';
import { openToRead } from './access.js';
import { type Library, withoutUnwinding } from './library.js';

export interface Listing {
  /** Of the datasets, and of empty groups. */
  readonly paths: string[];
  /** Those of them that are reached through a link, and so may lie in another file. */
  readonly linked: Set<string>;
  /** Each link that leads nowhere, with its target. */
  readonly broken: string[];
}

export function listingOf(library: Library, { file_id: id, filename }: File): Listing {
  const { Module } = library;
  const listing: Listing = { paths: [], linked: new Set(), broken: [] };
  // Each group is entered once, which ends any circle of links.
  const entered = new Set([`${filename}:/`]);
  const typeAt = (path: string): number | undefined => {
    try {
      return withoutUnwinding(library, () => Module.get_type(id, `/${path}`));
    } catch {
      return undefined;
    }
  };

  /** `holder` is the file in which the group lies. */
  function visit(group: string, holder: string): void {
    const all = Module.get_names(id, `/${group}`, true).map((name) => joinPath(group, name));
    const groups = new Set(all.map((path) => splitPath(path)[0]));
    for (const path of all.filter((one) => !groups.has(one))) {
      const soft = Module.get_symbolic_link(id, `/${path}`) as string | null;
      const external: { filename?: string; obj_path?: string } = Module.get_external_link(id, `/${path}`);
      const target = soft ?? external.obj_path;
      const type = target === undefined ? Module.H5G_DATASET : typeAt(path);
      if (type === Module.H5G_DATASET) {
        listing.paths.push(path);
        if (target !== undefined || group !== '') listing.linked.add(path);
      } else if (type === Module.H5G_GROUP) {
        const file = external.filename ? resolve(dirname(holder), external.filename) : holder;
        const key = `${file}:${target}`;
        // What lies in the first file is listed under its own name.
        if (file === filename || entered.has(key)) continue;
        entered.add(key);
        visit(path, file);
      } else if (type !== Module.H5G_TYPE) {
        listing.broken.push(`${path} (to ${target}${external.filename ? ` in ${external.filename}` : ''})`);
      }
    }
  }

  visit('', filename);
  return listing;
}

/** Follows links to where an object lies. Through an external link the library would look for texts in the wrong file. */
export class LinkedFiles {
  private readonly files = new Map<string, File>();

  constructor(private readonly library: Library) {}

  /** The file that holds the object at `path`, and its path there. The links on the way must not form a circle. */
  locate(file: File, path: string): [File, string] {
    const { Module } = this.library;
    let reached = '/';
    for (const name of path.split('/').filter(Boolean)) {
      const next = posix.join(reached, name);
      const soft = Module.get_symbolic_link(file.file_id, next) as string | null;
      const external: { filename?: string; obj_path?: string } = Module.get_external_link(file.file_id, next);
      if (external.filename) [file, reached] = this.locate(this.open(file, external.filename), external.obj_path!);
      else if (soft !== null) [file, reached] = this.locate(file, posix.resolve(reached, soft));
      else reached = next;
    }
    return [file, reached];
  }

  close(): void {
    for (const file of this.files.values()) file.close();
  }

  /** HDF5 also looks beside the linking file, and in the working folder. */
  private open({ filename }: File, name: string): File {
    const folder = dirname(filename);
    const path = [resolve(folder, name), resolve(folder, basename(name))].find(existsSync) ?? resolve(name);
    if (!this.files.has(path)) this.files.set(path, openToRead(this.library, path));
    return this.files.get(path)!;
  }
}
