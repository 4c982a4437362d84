"""What users build equations from: arrays of unknowns, determinants, derivatives and elementary functions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fewnomial.algebra.arithmetic import function_of
from fewnomial.algebra.building import Expression, Names, as_name, as_names, as_quotient, flattened
from fewnomial.algebra.determinants import determinant
from fewnomial.algebra.polynomial import Polynomial, Quotient
from fewnomial.errors import InputError


def variable_array(name: str, shape: int | Sequence[int]) -> NDArray[np.object_]:
    """A NumPy array of unknowns, each named by its indices.

    >>> variable_array("x", (2, 2)) @ [1, 2]
    array([x_0_0 + 2*x_0_1, x_1_0 + 2*x_1_1], dtype=object)
    """
    try:
        array = np.empty(shape, object)
    except (TypeError, ValueError):
        raise InputError(f"a shape is a whole number from 0 up, or a tuple of them, not {shape!r}") from None
    for index in np.ndindex(array.shape):
        array[index] = Polynomial.variable("_".join([as_name(name), *map(str, index)]))
    return array


def det(matrix: Iterable[Iterable[Expression]]) -> Polynomial | Quotient:
    """The determinant of a square array, matrix or list of rows. A large one is never multiplied out.

    >>> det([["a", "b"], ["c", "d"]])
    a*d - b*c
    """
    rows = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    if isinstance(rows, str) or not isinstance(rows, Iterable):
        raise InputError("a determinant takes a matrix: an array, or a list of rows")
    return _plain(determinant([[*map(as_quotient, flattened(row))] for row in rows]))


def gradient(expression: Expression, variables: Names) -> NDArray[np.object_]:
    """The derivatives of one polynomial or quotient, as a flat array."""
    f = as_quotient(expression)
    return np.array([_plain(f.derivative(name)) for name in as_names(variables)], object)


def jacobian(expressions: Iterable[Expression], variables: Names) -> NDArray[np.object_]:
    """The array of derivatives, with a row for each expression and a column for each variable.

    >>> jacobian(["x*y", "x^2"], "x y").tolist()
    [[y, x], [2*x, 0]]
    """
    names = as_names(variables)
    return np.array([gradient(f, names) for f in flattened(expressions)], object)


def sin(x: Expression) -> Any:
    """The sine of an expression, or of each in an array. An unknown in it is an angle, and a number stays exact.

    >>> sin("pi/6"), sin("x + pi")
    (1/2, -sin(x))
    """
    return _elementwise("sin", x)


def cos(x: Expression) -> Any:
    """The cosine, as with `sin`."""
    return _elementwise("cos", x)


def tan(x: Expression) -> Any:
    """The tangent, as with `sin`."""
    return _elementwise("tan", x)


def sqrt(x: Expression) -> Any:
    """The principal square root of an expression, or of each in an array."""
    return _elementwise("sqrt", x)


def exp(x: Expression) -> Any:
    """The exponential of a number or of parameters."""
    return _elementwise("exp", x)


def log(x: Expression) -> Any:
    """The natural logarithm of a number, of parameters or, in an objective, of any expression."""
    return _elementwise("log", x)


def _elementwise(name: str, x: Expression) -> Any:
    if isinstance(x, np.ndarray | list | tuple):
        return np.frompyfunc(lambda entry: _elementwise(name, entry), 1, 1)(np.array(x, object))
    return _plain(function_of(name, as_quotient(x)))


def _plain(value: Quotient) -> Polynomial | Quotient:
    return value if value.excluded or value.factors else value.numerator
