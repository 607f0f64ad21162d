import { closeSync, constants, fstatSync, fsyncSync, ftruncateSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { StrainflowError } from '../../core/errors.js';
import { fileError } from '../../core/files.js';

/** A file that only grows, and so can go back to what it was at a checkpoint. */
export class GrowingFile {
  private readonly descriptor: number;

  /** Keeps the first `size` bytes of what is there. Errors name `shownAs`. */
  constructor(
    readonly path: string,
    public size: number,
    private readonly shownAs = path,
  ) {
    this.descriptor = this.attempt(() => {
      mkdirSync(dirname(path), { recursive: true });
      return openSync(path, constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND);
    });
    if (fstatSync(this.descriptor).size < size) {
      this.close();
      throw new StrainflowError(
        `${path} is shorter than it was at the checkpoint. Put it back, or start afresh with another checkpoint folder.`,
      );
    }
    this.attempt(() => ftruncateSync(this.descriptor, size));
  }

  /** Adds all of the parts or, on a full disk, none. */
  append(parts: readonly Uint8Array[]): void {
    this.attempt(() => {
      const bytes = parts.length === 1 ? parts[0] : Buffer.concat(parts);
      try {
        writeFileSync(this.descriptor, bytes);
      } catch (error) {
        ftruncateSync(this.descriptor, this.size);
        throw error;
      }
      this.size += bytes.length;
    });
  }

  sync(): void {
    this.attempt(() => fsyncSync(this.descriptor));
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private attempt<Outcome>(step: () => Outcome): Outcome {
    try {
      return step();
    } catch (error) {
      throw fileError('write', this.shownAs, error);
    }
  }
}
