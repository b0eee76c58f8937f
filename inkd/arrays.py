"""Array types. The annotations let pydantic store them as JSON, with null for NaN."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator

_AS_LIST = PlainSerializer(lambda array: array.tolist())

FloatArray = Annotated[NDArray[np.float64], PlainValidator(lambda v: np.array(v, dtype=np.float64)), _AS_LIST]
IntArray = Annotated[NDArray[np.int64], PlainValidator(lambda v: np.array(v, dtype=np.int64)), _AS_LIST]
BoolArray = NDArray[np.bool_]
ByteArray = NDArray[np.uint8]
# Single precision for pictures, double for all else.
Floats = NDArray[Any]

# Added to a divisor that may be zero.
TINY = 1e-12
