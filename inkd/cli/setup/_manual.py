from argparse import Namespace

from inkd._manual import entries, folder
from inkd.cli.support.help import wrapped
from inkd.errors import InputError


def run(arguments: Namespace) -> int:
    if not (wanted := " ".join(arguments.words).lower()):
        print(f"The manual is in {folder()}. To read it in the browser, run `inkd open` and follow Manual.")
        return 0
    known = entries()
    found = [known[wanted]] if wanted in known else [each for each in known.values() if wanted in each.title.lower()]
    if not found:
        raise InputError(f"The manual has no entry for {wanted!r}. Give a finding's code, or words of its headline.")
    print("\n\n".join(f"{each.title}\n{wrapped(each.text)}" for each in dict.fromkeys(found)))
    return 0
