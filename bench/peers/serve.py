"""Runs the functions of one module on request: a name comes in, and the seconds it took go out."""

import importlib
import importlib.util
import json
import sys
import time

import numpy as np
import scipy


def main(module_name: str, data_path: str, dtype: str, answer_path: str, settings_text: str) -> None:
    module = importlib.import_module(module_name)
    data = np.fromfile(data_path, dtype)
    settings: dict[str, object] = json.loads(settings_text)
    gwpy = "and GWpy" if importlib.util.find_spec("gwpy") else "without GWpy"
    print(f"NumPy {np.__version__}, SciPy {scipy.__version__}, {gwpy}", flush=True)
    answered: set[str] = set()
    for line in sys.stdin:
        name = line.strip()
        began = time.perf_counter()
        try:
            answer = getattr(module, name)(data, **settings)
        except ModuleNotFoundError:
            print("nan", flush=True)
            continue
        seconds = time.perf_counter() - began
        if name not in answered:
            np.ascontiguousarray(answer, dtype=float).tofile(answer_path)
            answered.add(name)
        print(seconds, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
