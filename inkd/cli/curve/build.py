from argparse import Namespace
from itertools import chain

from inkd.cli.curve.ramp_flags import ramp_model_of
from inkd.cli.curve.show import describe
from inkd.cli.support.file_commands import PLOTS, require_safe_output, say, write_quad
from inkd.curves.recipe import PLAIN
from inkd.procedures.offline.ramp_curve import designed
from inkd.procedures.verdicts.wishes import wishes_unmet


def run(arguments: Namespace) -> int:
    inputs = [*arguments.ramps, arguments.descriptor, arguments.config, *chain(*arguments.printed)]
    require_safe_output(arguments.out, inputs)
    require_safe_output(arguments.plot, [*inputs, arguments.out], PLOTS)
    model = ramp_model_of(arguments)
    design, quad = designed(model.profile, model.inks, model.predict, as_drawn=arguments.as_drawn)
    write_quad(
        arguments.out, quad, [f"inkd: built from {', '.join(path.name for path in arguments.ramps)}; not proved"]
    )
    describe(quad, model, None, model.profile.target, arguments.plot)
    say(wishes_unmet(model.profile, design, quad, model.predict(quad.amounts)))
    if arguments.as_drawn:
        recipe = model.profile.recipe
        idle = [key for key in ("even", "smoothing", "toner_limit") if getattr(recipe, key) != getattr(PLAIN, key)]
        say(f"curve.{key} has no effect, since the curve is written --as-drawn." for key in idle)
    if gloss := model.profile.gloss:
        print(f"It has no gloss optimiser in {gloss.channel}: only `inkd calibrate` adds that.")
    if not model.knows_mixtures:
        print("That is a guess from each ink alone, and may be several L* and b* off.")
    print(f"Print a wedge through it. To refine it, build again with --printed {arguments.out} WEDGE and a new name.")
    print(f"  Curve: {arguments.out}")
    return 0
