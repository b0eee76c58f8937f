"""What the terminal and the page both allow."""

from typing import Literal

FEWEST_STEPS, MOST_STEPS = 3, 256
LEAST_GAMMA, MOST_GAMMA = 0.3, 3
MOST_INKS, USUAL_KAPPA = 8, 0.3
# In percent, of all inks together.
LEAST_INK_LIMIT, MOST_INK_LIMIT = 10, 800
GamutMapping = Literal["nearest", "cubic", "linear", "clamped", "chroma"]
MOST_COPIES = 99
# In millimetres, of a printed picture's longer side.
LEAST_SIZE, MOST_SIZE = 10, 2000
Matching = Literal["values", "screen"]
