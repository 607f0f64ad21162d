// Brings saved state up to the present version, one version at a time. Elements never see an old shape.
import type { Element } from '../../element/element.js';
import type { Migration } from './migration.js';
import { brucoToVersion2 } from './version-2-bruco.js';
import { toVersion2 } from './version-2.js';

/** The first steps lead from version 1 to 2. A step that has been released is never changed. */
const MIGRATIONS: readonly (readonly Migration[])[] = [[toVersion2, brucoToVersion2]];

/** Add a migration, which raises this, whenever the shape of any element's state changes. */
export const STATE_VERSION = MIGRATIONS.length + 1;

export function migrateRun(saved: object, version: number, elements: ReadonlyMap<string, Element>): object {
  return MIGRATIONS.slice(version - 1)
    .flat()
    .reduce((state, migration) => migration.run(state, elements), saved);
}

export function migrateShard(saved: object, version: number): object {
  return MIGRATIONS.slice(version - 1)
    .flat()
    .reduce((state, migration) => migration.shard(state), saved);
}
