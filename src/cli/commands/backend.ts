import type { Command } from 'commander';
import { backendChoice } from '../../dsp/backend/backend.js';
import { print } from '../terminal.js';

export function define(command: Command): void {
  command.action(() => {
    const { title, reasons } = backendChoice();
    print([`Back end: ${title}`, ...reasons.flatMap((reason) => reason.split('\n'))]);
  });
}
