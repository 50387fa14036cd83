"""CP-SAT models of the families with durations, capacities or costs."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations, pairwise, permutations, product
from typing import Any

from benchmarks.families.cpsat_designs import CpModel, Data, both, differ, grid, one_per_row, transposed


def _dot(weights: Iterable[Any], terms: Iterable[Any]) -> Any:
    return sum(weight * term for weight, term in zip(weights, terms, strict=True))


def _minimize_largest(m: CpModel, terms: list[Any], most: int) -> None:
    largest = m.new_int_var(0, most, "")
    m.add_max_equality(largest, terms)
    m.minimize(largest)


def golomb(m: CpModel, d: Data) -> None:
    x = [m.new_int_var(0, d["Position"][-1], "") for _ in range(d["Mark"])]
    m.add(x[0] == 0)
    for a, b in pairwise(x):
        m.add(a < b)
    m.add_all_different(b - a for a, b in combinations(x, 2))
    m.minimize(x[-1])


def binpacking(m: CpModel, d: Data) -> None:
    x, used = one_per_row(m, d["Item"], d["Bin"]), grid(m, 1, d["Bin"])[0]
    for column, is_used in zip(transposed(x), used, strict=True):
        m.add(_dot(d["Weight"], column) <= d["capacity"] * is_used)
    m.minimize(sum(used))


def machines(m: CpModel, d: Data) -> None:
    x = one_per_row(m, d["Job"], d["Machine"])
    _minimize_largest(m, [_dot(d["Duration"], column) for column in transposed(x)], sum(d["Duration"]))


def jobshop(m: CpModel, d: Data) -> None:
    horizon, tasks, ends = d["Time"][-1], defaultdict(list), []
    for uses, durations in zip(d["Uses"], d["Duration"], strict=True):
        end = 0
        for machine, duration in zip(uses, durations, strict=True):
            start = m.new_int_var(0, horizon, "")
            m.add(start >= end)
            end = start + duration
            tasks[machine].append(m.new_fixed_size_interval_var(start, duration, ""))
        ends.append(end)
    for own in tasks.values():
        m.add_no_overlap(own)
    _minimize_largest(m, ends, 2 * horizon)


def _arcs(m: CpModel, cities: int) -> list[tuple[int, int, Any]]:
    return [(i, j, m.new_bool_var("")) for i, j in permutations(range(cities), 2)]


def tsp(m: CpModel, d: Data) -> None:
    m.add_circuit(arcs := _arcs(m, d["City"]))
    m.minimize(sum(d["Distance"][i][j] * taken for i, j, taken in arcs))


itinerary = tsp


def vrp(m: CpModel, d: Data) -> None:
    n, visits, length = d["City"], grid(m, d["Vehicle"], d["City"]), 0
    for own in visits:
        arcs = _arcs(m, n)
        m.add_circuit(arcs + [(i, i, ~own[i]) for i in range(n)])
        m.add(_dot(d["Demand"], own) <= d["capacity"])
        for visited in own[1:]:
            m.add_implication(visited, own[0])
        length += sum(d["Distance"][i][j] * taken for i, j, taken in arcs)
    for column in transposed(visits)[1:]:
        m.add_exactly_one(column)
    m.minimize(length)


def nurses(m: CpModel, d: Data) -> None:
    (early, late, night, off), days, cost = range(4), d["Day"], 0
    x = [one_per_row(m, days, 4) for _ in d["Wish"]]
    for day, (shift, need) in product(range(days), enumerate(d["Need"].values())):
        m.add(sum(nurse[day][shift] for nurse in x) >= need)
    for nurse, wishes in zip(x, d["Wish"], strict=True):
        free = [day[off] for day in nurse]
        m.add(days - sum(free) <= d["most"])
        for a, b in pairwise(nurse):
            m.add_bool_or(~a[night], b[night], b[off])
            m.add_bool_or(~a[late], ~b[early])
        for first in range(days - 5):
            m.add_bool_or(free[first : first + 6])
        extra = m.new_int_var(0, days, "")
        m.add_max_equality(extra, [0, sum(day[night] for day in nurse) - 3])
        cost += _dot(wishes, [1 - is_free for is_free in free]) + 4 * extra
        cost += 5 * sum(differ(m, free[saturday - 1], free[saturday]) for saturday in sorted(d["Saturday"]))
        cost += 3 * sum(both(m, free[i], both(m, ~free[i - 1], ~free[i + 1])) for i in range(1, days - 1))
    m.minimize(cost)


def facilities(m: CpModel, d: Data) -> None:
    x, is_open = one_per_row(m, d["Customer"], d["Site"]), grid(m, 1, d["Site"])[0]
    for column, capacity, opened in zip(transposed(x), d["Capacity"], is_open, strict=True):
        m.add(_dot(d["Demand"], column) <= capacity * opened)
        for served in column:
            m.add_implication(served, opened)
    m.minimize(_dot(d["Rent"], is_open) + sum(map(_dot, d["Transport"], x)))


def knapsacks(m: CpModel, d: Data) -> None:
    x = grid(m, d["Item"], d["Sack"])
    for row in x:
        m.add_at_most_one(row)
    for column, capacity in zip(transposed(x), d["Capacity"], strict=True):
        m.add(_dot(d["Weight"], column) <= capacity)
    m.minimize(_dot(d["Value"], [1 - sum(row) for row in x]))


def project(m: CpModel, d: Data) -> None:
    starts = [m.new_int_var(0, d["Time"][-1], "") for _ in d["Duration"]]
    tasks = [m.new_fixed_size_interval_var(*task, "") for task in zip(starts, d["Duration"], strict=True)]
    for a, b in sorted(d["Before"]):
        m.add(tasks[a - 1].end_expr() <= starts[b - 1])
    for needs, available in zip(transposed(d["Needs"]), d["Available"], strict=True):
        m.add_cumulative(tasks, needs, available)
    _minimize_largest(m, [task.end_expr() for task in tasks], 2 * d["Time"][-1])


def flexible(m: CpModel, d: Data) -> None:
    horizon, tasks, ends = d["Time"][-1], defaultdict(list), []
    for job in d["Takes"]:
        end = 0
        for step in job:
            start = m.new_int_var(0, horizon, "")
            m.add(start >= end)
            end = m.new_int_var(0, horizon, "")
            options = {machine: m.new_bool_var("") for machine, duration in enumerate(step) if duration}
            m.add_exactly_one(options.values())
            for machine, chosen in options.items():
                tasks[machine].append(m.new_optional_interval_var(start, step[machine], end, chosen, ""))
        ends.append(end)
    for own in tasks.values():
        m.add_no_overlap(own)
    _minimize_largest(m, ends, horizon)


def tardiness(m: CpModel, d: Data) -> None:
    horizon, tasks, delays = d["Time"][-1], [], []
    for release, duration, due in zip(d["Release"], d["Duration"], d["Due"], strict=True):
        start = m.new_int_var(release, horizon - duration, "")
        tasks.append(m.new_fixed_size_interval_var(start, duration, ""))
        delays.append(m.new_int_var(0, horizon, ""))
        m.add_max_equality(delays[-1], [0, start + duration - due])
    m.add_no_overlap(tasks)
    m.minimize(_dot(d["Fine"], delays))


def layout(m: CpModel, d: Data) -> None:
    n, distances, cost = d["Room"], [entry for row in d["Distance"] for entry in row], 0
    rooms = [m.new_int_var(0, n - 1, "") for _ in d["Traffic"]]
    m.add_all_different(rooms)
    for a, b in permutations(range(len(rooms)), 2):
        if d["Traffic"][a][b]:
            pair, distance = m.new_int_var(0, n * n - 1, ""), m.new_int_var(0, max(distances), "")
            m.add(pair == n * rooms[a] + rooms[b])
            m.add_element(pair, distances, distance)
            cost += d["Traffic"][a][b] * distance
    m.minimize(cost)


def lots(m: CpModel, d: Data) -> None:
    most, cost = d["Amount"][-1], 0
    made = [[m.new_int_var(0, most, "") for _ in demands] for demands in d["Demand"]]
    for amounts, demands, setup, storage in zip(made, d["Demand"], d["Setup"], d["Storage"], strict=True):
        stock = 0
        for amount, demand in zip(amounts, demands, strict=True):
            earlier, stock, runs = stock, m.new_int_var(0, most, ""), m.new_bool_var("")
            m.add(stock == earlier + amount - demand)
            m.add(amount <= most * runs)
            cost += setup * runs + storage * stock
    for week in transposed(made):
        m.add(sum(week) <= d["capacity"])
    m.minimize(cost)


def slabs(m: CpModel, d: Data) -> None:
    sizes, steel = sorted(d["Size"]), 0
    x, has_size = one_per_row(m, d["Order"], d["Slab"]), one_per_row(m, d["Slab"], len(sizes))
    for column, size, has_colour in zip(
        transposed(x), has_size, grid(m, d["Slab"], d["Colour"]), strict=True
    ):
        m.add(_dot(d["Weight"], column) <= _dot(sizes, size))
        for is_in, colour in zip(column, d["ColourOf"], strict=True):
            m.add_implication(is_in, has_colour[colour - 1])
        m.add(sum(has_colour) <= 2)
        steel += _dot(sizes, size)
    m.minimize(steel)
