// Arrow describes its messages in FlatBuffers. The library reads past their end as zeros, and so would make as many
// objects as a damaged count says. This walks the lists that it will walk, by their slots in Arrow's .fbs files.

type Kind = 'footer' | 'message' | 'schema' | 'field' | 'batch' | 'dictionary';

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
    const list = (index: number, inner?: Kind): void => {
      const at = slot(index);
      if (at === undefined) return;
      const count = bytes.readUInt32LE(follow(at));
      if ((room -= count) < 0) throw new RangeError();
      for (let item = 1; inner && item <= count; item++) visit(follow(follow(at) + 4 * item), inner);
    };
    switch (kind) {
      case 'footer':
        child(1, 'schema');
        return [2, 3].forEach((index) => list(index));
      case 'message':
        child(2, HEADERS[bytes[slot(1) ?? -1]]);
        return list(4);
      case 'schema':
        list(1, 'field');
        return list(2);
      case 'field':
        list(5, 'field');
        return list(6);
      case 'batch':
        return [1, 2, 4].forEach((index) => list(index));
      case 'dictionary':
        return child(1, 'batch');
    }
  }

  try {
    visit(follow(0), root);
  } catch (cause) {
    throw new Error(`its ${root} points outside itself`, { cause });
  }
}
