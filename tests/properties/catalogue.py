"""The checks by name, each with the problems that it runs on."""

from functools import partial
from typing import NamedTuple

from ldsymc.symmetry.groups.group import Mode
from tests.helpers.programs import EMBEDDED, SOLVERS
from tests.properties import checks
from tests.properties.drawing import LARGE, THEMES, draw
from tests.properties.shrinking import failure, shrunk


class Property(NamedTuple):
    check: object
    budget: int = 300
    """The most structures that a problem may have. Some solvers are started once for each model."""
    themes: tuple[str, ...] = tuple(THEMES)

    def counterexample(self, theme, seed, attempts=300):
        """None, or a shrunk draft and the exception that it raises."""
        draft = draw(theme, seed, self.budget)
        error = failure(self.check, draft)
        return error and shrunk(self.check, draft, error, attempts)


PROPERTIES = {
    "evaluator": Property(checks.evaluators_agree, 100),
    "models": Property(checks.same_models),
    "large": Property(
        checks.same_verdicts, LARGE, tuple(theme for theme in THEMES if theme not in ("unbounded", "types"))
    ),
    "paper": Property(partial(checks.breaking_is_sound, mode=Mode.PAPER), 600),
    "auto": Property(partial(checks.breaking_is_sound, mode=Mode.AUTO), 600),
    "up-to-symmetry": Property(partial(checks.one_model_per_class, up_to="symmetry")),
    "up-to-isomorphism": Property(partial(checks.one_model_per_class, up_to="isomorphism")),
    "isomorphism-count": Property(checks.isomorphism_classes_are_counted, 600, ("plain", "types")),
    "renaming": Property(checks.renaming_changes_no_count),
}
for name, (target, solver) in SOLVERS.items():
    how, budget = {"target": target, "solver": solver}, 200 if name in EMBEDDED or name == "minizinc" else 32
    PROPERTIES[name] = Property(partial(checks.solver_agrees, lists=name != "sat4j", **how), budget)
    PROPERTIES[f"{name}-classes"] = Property(
        partial(checks.one_model_per_class, up_to="symmetry", **how), budget
    )
