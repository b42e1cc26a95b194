"""Interval analysis of the kernel's source: bounds on every intermediate, for every input and every setting.

A state maps each local, and each word with a constant index, to (lowest, highest). Branches narrow it.
"""

import ast
import functools
import operator

from splinemon.counting import kernel as k

INT32 = (-(2**31), 2**31 - 1)
WORD = (0, k.WORD)
_CORNERS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.LShift: operator.lshift,
    ast.RShift: operator.rshift,
    ast.FloorDiv: operator.floordiv,
}
# The last word of each sum cannot carry: it fills to half only after 2**69 counts of travel.
_TOP_WORDS = {k.UNMEASURED + 2, *range(k.PRELOAD_SUM + 4, k.ROWS, k.CUBES)} | {
    row + last for row in range(k.ROWS, k.SUMS_END, k.ROW) for last in (4, 9, 14, 17, 22, 25)
}


class Unproven(Exception):
    pass


def require(value, bounds, what):
    if not bounds[0] <= value[0] <= value[1] <= bounds[1]:
        raise Unproven(f"{what} spans {value}, outside {bounds}")
    return value


def hull(values):
    return min(low for low, _ in values), max(high for _, high in values)


def join(states, key=lambda state: 0):
    groups = {}
    for state in states:
        joined = groups.setdefault(key(state), dict(state))
        for name, (low, high) in state.items() - joined.items():
            before = joined.get(name, (low, high))
            joined[name] = min(low, before[0]), max(high, before[1])
    return list(groups.values())


@functools.cache
def as_branches(assignment, choice):
    """An assignment with a conditional expression in it, as an if statement."""
    text, whole = ast.unparse(assignment), ast.unparse(choice)
    arms = [ast.parse(text.replace(whole, ast.unparse(arm))).body for arm in (choice.body, choice.orelse)]
    return ast.If(choice.test, *arms)


@functools.cache
def choice_in(statement):
    if isinstance(statement, ast.If | ast.While):
        return None
    return next((part for part in ast.walk(statement) if isinstance(part, ast.IfExp)), None)


unparse = functools.cache(ast.unparse)


