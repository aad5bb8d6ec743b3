"""The mistakes that people make in noise calculations, as changes to one expression in a function's body.

Constants and tables outside functions are left alone, and so is the wording of messages.
"""

import ast
import copy
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

METRIC = {"ft": 0.3048, "mph": 1.609344}
OPERATORS = {ast.Add: ("sign", ast.Sub), ast.Sub: ("sign", ast.Add), ast.Div: ("* for /", ast.Mult)}
BOUNDARIES = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
FACTORS = {"10": 20, "-10": -20, "20": 10}
EXTREMES = {"min": "max", "minimum": "maximum", "fmin": "fmax", "argmin": "argmax"}
EXTREMES |= {high: low for low, high in EXTREMES.items()}
FUNCTIONS = {
    "energy_mean": ("wrong mean", "arithmetic_mean"),
    "np.median": ("wrong mean", "np.mean"),
    "math.log10": ("logarithm", "math.log"),
    "np.log10": ("logarithm", "np.log"),
}
# These give the same answer in any unit.
UNITLESS = {"len", "np.isnan", "np.sign", "check_position", "check_finite"}


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, tuple | list):
        return type(value)(_scaled(each, factor) for each in value)
    return None if value is None else value * factor


# A mutant's module is given these names.
HELPERS: dict[str, Any] = {
    "arithmetic_mean": lambda levels, weights=None: float(np.average(levels, weights=weights)),
    "arithmetic_lave": lambda levels: levels.lave and float(levels.count @ levels.level_dba / levels.n),
    "scaled": _scaled,
}


@dataclass(frozen=True)
class Mutant:
    path: Path
    tree: ast.Module
    node: ast.expr | ast.AugAssign
    kind: str
    change: str

    def __str__(self) -> str:
        return f"{self.path}:{self.node.lineno}  {self.kind}:  {ast.unparse(self.node)}  ->  {self.change}"

    def apply(self) -> None:
        """Change the tree, which the file's other mutants share. Do this only in a fork."""
        statement: Any = ast.parse(self.change).body[0]
        new = statement.value if isinstance(self.node, ast.expr) else statement
        ast.increment_lineno(new, self.node.lineno - 1)
        self.node.__class__, self.node.__dict__ = type(new), vars(new)


def mutants(path: Path) -> Iterator[Mutant]:
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in _calculations(tree):
        for kind, change in _mistakes(node):
            yield Mutant(path, tree, node, kind, change)


def _calculations(node: ast.AST, *, inside: bool = False) -> Iterator[ast.expr | ast.AugAssign]:
    if isinstance(node, ast.Raise | ast.JoinedStr):
        return
    if inside and isinstance(node, ast.expr | ast.AugAssign):
        yield node
    for child in node.body if isinstance(node, ast.FunctionDef) else ast.iter_child_nodes(node):
        yield from _calculations(child, inside=inside or isinstance(node, ast.FunctionDef | ast.Lambda))


def _mistakes(node: ast.expr | ast.AugAssign) -> Iterator[tuple[str, str]]:
    match node:
        case ast.BinOp(left, ast.Sub(), ast.Constant(1 | 2)):
            yield "n for n - 1", ast.unparse(left)
        case ast.BinOp(op=op) | ast.AugAssign(op=op) if type(op) in OPERATORS and not _joins(node):
            kind, wrong = OPERATORS[type(op)]
            yield kind, _with(node, op=wrong())
        case ast.UnaryOp(ast.USub(), operand) if ast.unparse(operand) != "1":  # -1 is nearly always an index
            yield "sign", ast.unparse(operand)
        case ast.Attribute(value, "lave"):
            yield "wrong mean", f"arithmetic_lave({ast.unparse(value)})"
        case ast.Attribute(attr="energy_mean_db"):
            yield "wrong mean", _with(node, attr="mean_db")
        case ast.Attribute(attr=name) if name in EXTREMES:
            yield "min for max", _with(node, attr=EXTREMES[name])
        case ast.Name(name) if name in ("min", "max"):
            yield "min for max", EXTREMES[name]
        case ast.Compare():
            yield from _boundaries(node)
        case ast.Call():
            yield from _calls(node)
    match node:
        case ast.BinOp(left, ast.Mult(), ast.Call(func)) if _name(func) in ("log10", "lg"):
            if (factor := ast.unparse(left)) in FACTORS:
                yield "logarithm", _with(node, left=ast.Constant(FACTORS[factor]))
        case ast.BinOp(ast.Constant(10), ast.Pow(), ast.BinOp(_, ast.Div(), ast.Constant(10)) as power):
            yield "logarithm", f"10 ** ({_with(power, right=ast.Constant(20))})"


def _boundaries(node: ast.Compare) -> Iterator[tuple[str, str]]:
    sides = [node.left, *node.comparators]
    for at, op in enumerate(node.ops):
        named = any(_name(part).isupper() for side in sides[at : at + 2] for part in ast.walk(side))
        if named and type(op) in BOUNDARIES:
            yield "boundary", _with(node, ops=[*node.ops[:at], BOUNDARIES[type(op)](), *node.ops[at + 1 :]])


def _calls(node: ast.Call) -> Iterator[tuple[str, str]]:
    if (called := ast.unparse(node.func)) in FUNCTIONS:
        kind, wrong = FUNCTIONS[called]
        yield kind, _with(node, func=ast.Name(wrong))
    for at, argument in enumerate([] if called in UNITLESS else node.args):
        if metric := _in_metric(_name(argument), argument):
            yield "unit", _with(node, args=[*node.args[:at], metric, *node.args[at + 1 :]])
    for keyword in node.keywords:
        others = [other for other in node.keywords if other is not keyword]
        if keyword.arg == "ddof":
            yield "n for n - 1", _with(node, keywords=others)
        elif metric := _in_metric(keyword.arg or "", keyword.value):
            yield "unit", _with(node, keywords=[*others, ast.keyword(keyword.arg, metric)])


def _in_metric(name: str, value: ast.expr) -> ast.expr | None:
    factor = METRIC.get(name.lower().rpartition("_")[2])
    return ast.Call(ast.Name("scaled"), [value, ast.Constant(factor)], []) if factor else None


def _joins(node: ast.AST) -> bool:
    """Whether this adds texts or lists, where a minus would only crash."""
    return any(
        isinstance(side, ast.JoinedStr | ast.List | ast.ListComp | ast.Tuple)
        or (isinstance(side, ast.Constant) and isinstance(side.value, str))
        for side in ast.iter_child_nodes(node)
    )


def _name(node: ast.AST) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else ""


def _with(node: ast.AST, **fields: Any) -> str:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return ast.unparse(changed)
