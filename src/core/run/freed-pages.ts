let isKept = false;

/**
 * Buffers are freed in bursts, after which glibc hands the pages back and each must be faulted in again. Once it has
 * freed one large block it keeps twice as much (see M_MMAP_THRESHOLD in mallopt(3)). This one is never touched.
 */
export function keepFreedPages(): void {
  if (!isKept) new ArrayBuffer(31 * 2 ** 20);
  isKept = true;
}
