const TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = (byte >>> 1) ^ (byte & 1 ? 0x82f63b78 : 0);
  return byte;
});

/** The CRC-32C of some bytes, given in parts. */
export function crc32c(...parts: Uint8Array[]): number {
  let crc = -1;
  for (const part of parts) for (let at = 0; at < part.length; at++) crc = (crc >>> 8) ^ TABLE[(crc ^ part[at]) & 255];
  return ~crc >>> 0;
}
