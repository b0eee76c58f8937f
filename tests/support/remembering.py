"""Many tests begin with the very same sheets. Each process of the suite works out what follows from them only once.

Only pure functions are remembered, by all their arguments, and each caller gets a copy of the result.
"""

import hashlib
import os
import pickle
from collections import OrderedDict
from copy import copy
from functools import cache, lru_cache, wraps
from threading import Lock
from types import SimpleNamespace
from weakref import WeakKeyDictionary

from inkd import cli
from inkd.cli.parser import build_parser
from inkd.models.grey import mixture
from inkd.models.twin.model import Twin
from inkd.procedures.pairing import scans
from inkd.procedures.twin import fit
from inkd.runs.journal import _parts, store
from inkd.service import _memory
from inkd.sheets.layout import Layout
from inkd_drivers.virtual.physics import Physics
from inkd_drivers.virtual.scanner import Flatbed

_TWINS_KEPT, _RESULTS_KEPT, _LARGE_RESULTS_KEPT = 80, 400, 12


def remembered(function, most=_RESULTS_KEPT):
    results, lock = OrderedDict(), Lock()

    @wraps(function)
    def call(*arguments, **keywords):
        key = hashlib.sha1(pickle.dumps((arguments, keywords))).digest()
        result = results.get(key) or pickle.dumps(function(*arguments, **keywords))
        with lock:
            results[key] = result
            results.move_to_end(key)
            if len(results) > most:
                results.popitem(last=False)
        return pickle.loads(result)

    return call


def _remembered_reading(record):
    pickled = lru_cache(_RESULTS_KEPT)(lambda text: pickle.dumps(record.validate_json(text)))
    return lambda text: pickle.loads(pickled(text))


def _remembered_by_each_twin(method):
    of_twin = WeakKeyDictionary()

    @wraps(method)
    def call(twin, amounts):
        known, key = of_twin.setdefault(twin, {}), hashlib.sha1(amounts.tobytes()).digest()
        if key not in known:
            known[key] = method(twin, amounts)
        return known[key].copy(order="K")

    return call


def _remembered_construction(kind):
    construct = kind.__init__

    @remembered
    def fields(arguments, keywords):
        construct(instance := object.__new__(kind), *arguments, **keywords)
        return vars(instance)

    @wraps(construct)
    def call(instance, *arguments, **keywords):
        vars(instance).update(fields(arguments, keywords))

    return call


def remember_pure_work(patch):
    # Workers are threads here, and would have to fetch their memory again after every status.
    patch.setattr(_memory, "_trim", None)
    patch.setattr(fit, "_TWINS_KEPT", _TWINS_KEPT)
    patch.setattr(Twin, "lab", _remembered_by_each_twin(Twin.lab))
    patch.setattr(Flatbed, "scan", remembered(Flatbed.scan, _LARGE_RESULTS_KEPT))
    patch.setattr(scans, "fit_scanner", remembered(scans.fit_scanner))
    patch.setattr(mixture, "fit_response", remembered(mixture.fit_response))
    patch.setattr(Layout, "arrange", remembered(Layout.arrange))
    patch.setattr(Physics, "__init__", _remembered_construction(Physics))
    parser_for = cache(lambda _config: build_parser())
    patch.setattr(cli, "build_parser", lambda: copy(parser_for(os.environ.get("INKD_CONFIG"))))
    patch.setattr(_parts, "_decompressed", lru_cache(_RESULTS_KEPT)(_parts._decompressed))
    for name in ("_PLAN", "_SHEET", "_READINGS", "_INSPECTION"):
        record = getattr(store, name)
        patch.setattr(
            store, name, SimpleNamespace(dump_json=record.dump_json, validate_json=_remembered_reading(record))
        )
