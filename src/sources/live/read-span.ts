// Reads one file of a live feed, which may still be being written.
import { messageOf } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import { describeSpan, type Segment } from '../../core/time/segments.js';
import { detectFormat, openFile } from '../../formats/registry.js';
import { ByteFile } from '../../formats/support/bytes.js';
import { textFormats } from '../../formats/text/index.js';

/** Tests whether a channel is to be read. An extra is one that a file gives only when it is named. */
export type IsWanted = (name: string, isExtra: boolean) => boolean;

/** What could be read of a span. `fault` says why some of it is missing. */
export interface Reading {
  readonly channels: Map<string, SeriesBuffer[]>;
  readonly fault?: string;
}

export async function readSpan(path: string, span: Segment, isWanted: IsWanted): Promise<Reading> {
  const channels = new Map<string, SeriesBuffer[]>();
  let fault: string | undefined;
  try {
    const onCut = (message: string): void => void (fault = message);
    const content = await openFile(path, { wants: (name) => isWanted(name, false), onCut });
    const names = [
      ...content.channels.filter((name) => isWanted(name, false)),
      ...(content.extras ?? []).filter((name) => isWanted(name, true)),
    ];
    for (const name of names) {
      try {
        const cropped = content.read(name, span).map((buffer) => buffer.crop(span.start, span.end));
        const buffers = cropped.filter(({ length }) => length > 0);
        if (buffers.length > 0) channels.set(name, buffers);
      } catch (error) {
        fault = messageOf(error);
      }
    }
    content.close?.();
    const lasts = Array.from(channels.values(), (buffers) => buffers[buffers.length - 1]);
    const isWhole = lasts.some((last) => last.indexAt(span.end) <= last.length);
    if (names.length > 0 && !isWhole) fault ??= `${path} does not hold all of ${describeSpan(span)}, as its name says.`;
  } catch (error) {
    fault = messageOf(fileError('read', path, error));
  }
  return { channels, fault };
}

/** Whether a text file's last row has its line break, without which its last number may be cut. Undefined for others. */
export function endsItsRow(path: string): boolean | undefined {
  try {
    if (!textFormats.includes(detectFormat(path)) || !/\.(csv|tsv|txt|dat|asc)$/i.test(path)) return undefined;
    return /[\r\n]\0?\s*$/.test(ByteFile.head(path).subarray(-64).toString('latin1'));
  } catch {
    return undefined;
  }
}

/** The reading without the last sample of each channel. */
export function withoutLastRow({ channels }: Reading, fault: string): Reading {
  const cut = Array.from(channels, ([name, buffers]) => {
    const last = buffers[buffers.length - 1];
    return [name, buffers.with(-1, last.slice(0, last.length - 1))] as const;
  });
  return { channels: new Map(cut), fault };
}
