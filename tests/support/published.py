"""Values from Kuhlmann (2025), Methods to Linearize Monochrome Inkjet Printer Response."""

import numpy as np

from inkd.curves.response import InkResponse

PAPER, BLACK = 95.65, 18.7
# Table 9.1: L∞, n, s at a 100% ink limit, s at 60%.
TABLE_9_1 = {
    "LM": (36.1862, 0.93044, 0.015881, 0.009875),
    "LC": (30.7429, 0.89238, 0.025910, 0.016424),
    "M": (24.6009, 0.84380, 0.046408, 0.030157),
    "C": (23.3160, 0.84346, 0.065457, 0.042543),
    "LK": (24.1714, 0.91782, 0.090697, 0.056751),
    "K": (18.7142, 1.0634, 0.074695, 0.043388),
}
INKS = {name: InkResponse(PAPER, floor, s * 100**n, n) for name, (floor, n, s, _) in TABLE_9_1.items()}
# Tables B.2 and B.4: where the ink measured at 0, 5, ... 100 belongs.
SHIFTED = {
    "B.2": "0 4.4792 9.7910 15.5063 21.0686 26.0362 31.6112 37.1600 42.4347 47.2383 52.3764 57.0000 61.9472 "
    "66.2696 70.5915 75.3039 79.7017 84.7791 89.2309 94.5703 100",
    "B.4": "0 5.2585 12.2850 18.9594 25.0706 30.8760 36.7112 41.9126 46.8199 51.4042 56.5652 60.5174 64.3543 "
    "68.7213 72.2036 76.2565 80.2020 84.2220 88.2833 94.2271 100",
}
STEPS = np.linspace(0, 1, 21)


DILUTIONS = {"LM": 0.09, "LC": 0.15, "M": 0.3, "C": 0.5, "LK": 1.0}
# Table 13.1: start, peak, end and height; for the blacks start, height and power.
DRAWN_GREYS = [
    (0, 17.74, 47.00, 14.99),
    (7.072, 32.40, 66.35, 17.76),
    (20.37, 48.96, 92.19, 17.34),
    (33.67, 65.15, 99.79, 15.91),
    (45.88, 79.54, 100.2, 11.96),
]
DRAWN_BLACKS = [(63.34, 44.95, 2.114), (90.48, 19.72, 13.52)]
