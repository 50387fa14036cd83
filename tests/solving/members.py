"""Portfolios of the real solvers in which some members are held up, so that a chosen one has to answer."""

import time
from importlib import import_module

from ldsymc_backends.cpsat import CpSat
from ldsymc_backends.dimacs import Dimacs

from ldsymc.limits import Limits
from ldsymc.solving.search import Search
from ldsymc.solving.tasks import Task
from ldsymc.solving.team import current_team
from ldsymc.support.events import Won
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.solving import Solving

import_module("ldsymc_backends.cpsat.searching")  # once, rather than in each worker


def at_once(cores, shares_work=True, **more):
    """Without a head start, in short turns, and with every fork or none."""
    worth = 0 if shares_work else 1000
    return Solving(head_start_seconds=0, turn_seconds=0.005, cores=cores, worth_sharing_seconds=worth, **more)


def stall():
    time.sleep(100)


def portfolio(source, behave, events=None, time_limit=20, **task):
    """`behave(engine, instance, solutions)` stands in for each member's iterator of solutions."""

    class Behaving:
        def solutions(self, instance, goal, solver):
            own = super().solutions(instance, goal, solver)
            return behave(current_team().engine, instance, own)

    sat, cpsat = (type("Member", (Behaving, kind), {}) for kind in (Dimacs, CpSat))
    task = Task(source, Limits(), Mode.AUTO, sat(), cpsat=cpsat, **task)
    return Search(task, time_limit, ([] if events is None else events).append)


def winners(events):
    return [event.member for event in events if isinstance(event, Won)]
