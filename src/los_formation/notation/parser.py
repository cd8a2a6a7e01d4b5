"""Reads `0.5*sin(2*t)` or `35 deg`. Python's parser gives the syntax tree; nothing is run."""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable

from los_formation.errors import suggestion
from los_formation.notation import expression as ex
from los_formation.notation.expression import Expression, apply, constant
from los_formation.notation.units import UNIT_NAMES, Unit, parse_unit

MAX_CHARACTERS = 1000
MAX_NESTING = 100


class ExpressionError(ValueError):
    pass


FUNCTIONS: dict[str, Callable[..., Expression]] = {
    "sin": ex.sin,
    "cos": ex.cos,
    "tan": lambda x: ex.sin(x) / ex.cos(x),
    "asin": lambda x: apply(ex.ASIN, x),
    "acos": lambda x: math.pi / 2 - apply(ex.ASIN, x),
    "atan": lambda x: apply(ex.ATAN, x),
    "sinh": lambda x: (apply(ex.EXP, x) - apply(ex.EXP, -x)) * 0.5,
    "cosh": lambda x: (apply(ex.EXP, x) + apply(ex.EXP, -x)) * 0.5,
    "tanh": lambda x: apply(ex.TANH, x),
    "exp": lambda x: apply(ex.EXP, x),
    "log": lambda x: apply(ex.LOG, x),
    "sqrt": lambda x: x**0.5,
    "abs": lambda x: ex.select(x, x, -x),
    "min": lambda x, y: ex.select(x - y, y, x),
    "max": lambda x, y: ex.select(x - y, x, y),
}
_NAMES = {"t": ex.T, "pi": constant(math.pi), "deg": constant(math.pi / 180)}
_OPERATORS: dict[type, Callable[..., Expression]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: lambda x: x,
}
_TYPOGRAPHY = str.maketrans(
    {
        **dict.fromkeys("−–‐‑", "-"),
        **dict.fromkeys("×·⋅", "*"),
        **dict.fromkeys("µμ", "u"),
        **dict.fromkeys("°º", " deg"),
        **dict.fromkeys("\n\r\t", " "),
        "π": "pi",
        "^": "**",
        "²": "**2",
        "³": "**3",
    }
)
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_PLAIN_NUMBER = re.compile(rf"[+-]?{_NUMBER}")
_INNER_DEGREES = re.compile(rf"(?<![\w.])({_NUMBER})\s*deg\b")
_NUMBER_BEFORE_PI = re.compile(rf"(?<![\w.])({_NUMBER})\s*pi\b")
_LEADING_ZEROS = re.compile(r"(?<![\w.])0+(?=[0-9])")
_UNIT_START = re.compile(r"(?<=[0-9.)])\s*(?=[A-Za-z%/])|(?<=\w)\s+(?=[A-Za-z%]|1/)")


def parse_expression(text: str, unit: str) -> Expression:
    """The value in SI. `unit` is the SI unit expected, or "" for a pure number."""
    if len(text) > MAX_CHARACTERS:
        raise ExpressionError(f"an expression may have at most {MAX_CHARACTERS} characters")
    try:
        if _PLAIN_NUMBER.fullmatch(text):
            result = constant(float(text))
        else:
            result = _with_unit(text.translate(_TYPOGRAPHY).strip(), unit)
        start = result.at(0.0)
    except ExpressionError as error:
        raise ExpressionError(f"cannot read '{text}': {error}") from error
    except (ArithmeticError, ValueError):
        start = math.nan
    if not math.isfinite(start):
        when = " at t = 0" if re.search(r"\bt\b", text) else ""
        raise ExpressionError(f"'{text}' has no finite value{when}")
    return result


def _with_unit(text: str, expected: str) -> Expression:
    text = _NUMBER_BEFORE_PI.sub(r"\1*pi", text)
    body, given = _split_unit(text)
    if given is None or (re.search(r"\bdeg\b", body) and text[len(body) :].strip() == "deg"):
        body, given = text, None
    syntax = _syntax(_INNER_DEGREES.sub(r"(\1*deg)", body))
    value = _build(syntax, 0)
    if given is None:
        return value
    unit, wanted = text[len(body) :].strip(), parse_unit(expected)
    if wanted is None or not given.measures_as(wanted):
        raise ExpressionError(
            f"'{unit}' does not convert to {expected}" if expected else "this key takes no unit"
        )
    if _is_open_sum(syntax):
        raise ExpressionError(f"is all of it in {unit}? Then write ({body}) {unit}")
    return value * given.in_si


def _split_unit(text: str) -> tuple[str, Unit | None]:
    for boundary in _UNIT_START.finditer(text):
        unit = parse_unit(text[boundary.end() :])
        if unit is not None:
            return text[: boundary.start()], unit
    return text, None


def _is_open_sum(node: ast.expr) -> bool:
    is_sum = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
    return is_sum and node.col_offset == 0


def _syntax(text: str) -> ast.expr:
    if "#" in text:
        raise ExpressionError("put a space before the # of a comment")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(_LEADING_ZEROS.sub("", text), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise ExpressionError(_syntax_remedy(text)) from error


def _syntax_remedy(text: str) -> str:
    if text.count("(") != text.count(")"):
        return "its brackets do not match; inside [ ] or { }, quote an expression that has a comma"
    if re.search(r"[0-9],[0-9]", text):
        return "use a decimal point, not a comma, and no thousands separator"
    word = re.search(r"[0-9)]\s*([A-Za-z]+)\W*$", text)
    if word and word[1] not in (*_NAMES, *UNIT_NAMES):
        return f"unknown unit '{word[1]}'; {suggestion(word[1], UNIT_NAMES)}"
    return "expected a number or an expression such as 2*sin(t), then perhaps a unit"


def _build(node: ast.expr, depth: int) -> Expression:
    if depth > MAX_NESTING:
        raise ExpressionError(f"more than {MAX_NESTING} operations deep")
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return constant(number)
        case ast.Name(id=name):
            if name not in _NAMES:
                raise ExpressionError(f"unknown name '{name}'; {suggestion(name, _NAMES)}")
            return _NAMES[name]
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_build(operand, depth + 1))
        case ast.BinOp(op=sign, left=left, right=right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_build(left, depth + 1), _build(right, depth + 1))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            if name not in FUNCTIONS:
                raise ExpressionError(f"unknown function '{name}'; {suggestion(name, FUNCTIONS)}")
            count = FUNCTIONS[name].__code__.co_argcount
            if len(arguments) != count:
                raise ExpressionError(f"{name} takes {count} argument{'s' * (count > 1)}")
            return FUNCTIONS[name](*(_build(argument, depth + 1) for argument in arguments))
        case ast.Tuple():
            raise ExpressionError("use a decimal point, not a comma; a list goes in [ ]")
    raise ExpressionError("only numbers, t, pi, + - * / ** and functions such as sin are allowed")
