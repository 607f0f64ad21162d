// A file's channels under other names than it stores them by.
import type { Content, OpenOptions } from '../../formats/format.js';
import { openFile } from '../../formats/registry.js';

/** The names that a stored channel has in the stream. One with none is left out. */
export type StreamNames = (stored: string) => readonly string[];

/** `openFile`, where the options and the content use the names of the stream. */
export async function openRenamed(path: string, options: OpenOptions, names?: StreamNames): Promise<Content> {
  if (!names) return openFile(path, options);
  const { wants = (): boolean => true } = options;
  const content = await openFile(path, { ...options, wants: (stored) => names(stored).some(wants) });
  const storedNames = new Map(content.channels.flatMap((stored) => names(stored).map((name) => [name, stored])));
  const stored = (name: string): string => storedNames.get(name) ?? name;
  return {
    channels: [...storedNames.keys()],
    span: content.span,
    describe: (name) => content.describe(stored(name)),
    read: (name, span) => content.read(stored(name), span),
    gaps: content.gaps && ((name) => content.gaps?.(stored(name)) ?? []),
    close: () => content.close?.(),
  };
}
