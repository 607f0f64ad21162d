// One file of the `write` sink, while it is being written.
import { rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Context } from '../../core/element/context.js';
import { messageOf, StrainflowError } from '../../core/errors.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import type { Format, Value } from '../../formats/format.js';
import { jsonLinesOf } from '../../formats/json/lines.js';
import { openSpool, SPOOL_SIGNATURE, SpoolBlock } from '../../formats/spool/spool.js';
import { freeName } from '../../formats/support/arrays/store.js';
import { Table } from '../../series/table.js';
import { IN_NO_FILE } from '../files/file-channels.js';
import { isValue, saveContent } from '../write.js';
import { GrowingFile } from './growing-file.js';

/** What a checkpoint keeps of a draft. */
export interface DraftState {
  /** Bytes that are safely on the disk. */
  size: number;
  /** The newest record of each kind and channel, other than tables. */
  latest: Map<string, TimedRecord>;
}

export interface Draft {
  add(frame: Frame): void;
  sync(): void;
  /** Writes the final file. Returns false if there was nothing to write. */
  finish(path: string): Promise<boolean> | boolean;
  /** `isNeeded` if a checkpoint may still go back to it. */
  close(isNeeded: boolean): void;
}

// Bytes that wait in memory, so that a channel's samples lie together in the spool.
const BLOCK = 2 ** 24;

export function spoolPath(path: string): string {
  return join(dirname(path), `.${basename(path)}.spool`);
}

/** A channel's first record takes its name, so the order must not depend on arrival. Spectra come first. */
function byKind(...pair: [TimedRecord, TimedRecord]): number {
  const [a, b] = pair.map(({ kind }) => (kind === 'spectrum' ? '' : kind));
  return Number(a > b) - Number(a < b);
}

export class SpooledDraft implements Draft {
  private readonly file: GrowingFile;
  private block = new SpoolBlock();
  private keepsSpool = false;

  constructor(
    path: string,
    private readonly state: DraftState,
    private readonly context: Context,
    private readonly options: { format: Format; trim: boolean },
  ) {
    this.file = new GrowingFile(spoolPath(path), state.size, path);
  }

  add(frame: Frame): void {
    this.block.add(frame);
    for (const record of frame.records) {
      if (record.value instanceof Table) continue;
      if (isValue(record.value)) this.state.latest.set(`${record.kind} ${record.channel ?? ''}`, record);
      else this.context.warn(`Records of the kind '${record.kind}' cannot be written, and are left out.`);
    }
    if (this.block.size >= BLOCK) this.flush();
  }

  sync(): void {
    this.flush();
    this.file.sync();
  }

  async finish(path: string): Promise<boolean> {
    const { state, options, context, file } = this;
    this.flush();
    const spooled = openSpool(file.path, (reason) => options.trim && reason === IN_NO_FILE);
    try {
      const values = new Map(spooled.values);
      const taken = new Set(values.keys());
      for (const { kind, channel = '', value } of [...state.latest.values()].sort(byKind)) {
        const name = taken.has(channel) ? `${channel}.${kind}`.replace(/^\./, '') : channel;
        values.set(freeName(name, taken), value as Value);
      }
      if (spooled.channels.length + values.size === 0) return false;
      await saveContent(options.format, { ...spooled, values }, { path, warn: (message) => context.warn(message) });
      return true;
    } catch (error) {
      // A live or long run cannot simply be repeated, so its spool is kept.
      this.keepsSpool = context.run.live || file.size > 4 * BLOCK;
      if (!this.keepsSpool || !(error instanceof StrainflowError)) throw error;
      throw new StrainflowError(`${messageOf(error)} The samples are kept in ${file.path}, which convert reads.`, {
        cause: error,
      });
    } finally {
      spooled.close?.();
    }
  }

  close(isNeeded: boolean): void {
    this.file.close();
    if (!isNeeded && !this.keepsSpool) rmSync(this.file.path, { force: true });
  }

  private flush(): void {
    const { file, block } = this;
    if (file.size === 0) file.append([Buffer.from(SPOOL_SIGNATURE)]);
    if (!block.isEmpty) file.append(block.encode());
    this.block = new SpoolBlock();
    this.state.size = file.size;
  }
}

/** JSON Lines are read while they grow, so each row goes straight to the file itself. */
export class LinesDraft implements Draft {
  private readonly file: GrowingFile;
  private readonly seen = { tables: false, other: false };

  constructor(
    path: string,
    private readonly state: DraftState,
    private readonly context: Context,
  ) {
    this.file = new GrowingFile(path, state.size);
  }

  add({ channels, records }: Frame): void {
    this.seen.other ||= channels.size > 0;
    for (const { channel = '', value } of records) {
      this.seen[value instanceof Table ? 'tables' : 'other'] = true;
      if (value instanceof Table && value.length > 0) this.file.append([Buffer.from(jsonLinesOf(value, channel))]);
    }
    this.state.size = this.file.size;
  }

  sync(): void {
    this.file.sync();
  }

  finish(): boolean {
    this.sync();
    if (this.seen.other && !this.seen.tables && this.file.size === 0) {
      this.context.warn(
        'JSON Lines holds the rows of tables, and none came. Write .json for series, spectra and results.',
      );
    }
    return true;
  }

  close(): void {
    this.file.close();
  }
}
