"""Running the commands of an SMT-LIB script up to its first `check-sat`, which is the problem."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

from ldsymc.errors import InputError, Notice
from ldsymc.frontends.choices import Choices
from ldsymc.frontends.smtlib.script import FNode, Named, ParsedScript, Sort, Stated, refusal
from ldsymc.frontends.smtlib.sexpressions import Sexp, sexpressions
from ldsymc.frontends.smtlib.terms import Macro, TermReader
from ldsymc.frontends.text.sources import Source
from ldsymc.limits import Limits
from ldsymc.support.wording import suggestion

_IGNORED = ("set-", "get-", "echo", "eval", "display", "simplify")
_REFUSED = {
    "define-fun-rec": "recursive functions",
    "define-funs-rec": "recursive functions",
    "declare-codatatypes": "codatatypes",
    "assert-soft": "soft assertions",
}
_LONGEST_TEXT = 2000


def parse_script(sources: Sequence[Source], choices: Choices, limits: Limits) -> ParsedScript:
    interpreter = _Interpreter(limits)
    interpreter.run(chain.from_iterable(map(sexpressions, sources)))
    if source := choices.objective():
        if len(terms := list(sexpressions(source))) != 1:
            raise InputError("expected one term", source.place(0))
        interpreter.optimise(terms[0], choices.maximize is not None)
    return interpreter.script


class _Interpreter:
    def __init__(self, limits: Limits) -> None:
        self.script = ParsedScript()
        self._terms = TermReader(self.script, limits)
        self._sort_count = 0
        self._start = self._sizes()
        self._pushed: list[tuple[int, list[int]]] = []
        """For each `push`, how many levels it made, and how much had been declared and asserted."""
        self._handlers = {
            "assert": self._assert,
            "declare-const": self._declare,
            "declare-fun": self._declare,
            "define-const": self._define,
            "define-fun": self._define,
            "declare-sort": self._declare_sort,
            "define-sort": self._define_sort,
            "declare-datatype": self._declare_datatype,
            "declare-datatypes": self._declare_datatypes,
            "minimize": self._objective,
            "maximize": self._objective,
            "push": self._push,
            "pop": self._pop,
            "reset": self._reset,
            "reset-assertions": self._reset,
        }

    def run(self, commands: Iterator[Sexp]) -> None:
        for command in commands:
            name = command.head
            if name == "exit":
                return
            if name.startswith("check-sat"):
                self._check_sat(command, commands)
            elif name in self._handlers:
                self._handlers[name](command)
            elif name in _REFUSED:
                raise refusal(_REFUSED[name], command.place)
            elif not name.startswith(_IGNORED):
                hint = suggestion(name, [*self._handlers, "check-sat"])
                raise command.error(f"expected a command, found {command.written()}", hint)

    def _check_sat(self, command: Sexp, rest: Iterator[Sexp]) -> None:
        if command.head == "check-sat-assuming":
            for assumption in command.listed("(check-sat-assuming (TERM ...))", 2)[1].listed("(TERM ...)"):
                self._state(assumption)
        if later := [c for c in rest if c.head == "assert" or c.head.startswith("check-sat")]:
            message = "the problem is that of the first check-sat, so this command and the rest are ignored"
            self.script.notices.append(Notice(message, later[0].place))

    def _state(self, term: Sexp) -> None:
        formula = self._terms.term(term, self._terms.types.BOOL())
        attributes = pairwise(term.items[2:] if term.head == "!" else ())
        name = next((value.text for key, value in attributes if key.text == ":named"), "")
        self.script.assertions.append(Stated(formula, term.place, term.written(_LONGEST_TEXT), name))

    def _assert(self, command: Sexp) -> None:
        self._state(command.listed("(assert TERM)", 2)[1])

    def optimise(self, term: Sexp, maximize: bool) -> None:
        formula = self._terms.term(term, self._terms.types.INT())
        self.script.objective = Stated(formula, term.place, term.written(_LONGEST_TEXT))
        self.script.maximize = maximize

    def _objective(self, command: Sexp) -> None:
        if self.script.objective:
            raise command.error("a second objective cannot be compiled", "weigh them into one term")
        self.optimise(command.listed(f"({command.head} TERM)", 2)[1], command.head == "maximize")

    def _bind(self, name: Sexp, function: FNode | Macro) -> Named:
        if name.symbol() in self._terms.functions:
            raise name.error(f"{name.text} is declared twice")
        self._terms.functions[name.text] = function
        return Named(name.text, name.place)

    def _declare(self, command: Sexp) -> None:
        if command.head == "declare-const":
            (_, name, result), arguments = command.listed("(declare-const NAME SORT)", 3), []
        else:
            _, name, written, result = command.listed("(declare-fun NAME (SORT ...) SORT)", 4)
            arguments = [self._terms.sort(sort) for sort in written.listed("(SORT ...)")]
        symbol = self._terms.fresh(self._terms.sort(result), arguments)
        self.script.symbols[symbol] = self._bind(name, symbol)

    def _define(self, command: Sexp) -> None:
        if command.head == "define-const":
            (_, name, result, body), parameters = command.listed("(define-const NAME SORT TERM)", 4), {}
        else:
            _, name, written, result, body = command.listed(
                "(define-fun NAME ((NAME SORT) ...) SORT TERM)", 5
            )
            parameters = self._terms.sorted_variables(written)
        self._bind(name, self._terms.macro(parameters, self._terms.sort(result), body))

    def _bind_sort(self, name: Sexp, sort: Sort) -> None:
        if name.symbol() in self._terms.sorts:
            raise name.error(f"the sort {name.text} is declared twice")
        self._terms.sorts[name.text] = sort

    def _new_sort(self, name: Sexp, parameters: Sequence[Sexp] = ()) -> Sort:
        if any(parameter.items or parameter.text not in ("", "0") for parameter in parameters):
            raise refusal("sorts with parameters", parameters[0].place)
        self._sort_count += 1
        sort = self._terms.types.Type(f"sort {self._sort_count}")
        self._bind_sort(name, sort)
        self.script.sorts[sort] = Named(name.text, name.place)
        return sort

    def _declare_sort(self, command: Sexp) -> None:
        _, name, *arity = command.listed("(declare-sort NAME 0)", 2 if len(command.items) == 2 else 3)
        self._new_sort(name, arity)

    def _define_sort(self, command: Sexp) -> None:
        _, name, parameters, sort = command.listed("(define-sort NAME () SORT)", 4)
        if parameters.listed("()"):
            raise refusal("sorts with parameters", parameters.place)
        self._bind_sort(name, self._terms.sort(sort))

    def _enumerate(self, sort: Sort, constructors: Sequence[Sexp], whole: Sexp) -> None:
        if not constructors:
            raise whole.error("a datatype needs a constructor")
        for constructor in constructors:
            if len(constructor.items) > 1 or constructor.text == "par":
                raise refusal("datatypes with fields or parameters", constructor.place)
            symbol = self._terms.fresh(sort)
            self.script.constructors[symbol] = self._bind(next(iter(constructor.items), constructor), symbol)

    def _declare_datatype(self, command: Sexp) -> None:
        _, name, constructors = command.listed("(declare-datatype NAME ((NAME) ...))", 3)
        self._enumerate(self._new_sort(name), constructors.listed("((NAME) ...)"), constructors)

    def _declare_datatypes(self, command: Sexp) -> None:
        form = "(declare-datatypes ((NAME 0) ...) (((NAME) ...) ...))"
        _, heads, bodies = command.listed(form, 3)
        if not heads.listed(form):  # before version 2.6: (declare-datatypes () ((Colour red green)))
            for body in bodies.listed(form):
                name, *constructors = body.listed(form) or [body]
                self._enumerate(self._new_sort(name), constructors, body)
            return
        for head, body in zip(heads.items, bodies.listed(form, len(heads.items)), strict=True):
            name, arity = head.listed("(NAME 0)", 2)
            self._enumerate(self._new_sort(name, [arity]), body.listed(form), body)

    def _stacks(self) -> list[dict[FNode, FNode] | list[Stated]]:
        script = self.script
        declared = [
            script.sorts,
            script.symbols,
            script.constructors,
            self._terms.sorts,
            self._terms.functions,
        ]
        return [script.assertions, *declared]

    def _sizes(self) -> list[int]:
        return [bool(self.script.objective), *map(len, self._stacks())]

    def _restore(self, sizes: list[int]) -> None:
        if not sizes[0]:
            self.script.objective = None
        for stack, size in zip(self._stacks(), sizes[1:], strict=True):
            while len(stack) > size:
                stack.pop() if isinstance(stack, list) else stack.popitem()

    def _levels(self, command: Sexp) -> int:
        text = command.listed(f"({command.head} NUMERAL)", 2)[1].text if len(command.items) > 1 else "1"
        if not (text.isascii() and text.isdecimal() and len(text) < 10):
            raise command.error(f"expected ({command.head} NUMERAL)")
        return int(text)

    def _push(self, command: Sexp) -> None:
        self._pushed.append((self._levels(command), self._sizes()))

    def _pop(self, command: Sexp) -> None:
        levels = self._levels(command)
        while levels > 0:
            if not self._pushed:
                raise command.error("this pops more than was pushed")
            pushed, sizes = self._pushed.pop()
            self._restore(sizes)
            if pushed > levels:
                self._pushed.append((pushed - levels, sizes))
            levels -= pushed

    def _reset(self, command: Sexp) -> None:
        """As in Z3 and cvc5, `reset-assertions` keeps the declarations from before the first `push`."""
        self._restore(
            self._start if command.head == "reset" else next((s for _, s in self._pushed), self._sizes())
        )
        self._pushed.clear()
        self.script.assertions.clear()
