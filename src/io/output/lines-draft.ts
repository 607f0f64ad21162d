// JSON Lines are read while they grow, so each row goes straight to the disk.
import { copyFileSync, existsSync, rmSync } from 'node:fs';
import type { Context } from '../../core/element/context.js';
import { sizeOf, writeThrough } from '../../core/files.js';
import type { Frame } from '../../core/stream/frame.js';
import { jsonLinesOf } from '../../formats/json/lines.js';
import { ByteFile } from '../../formats/support/bytes.js';
import { appendTo } from '../../formats/support/content.js';
import { Table } from '../../series/table.js';
import { type Draft, type DraftOptions, type DraftState, fullerFileStays, spoolPath } from './draft.js';
import { GrowingFile } from './growing-file.js';

// Bytes at the end of a file whose rows are recognised if they come again.
const MAX_RECOGNISED = 2 ** 25;

export class LinesDraft implements Draft {
  private readonly file: GrowingFile;
  private readonly seen = { tables: false, other: false };
  /** The rows that an earlier run wrote beyond the checkpoint, each with where its copies end. */
  private readonly written = new Map<string, number[]>();
  private isMoved = false;

  constructor(
    private readonly path: string,
    private readonly state: DraftState,
    private readonly context: Context,
    private readonly options: DraftOptions,
  ) {
    const { live } = context.run;
    // On recorded data an earlier file is replaced, but only once the new one is whole.
    const growsAside = state.size > 0 ? existsSync(spoolPath(path)) : !live && sizeOf(path) > 0;
    const growing = growsAside ? spoolPath(path) : path;
    const keepsRows = state.size > 0 ? !options.wasFlushed : live;
    const size = keepsRows ? Math.max(sizeOf(growing), state.size) : state.size;
    this.file = new GrowingFile(growing, this.recognise(growing, state.unmatched ?? state.size, size), path);
    state.size = this.file.size;
  }

  add({ channels, records }: Frame): void {
    this.seen.other ||= channels.size > 0;
    for (const { channel = '', value } of records) {
      this.seen[value instanceof Table ? 'tables' : 'other'] = true;
      if (value instanceof Table && value.length > 0) this.append(jsonLinesOf(value, channel));
    }
    this.state.size = this.file.size;
  }

  sync(): void {
    this.file.sync();
  }

  finish(wanted: string): string {
    const { file, context, seen } = this;
    this.sync();
    if (seen.other && !seen.tables && file.size === 0) {
      context.warn('JSON Lines holds the rows of tables, and none came. Write .json for series, spectra and results.');
    }
    // A monitor's log always goes on under its own name, and a file that grew in its place has replaced no other.
    const stays = context.run.live || (file.path === wanted && !context.run.outputs.hasFailedFor(context.name));
    const path = stays ? wanted : context.resultPath(wanted);
    this.isMoved = path !== file.path;
    if (this.options.keepsFuller && sizeOf(path) > file.size) context.warn(fullerFileStays(path));
    else if (this.isMoved) writeThrough(path, (temporary) => copyFileSync(file.path, temporary), true);
    return path;
  }

  close(isNeeded: boolean): void {
    this.file.close();
    if (!isNeeded && (this.isMoved || this.file.path !== this.path)) rmSync(this.file.path, { force: true });
  }

  /** Notes the rows in bytes `from` up to `to`, and gives the end of the last whole one, as a kill may cut a row. */
  private recognise(path: string, from: number, to: number): number {
    if (from >= to || sizeOf(path) < to) return to;
    let end = Math.max(from, to - MAX_RECOGNISED);
    this.state.unmatched = end;
    const file = new ByteFile(path);
    const bytes = file.bytes(end, to - end);
    file.close();
    for (const row of bytes.toString('latin1').split('\n').slice(0, -1)) {
      end += row.length + 1;
      appendTo(this.written, row, end);
    }
    return Math.max(end, this.state.size);
  }

  private append(lines: string): void {
    const { state, written } = this;
    const rows = written.size > 0 ? lines.split(/(?<=\n)/) : [lines];
    for (const row of rows) {
      const bytes = Buffer.from(row);
      const end = written.size > 0 ? written.get(bytes.toString('latin1', 0, bytes.length - 1))?.shift() : undefined;
      if (end === undefined) this.file.append([bytes]);
      state.unmatched = end;
    }
  }
}
