"""The outer-approximation loop: Algorithm 1 of Nemesch, Ruzika, Thielen and Wittmann, on the cone over Λ."""

from __future__ import annotations

from paramip.algorithm.agenda import Agenda
from paramip.algorithm.candidate import Image, needed_solutions
from paramip.algorithm.goal import Goal
from paramip.algorithm.inquiry import Inquiry
from paramip.algorithm.search import Search


def refine(search: Search, image: Image, goal: Goal, agenda: Agenda, most: int | None = None) -> bool:
    """Cut the image until the goal is proven at every generator. False if that needs more than `most` solutions."""
    unproven = Inquiry(search, image, goal, agenda)
    unproven.add(image.generators())
    for generator, better_solution in unproven.verdicts():
        if better_solution is None:
            continue  # the guarantee is proven at this generator
        if most and len(image.solutions) >= most and len(needed_solutions(image)) >= most:
            search.calls.drain()
            return False
        new_generators = search.evidence.cut(image, better_solution, generator)
        unproven.add(new_generators)
    return True