def kernel_word(index, what):
    """The bounds of a word in the kernel's sums or tables."""
    low, high = index
    if low >= k.BIT_LENGTHS:
        require(index, (k.BIT_LENGTHS, k.RING - 1), what)
        return (low - k.BIT_LENGTHS).bit_length(), (high - k.BIT_LENGTHS).bit_length()
    require(index, (k.UNMEASURED, k.SUMS_END - 1), what)
    return (0, k.WORD // 2) if low == high and low in _TOP_WORDS else WORD


class Analysis:
    """Of one function in this source, or of the statement that begins so.

    The state holds the words of `s` below `tracked`.

    `tables` maps a range of later words, or of other such words, to the bounds that every one of them keeps.
    """

    def __init__(self, source, function="update", module=k, tracked=k.UNMEASURED, tables=None):
        nodes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.stmt)]
        if " " in function:
            self.body = [
                next(node for node in nodes if unparse(node).startswith(function)),
                ast.Return(ast.Constant(0)),
            ]
        else:
            self.body = next(node for node in nodes if getattr(node, "name", "") == function).body
        self.module, self.tracked, self.tables = module, tracked, tables
        self.finished = []

    def place(self, node, state):
        """The key of a local, or of a word with a constant index."""
        if isinstance(node, ast.Name):
            return None if node.id.isupper() else node.id
        if isinstance(node, ast.Subscript) and node.value.id == "s":
            low, high = self.value(node.slice, state)
            return low if low == high and low < self.tracked else None
        return None

    def table_bounds(self, node, index):
        if self.tables is None or node.value.id == "kernel":
            return kernel_word(index, unparse(node))
        for places, bounds in self.tables.items():
            if index[0] in places and index[1] in places:
                return bounds
        raise Unproven(f"{unparse(node)} reaches the words {index}")

    def value(self, node, state):
        if (place := self.place(node, state)) is not None:
            return state[place]
        if isinstance(node, ast.Constant | ast.Name):
            return (node.value or 0 if isinstance(node, ast.Constant) else getattr(self.module, node.id),) * 2
        if isinstance(node, ast.IfExp):
            arms = ((node.body, True), (node.orelse, False))
            return hull(
                [self.value(arm, s) for arm, truth in arms for s in self.assume(node.test, truth, state)]
            )
        if isinstance(node, ast.UnaryOp):
            return (ast.literal_eval(node),) * 2
        if isinstance(node, ast.Subscript):
            index = self.value(node.slice, state)
            if node.value.id == "s" and index[0] >= 0 and index[1] < self.tracked:
                return hull([state[place] for place in range(index[0], index[1] + 1)])
            return self.table_bounds(node, index)
        left, right = self.value(node.left, state), self.value(node.right, state)
        if isinstance(node.op, ast.BitAnd):
            return 0, require(right, (0, INT32[1]), "a mask")[1]
        if isinstance(node.op, ast.BitXor):
            return 0, (1 << require(hull([left, right]), WORD, "an operand of ^")[1].bit_length()) - 1
        if isinstance(node.op, ast.FloorDiv | ast.Mod):
            require(right, (1, INT32[1]), "a divisor")
        if isinstance(node.op, ast.Mod):
            return 0, right[1] - 1
        if isinstance(node.op, ast.LShift | ast.RShift):
            require(right, (0, 31), "a shift")
        corners = [_CORNERS[type(node.op)](a, b) for a in left for b in right]
        result = min(corners), max(corners)
        return (
            result
            if INT32[0] <= result[0] and result[1] <= INT32[1]
            else require(result, INT32, unparse(node))
        )

    def narrow(self, node, low, high, state):
        """The state in which the node's value is from low to high, if there is one."""
        now = self.value(node, state)
        low, high = max(low, now[0]), min(high, now[1])
        if low > high:
            return []
        if (place := self.place(node, state)) is not None:
            return [state | {place: (low, high)}]
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.RShift):
            least, most = self.value(node.right, state)
            if isinstance(node.op, ast.Add):
                return self.narrow(node.left, low - most, high - least, state)
            if least == most:
                return self.narrow(node.left, low << least, (high + 1 << least) - 1, state)
        return [state]

    def assume(self, test, truth, state):
        if isinstance(test, ast.UnaryOp):
            return self.assume(test.operand, not truth, state)
        if isinstance(test, ast.BoolOp):
            decisive, open_states, decided = isinstance(test.op, ast.Or), [state], []
            for part in test.values:
                decided += [s for each in open_states for s in self.assume(part, decisive, each)]
                open_states = [s for each in open_states for s in self.assume(part, not decisive, each)]
            return decided if truth == decisive else open_states
        if not isinstance(test, ast.Compare):
            test = ast.Compare(test, [ast.NotEq()], [ast.Constant(0)])
        low, high = self.value(test.comparators[0], state)
        sides = {"<": (INT32[0], high - 1), "=": (low, high), ">": (low + 1, INT32[1])}
        holds = {ast.Lt: "<", ast.LtE: "<=", ast.Eq: "=", ast.NotEq: "<>", ast.GtE: ">=", ast.Gt: ">"}
        wanted = [side for side in sides if (side in holds[type(test.ops[0])]) == truth]
        states = [s for side in wanted for s in self.narrow(test.left, *sides[side], state)]
        return join(states) if "=" in wanted else states

    def assign(self, target, value, state):
        if (place := self.place(target, state)) is not None:
            return state | {place: value}
        index = self.value(target.slice, state)
        if target.value.id == "s" and index[0] >= 0 and index[1] < self.tracked:
            return state | {place: hull([state[place], value]) for place in range(index[0], index[1] + 1)}
        if self.tables is None and index[0] >= k.RING:  # written for the PC, and never read here
            require(index, (k.RING, k.RING + 4 * state[k.RING_MASK][1] + 3), unparse(target))
        elif self.tables is None or target.value.id == "kernel":
            require(index, (k.UNMEASURED, k.SUMS_END - 1), unparse(target))
            require(value, WORD, f"the value stored in {unparse(target)}")
        else:
            require(value, self.table_bounds(target, index), f"the value stored in {unparse(target)}")
        return state

    def run(self, statements, states):
        for statement in statements:
            states = [after for state in states for after in self.step(statement, state)]
            if len(states) > 1:
                states = list({frozenset(state.items()): state for state in states}.values())
        return states

    def step(self, node, state):
        if isinstance(node, ast.Expr):  # a docstring
            return [state]
        if isinstance(node, ast.Assign) and unparse(node).startswith("at = PRICES"):  # a row at a time
            rows = [
                state | {"exponent": (row, row)}
                for row in range(state["exponent"][0], state["exponent"][1] + 1)
            ]
            return [row | {"at": self.value(node.value, row)} for row in rows]
        if choice := choice_in(node):
            return self.step(as_branches(node, choice), state)
        if isinstance(node, ast.Assign):
            return [self.assign(node.targets[0], self.value(node.value, state), state)]
        if isinstance(node, ast.AugAssign):
            return [
                self.assign(
                    node.target, self.value(ast.BinOp(node.target, node.op, node.value), state), state
                )
            ]
        if isinstance(node, ast.Return):
            self.finished.append(state | {"result": self.value(node.value, state)})
            return []
        if isinstance(node, ast.While):
            done, running = [], [state]
            for _ in range(20):
                done += [s for each in running for s in self.assume(node.test, False, each)]
                running = self.run(
                    node.body, [s for each in running for s in self.assume(node.test, True, each)]
                )
                if "to_go" in unparse(node.test):  # only the last turn's `at` is used afterwards
                    running = join(running, lambda s: (s["blind"], s["to_go"] == (0, 0) and s["at"]))
                elif "reach" in unparse(node.test) or "sign" in unparse(node.test):
                    running = join(running)
                if not running:
                    return done
            raise Unproven(f"'while {unparse(node.test)}' may not end")
        cases = [state]
        if unparse(node.test) == "not blind" and state["blind"] == (
            0,
            0,
        ):  # the shift depends on the load: an octave at a time
            octaves = [((1 << bits) >> 1, (1 << bits) - 1) for bits in range(32)]
            require(state["load"], (0, INT32[1]), "a load")
            cases = [s for octave in octaves for s in self.narrow(ast.Name("load"), *octave, state)]
        taken = self.run(node.body, [s for case in cases for s in self.assume(node.test, True, case)])
        return taken + self.run(
            node.orelse, [s for case in cases for s in self.assume(node.test, False, case)]
        )

    def check_words(self, states, words):
        for state in states:
            for index, bounds in words.items():
                require(state[index], bounds, f"word {index} at the end")

    def prove(self, cases):
        """For the kernel. Each case gives bounds for the words. Raises Unproven, or returns those of the step."""
        lines = [unparse(statement) for statement in self.body]
        sums, ticks = lines.index("to_go = 3 * CUBES"), lines.index("at += CUBES")
        reached = []
        for words in cases:
            states, self.finished = [words | dict.fromkeys(("x", "load", "torque"), INT32)], []
            for statement in self.body[:sums]:
                states = join(self.run([statement], states))
            self.check_words(states + self.finished, words)
            reached += states
        (state,) = join(reached)
        self.finished = []
        states = [state | {"blind": (blind, blind)} for blind in (0, 1)]
        for statement in self.body[sums : ticks + 1]:
            states = join(self.run([statement], states), lambda s: (s["blind"], s.get("at")))
        distances = {each["at"] for each in states if each["blind"] == (0, 0)} | {(k.UNMEASURED,) * 2}
        (after,) = join(self.run([self.body[ticks + 1]], join(states, lambda s: s["blind"])))
        self.run(self.body[ticks + 2 :], [after | {"at": at} for at in distances])
        assert self.finished
        self.check_words(self.finished, join(cases)[0])
        return state["step"]

    def prove_call(self, words, **arguments):
        """For a function of a stage. Raises Unproven, or returns the bounds of its result."""
        states, self.finished = [words | arguments], []
        for statement in self.body:
            states = self.run([statement], states)
            if len(states) > 40:
                states = join(states, lambda s: s.get("i"))
        self.check_words(self.finished, words)
        return hull([state["result"] for state in self.finished])
