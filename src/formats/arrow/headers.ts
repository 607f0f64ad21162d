// Arrow describes its messages in FlatBuffers. The library reads past their end as zeros, and so would make as many
// objects as a damaged count says. This walks the lists that it will walk, by their slots in Arrow's .fbs files.

type Kind = 'footer' | 'message' | 'schema' | 'field' | 'batch' | 'dictionary';

/** For each kind of table, the slots that hold lists, and the kind of their items if those are tables too. */
const LISTS: Readonly<Record<Kind, [slot: number, items?: Kind][]>> = {
  footer: [[2], [3]],
  message: [[4]],
  schema: [[1, 'field'], [2]],
  field: [[5, 'field'], [6]],
  batch: [[1], [2], [4]],
  dictionary: [],
};

// By the type of a message's header.
const HEADERS: readonly (Kind | undefined)[] = [undefined, 'schema', 'dictionary', 'batch'];

/** Throws unless the lists in `bytes` are together no longer than it has room for. */
export function checkCounts(bytes: Buffer, root: 'footer' | 'message'): void {
  let room = bytes.length;
  const follow = (at: number): number => at + bytes.readInt32LE(at);

  function visit(table: number, kind: Kind): void {
    const places = table - bytes.readInt32LE(table);
    const slot = (index: number): number | undefined => {
      const offset = 4 + 2 * index < bytes.readInt16LE(places) ? bytes.readInt16LE(places + 4 + 2 * index) : 0;
      return offset === 0 ? undefined : table + offset;
    };
    const child = (index: number, inner?: Kind): void => {
      const at = slot(index);
      if (at !== undefined && inner) visit(follow(at), inner);
    };
    if (kind === 'footer') child(1, 'schema');
    if (kind === 'message') child(2, HEADERS[bytes[slot(1) ?? -1]]);
    if (kind === 'dictionary') child(1, 'batch');
    for (const [index, inner] of LISTS[kind]) {
      const at = slot(index);
      if (at === undefined) continue;
      const count = bytes.readUInt32LE(follow(at));
      if ((room -= count) < 0) throw new RangeError();
      for (let item = 1; inner && item <= count; item++) visit(follow(follow(at) + 4 * item), inner);
    }
  }

  try {
    visit(follow(0), root);
  } catch (cause) {
    throw new Error(`its ${root} points outside itself`, { cause });
  }
}
