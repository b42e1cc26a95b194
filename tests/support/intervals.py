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
}
# The last word of each sum cannot carry: it fills to half only after 2**69 counts of travel.
_TOP_WORDS = {k.UNMEASURED + 2} | {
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
        groups.setdefault(key(state), []).append(state)
    return [
        {name: hull([s[name] for s in group if name in s]) for name in set().union(*group)}
        for group in groups.values()
    ]


@functools.cache
def as_branches(assignment, choice):
    """An assignment with a conditional expression in it, as an if statement."""
    text, whole = ast.unparse(assignment), ast.unparse(choice)
    arms = [ast.parse(text.replace(whole, ast.unparse(arm))).body for arm in (choice.body, choice.orelse)]
    return ast.If(choice.test, *arms)


unparse = functools.cache(ast.unparse)


class Analysis:
    """Of the function `update` in this source."""

    def __init__(self, source):
        self.body = next(n for n in ast.walk(ast.parse(source)) if getattr(n, "name", "") == "update").body
        self.finished = []

    def place(self, node, state):
        """The key of a local, or of a word with a constant index."""
        if isinstance(node, ast.Name):
            return None if node.id.isupper() else node.id
        if isinstance(node, ast.Subscript):
            low, high = self.value(node.slice, state)
            return low if low == high and low < k.UNMEASURED else None
        return None

    def value(self, node, state):
        if (place := self.place(node, state)) is not None:
            return state[place]
        if isinstance(node, ast.Constant | ast.Name):
            return (node.value if isinstance(node, ast.Constant) else getattr(k, node.id),) * 2
        if isinstance(node, ast.Subscript):
            low, high = self.value(node.slice, state)
            if low >= k.BIT_LENGTHS:
                require((low, high), (k.BIT_LENGTHS, k.RING - 1), unparse(node))
                return (low - k.BIT_LENGTHS).bit_length(), (high - k.BIT_LENGTHS).bit_length()
            require((low, high), (k.UNMEASURED, k.SUMS_END - 1), unparse(node))
            return (0, k.WORD // 2) if low == high and low in _TOP_WORDS else WORD
        left, right = self.value(node.left, state), self.value(node.right, state)
        if isinstance(node.op, ast.BitAnd):
            return 0, require(right, (0, INT32[1]), "a mask")[1]
        if isinstance(node.op, ast.BitXor):
            return 0, (1 << require(hull([left, right]), WORD, "an operand of ^")[1].bit_length()) - 1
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
        if index[0] >= k.RING:  # written for the PC, and never read here
            require(index, (k.RING, k.RING + 4 * state[k.RING_MASK][1] + 3), unparse(target))
        else:
            require(index, (k.UNMEASURED, k.SUMS_END - 1), unparse(target))
            require(value, WORD, f"the value stored in {unparse(target)}")
        return state

    def run(self, statements, states):
        for statement in statements:
            states = [after for state in states for after in self.step(statement, state)]
            states = list({frozenset(state.items()): state for state in states}.values())
        return states

    def step(self, node, state):
        if isinstance(node, ast.Assign):
            if choice := next((part for part in ast.walk(node) if isinstance(part, ast.IfExp)), None):
                return self.step(as_branches(node, choice), state)
            return [self.assign(node.targets[0], self.value(node.value, state), state)]
        if isinstance(node, ast.AugAssign):
            return [
                self.assign(
                    node.target, self.value(ast.BinOp(node.target, node.op, node.value), state), state
                )
            ]
        if isinstance(node, ast.Return):
            self.finished.append(state)
            return []
        if isinstance(node, ast.While):
            done, running = [], [state]
            for _ in range(8):
                done += [s for each in running for s in self.assume(node.test, False, each)]
                running = self.run(
                    node.body, [s for each in running for s in self.assume(node.test, True, each)]
                )
                if "to_go" in unparse(node.test):  # only the last turn's `at` is used afterwards
                    running = join(running, lambda s: s["to_go"] == (0, 0) and s["at"])
                if not running:
                    return done
            raise Unproven(f"'while {unparse(node.test)}' may not end")
        cases = [state]
        if unparse(node.test).startswith("load or "):  # the shift depends on the load: an octave at a time
            octaves = [((1 << bits) >> 1, (1 << bits) - 1) for bits in range(32)]
            require(state["load"], (0, INT32[1]), "a load")
            cases = [s for octave in octaves for s in self.narrow(ast.Name("load"), *octave, state)]
        taken = self.run(node.body, [s for case in cases for s in self.assume(node.test, True, case)])
        return taken + self.run(
            node.orelse, [s for case in cases for s in self.assume(node.test, False, case)]
        )

    def prove(self, cases):
        """Each case gives bounds for the words. Raises Unproven, or returns the bounds of the counted step."""
        sums = next(n for n, statement in enumerate(self.body) if unparse(statement) == "at = UNMEASURED")
        reached = []
        for words in cases:
            states, self.finished = [words | dict.fromkeys(("x", "load", "torque"), INT32)], []
            for statement in self.body[:sums]:
                states = join(self.run([statement], states))
            for state in states + self.finished:
                for index, bounds in words.items():
                    require(state[index], bounds, f"word {index} at the end")
            reached += states
        (state,) = join(reached)
        self.finished = []
        self.run(self.body[sums:], [state])
        assert self.finished
        return state["step"]
