"""The sheet from which a profile's inks are added to the library for separations."""

from inkd.runs._operations.definition import Operation

OPERATION = Operation("inks", "Ink sheet", "inkd.procedures.swatches:swatches", is_a_job=False)
