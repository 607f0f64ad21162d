// A file that is written from a spool once its samples have all come.
import { existsSync, renameSync, rmSync } from 'node:fs';
import type { Context } from '../../core/element/context.js';
import { messageOf, StrainflowError } from '../../core/errors.js';
import { sizeOf } from '../../core/files.js';
import type { Frame, TimedRecord } from '../../core/stream/frame.js';
import { numbered } from '../../core/text.js';
import type { Content, Value } from '../../formats/format.js';
import { openFile } from '../../formats/registry.js';
import { openSpool, SPOOL_SIGNATURE, SpoolBlock } from '../../formats/spool/spool.js';
import { freeName } from '../../formats/support/arrays/store.js';
import { slicesOf } from '../../formats/support/content.js';
import { FrequencySeries } from '../../series/frequency-series.js';
import { Table } from '../../series/table.js';
import { IN_NO_FILE } from '../files/file-channels.js';
import { isValue, saveContent } from '../write.js';
import { type Draft, type DraftOptions, type DraftState, fullerFileStays, spoolPath } from './draft.js';
import { GrowingFile } from './growing-file.js';
import { fileProvenance } from './provenance.js';

// Bytes that wait in memory, so that a channel's samples lie together in the spool.
const BLOCK = 2 ** 24;

/** How much a file holds: its samples without the gaps, the rows of its tables, and the averages of its spectra. */
function amountIn(content: Content): number {
  let amount = 0;
  for (const value of content.values?.values() ?? []) {
    amount += value instanceof Table ? value.length : value instanceof FrequencySeries ? (value.averages ?? 1) : 1;
  }
  for (const name of content.channels) {
    for (const buffer of slicesOf(content, name)) {
      for (const { data, length } of buffer.withoutNonFinite()) amount += data ? length : 0;
    }
  }
  return amount;
}

/** Whether the file at `path` holds more than `content` does. One that cannot be read holds nothing. */
async function holdsMore(path: string, content: Content): Promise<boolean> {
  let earlier: Content | undefined;
  try {
    earlier = await openFile(path);
    return amountIn(earlier) > amountIn(content);
  } catch (error) {
    if (error instanceof StrainflowError) return false;
    throw error;
  } finally {
    earlier?.close?.();
  }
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
    private readonly options: DraftOptions,
  ) {
    const spool = spoolPath(path);

    if (context.run.live && !context.run.outputs.isRestored && sizeOf(spool) > SPOOL_SIGNATURE.length) {
      const saved = numbered(`${path}.spool`, existsSync);
      renameSync(spool, saved);
      context.warn(`A killed run left samples that are in no file. They are kept in ${saved}, which convert reads.`);
    }
    this.file = new GrowingFile(spool, state.size, path);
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

  async finish(wanted: string): Promise<string | undefined> {
    const { state, options, context, file } = this;
    this.flush();
    const spooled = openSpool(file.path, (reason) => options.trim && reason === IN_NO_FILE);
    try {
      const values = new Map(spooled.values);
      const taken = new Set(values.keys());
      const records = [...state.latest.values()].sort(byKind);
      for (const { kind, channel = '', value } of records) {
        const name = taken.has(channel) ? `${channel}.${kind}`.replace(/^\./, '') : channel;
        values.set(freeName(name, taken), value as Value);
      }
      if (spooled.channels.length + values.size === 0) return undefined;
      const provenance = fileProvenance(context, spooled, records, {
        ...state,
        isRotated: options.rotate !== undefined,
      });
      const content = { ...spooled, values, provenance: JSON.stringify(provenance) };
      const path = context.resultPath(wanted);
      const warn = (message: string): void => context.warn(message);
      if (options.keepsFuller && existsSync(path) && (await holdsMore(path, content))) warn(fullerFileStays(path));
      else await saveContent(options.format, content, { path, warn, dtype: options.dtype });
      return path;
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
