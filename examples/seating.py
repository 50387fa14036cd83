"""Seat guests at tables of three, keeping rivals apart and as many friends together as possible."""

import ldsymc

SPECIFICATION = """
vocabulary Dinner {
    type Guest
    type Table
    Friends(Guest, Guest)
    Rivals(Guest, Guest)
    Seat(Guest) : Table
}
theory Rules : Dinner {
    !t[Table]: #{g[Guest]: Seat(g) = t} =< 3.
    !a b: Rivals(a, b) => Seat(a) ~= Seat(b).
}
term Happiness : Dinner {
    #{a b: Friends(a, b) & Seat(a) = Seat(b)}
}
"""

guests = ["ann", "bob", "cleo", "dev", "eve", "finn", "gus", "hana"]
friends = [
    ("ann", "bob"),
    ("bob", "cleo"),
    ("cleo", "dev"),
    ("eve", "finn"),
    ("finn", "gus"),
    ("ann", "hana"),
]
rivals = [("ann", "cleo"), ("eve", "gus")]

problem = ldsymc.load(
    text=SPECIFICATION,
    data={"Guest": guests, "Table": range(1, 4), "Friends": friends, "Rivals": rivals},
    maximize="Happiness",
)

result = problem.solve(time_limit=60)
print(f"{result.status}: {result.objective} pairs of friends sit together")
seat = result.models[0]["Seat"]
for table in range(1, 4):
    print(f"table {table}:", ", ".join(guest for guest in guests if seat[guest] == table))

# It does not matter which table is which, so most of the best plans are the same plan.
print(f"{problem.count()} best plans, {problem.count(up_to='symmetry')} up to symmetry")
