// The state of a whole run: what a checkpoint holds, and how it gets back into the elements.
import type { Context } from '../element/context.js';
import type { Element, Node } from '../element/element.js';
import { messageOf, UsageError } from '../errors.js';
import type { Checkpoints } from '../run/options.js';
import { migrateRun, STATE_VERSION } from './migrations/migrate.js';
import { optionsToSave, withSavedOptions } from './options.js';
import { restore } from './restore.js';
import { declareState, revive, snapshot, type Stateful } from './state.js';

export const START_AFRESH = 'The checkpoint is left as it is. To start afresh, move it away or use another folder.';

/** A run's state as `snapshot` copies it. */
export interface SavedRun {
  readonly version: number;
  /** By the element's name: its type, and the options that it ran with. */
  readonly elements: Record<string, { readonly type: string; readonly options: object }>;
  /** By `journal`, or by a role and an element's name, such as `transform psd`. */
  readonly parts: Record<string, object>;
  /** How the run was split among threads. Absent if it had one. */
  readonly layout?: object;
}

function refusal(error: unknown): UsageError {
  return new UsageError(`${messageOf(error)} ${START_AFRESH}`, { cause: error });
}

export class RunState {
  private readonly elements: SavedRun['elements'] = {};
  private readonly parts: Record<string, object> = {};
  readonly isRestored: boolean;
  private saved: SavedRun | undefined;
  private readonly sharesArrays: boolean;
  private readonly allowsUnknown: boolean;

  constructor(nodes: readonly Node[], checkpoints: Checkpoints | undefined) {
    this.sharesArrays = checkpoints?.take !== undefined;
    // The elements will change the arrays, which a user's store may hand out again.
    const restored = checkpoints?.take ? checkpoints.take() : checkpoints?.restored && snapshot(checkpoints.restored);
    this.isRestored = restored !== undefined;
    const { version = 1 } = (restored ?? {}) as Partial<SavedRun>;
    this.allowsUnknown = version === 1;
    if (!restored) return;
    try {
      if (version > STATE_VERSION)
        throw new UsageError(`The saved state is of version ${version}. Upgrade strainflow.`);
      this.saved = migrateRun(
        restored,
        version,
        new Map(nodes.map(({ name, element }) => [name, element])),
      ) as SavedRun;
      const saved = Object.entries(this.saved.elements).map(([name, { type }]) => `${name} (${type})`);
      const present = nodes.map(({ name, element }) => `${name} (${element.declaration.type})`);
      const odd = [...saved, ...present].find((one) => saved.includes(one) !== present.includes(one));
      if (odd) throw new UsageError(`The saved state is of another pipeline: only one of the two has ${odd}.`);
    } catch (error) {
      throw refusal(error);
    }
  }

  /** The element as it is to run: with the options that its saved state belongs to. */
  configure<Made extends Element>(element: Made, context: Context): Made {
    const saved = this.saved?.elements[context.name];
    try {
      const resumed = saved ? withSavedOptions(element, revive(saved.options) as Made['options'], context) : element;
      this.elements[context.name] = { type: element.declaration.type, options: optionsToSave(resumed) };
      return resumed;
    } catch (error) {
      throw refusal(error);
    }
  }

  /** Makes a part's state a piece of each checkpoint, and restores it from the last one. */
  keep<Part extends Partial<Stateful>>(key: string, part: Part): Part {
    const state = (this.parts[key] = declareState(part.state ?? {}));
    try {
      if (this.saved && !(key in this.saved.parts)) throw new UsageError(`The saved state lacks '${key}'.`);
      if (this.saved) restore(state, this.saved.parts[key], { allowsUnknown: this.allowsUnknown });
    } catch (error) {
      throw refusal(error);
    }
    return part;
  }

  /** Once every part is kept: refuses saved state that none of them has taken, and lets go of the rest. */
  endRestoring(): void {
    const unknown = Object.keys(this.saved?.parts ?? {}).find((key) => !(key in this.parts));
    if (unknown) throw refusal(`The saved state has '${unknown}', which is not known.`);
    this.saved = undefined;
  }

  snapshot(layout?: object): object {
    return snapshot(
      {
        version: STATE_VERSION,
        elements: this.elements,
        parts: this.parts,
        ...(layout && { layout }),
      } satisfies SavedRun,
      this.sharesArrays,
    );
  }
}
