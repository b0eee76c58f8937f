"""A trial of the print path, which is part of checking a set-up."""

from inkd.runs._operations.definition import Operation

OPERATION = Operation("trial", "Trial", "inkd.procedures.trial:trial", is_a_job=False, tests_the_print_path=True)
