// Loaded with `node --import`, this ends a run at its first checkpoint. A signal would come at no certain point.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename } from 'node:path';
import { exit } from 'node:process';

const { renameSync } = fs;
fs.renameSync = (from, to) => {
  renameSync(from, to);
  if (basename(to) === 'checkpoint') exit(0);
};
syncBuiltinESMExports();
