import { execFileSync, type ExecFileSyncOptions } from 'node:child_process';

/** Debian's Python, which has the packages of `.ci/packages`. */
export const PYTHON = process.env.STRAINFLOW_PYTHON ?? '/usr/bin/python3';

const PRELUDE = `
import json, sys
import numpy as np
given = json.load(sys.stdin)
def answer(value):
    print(json.dumps(value, default=lambda item: item.tolist()))
`;

/** Runs a script, for system tests. It reads `given`, and calls `answer` with what is returned here. */
export function python(
  script: string,
  given: unknown = null,
  { program = PYTHON, ...options }: ExecFileSyncOptions & { program?: string } = {},
) {
  const input = JSON.stringify(given, (_, value) => (ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value));
  return JSON.parse(
    execFileSync(program, ['-c', PRELUDE + script], { ...options, input, encoding: 'utf8', maxBuffer: 2 ** 30 }),
  );
}
