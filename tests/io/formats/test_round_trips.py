"""Random systems, printed as each dialect's users print them, are read back; and no token of them is ignored."""

import random
import re
import warnings
from fractions import Fraction

import pytest

import fewnomial as fn

NAMES = ("x", "y", "z")


def random_terms(rng):
    """Each polynomial has a term in x*y*z, so that every unknown occurs."""
    exponents = {(1, 1, 1), (0, 0, 0), *(tuple(rng.randrange(4) for _ in NAMES) for _ in range(3))}
    return [
        (Fraction(rng.choice([-1, 1]) * rng.randint(2, 9), rng.choice([1, 1, 11])), row)
        for row in sorted(exponents, reverse=True)
    ]


def printed(rng, terms, times="*", power="^{}", fraction="{}/{}", wrap=None, space=" "):
    """With `wrap`, that text comes before the sign of some terms."""
    text = ""
    for c, row in terms:
        number = str(abs(c)) if c.denominator == 1 else fraction.format(abs(c.numerator), c.denominator)
        factors = [name + power.format(e) * (e > 1) for name, e in zip(NAMES, row, strict=True) if e]
        before = wrap if wrap and rng.random() < 0.3 else space
        text += f"{before}{'-+'[c > 0]}{space}" if text else "-" * (c < 0)
        text += times.join([number, *factors])
    return text


def lines(rng, statements, comment):
    remarks = ["", "", " " + comment.format("a remark, (2); x = 1")]
    return "".join(f"{statement}{rng.choice(remarks)}\n" for statement in statements)


def typed(rng, system):
    numbered = ["({k}) {f} = 0", "{k}. {f} = 0", "{k}) {f}", "{f} = 0, ({k})", "{f} = 0   ({k})"]
    labelled = ["f{k} := {f}", "eq{k}: {f} = 0", "f{k}(x, y, z) = {f}"]
    form = rng.choice(["{f} = 0", "{f};", *numbered, *labelled])
    body = [form.format(k=k, f=printed(rng, f, wrap="\n    ")) for k, f in enumerate(system, 1)]
    return lines(rng, ["variables: x, y, z"] * rng.randrange(2) + body, "# {}")


def matlab(rng, system):
    if rng.randrange(2):
        row = " ".join("0" * (f[0][0] < 0) + printed(rng, f, space="") for f in system)
        return lines(rng, ["syms x y z", f"F = [{row}];"], "% {}")
    wrap = " ...\n  "
    body = [f"eq{k} = {printed(rng, f, '.*', '.^{}', wrap=wrap)} == 0;" for k, f in enumerate(system)]
    return lines(rng, ["syms x y z", *body, "S = solve([eq0, eq1, eq2], [x y z]);"], "% {}")


def maple(rng, system):
    wrap = "\n"
    body = [f"f{k} := {printed(rng, f, wrap=wrap)}:" for k, f in enumerate(system)]
    return lines(rng, ["restart:", *body, "F := [f0, f1, f2]:", "vars := [x, y, z]:"], "# {}")


def mathematica(rng, system):
    body = ",\n".join(printed(rng, f, " ", wrap="\n ") + " == 0" for f in system)
    return lines(rng, [f"eqs = {{{body}}};", "NSolve[eqs, {x, y, z}]"], "(* {} *)")


def sympy(rng, system):
    body = ",\n".join(printed(rng, f, "*", "**{}", "S({})/{}", wrap="\n ") for f in system)
    return lines(rng, ["from sympy import *", "x, y, z = symbols('x y z')", f"F = [{body}]"], "# {}")


def julia(rng, system):
    body = [f"f{k} = {printed(rng, f, fraction='{}//{}')}" for k, f in enumerate(system)]
    return lines(rng, ["@var x y z", *body, "F = System([f0, f1, f2])"], "# {}")


def macaulay2(rng, system):
    body = ",\n".join(printed(rng, f, fraction="({}/{})", wrap="\n") for f in system)
    return lines(rng, ["kk = QQ", "R = kk[x, y, z];", f"I = ideal({body})"], "-- {}")


def singular(rng, system):
    style = rng.choice([("", "{}"), ("*", "^{}")])
    body = ",\n".join(printed(rng, f, *style, wrap="\n", space="") for f in system)
    return lines(rng, ["ring r = 0,(x,y,z),dp;", f"ideal i = {body};"], "// {}")


def latex(rng, system):
    form, between, frame, wrap = rng.choice(
        [
            ("{f} &= 0 \\tag{{{k}}}", " \\\\\n", "\\begin{align}\n@\n\\end{align}", " \\\\ &\\quad "),
            ("\\[ {f} \\]", "\n", "@", "\n"),
            ("{f} = 0", " \\qquad ", "$@$", None),
            ("{f} &= 0", " & ", "\\begin{align*} @ \\end{align*}", None),
        ]
    )
    rows = [printed(rng, f, "", "^{{{}}}", "\\frac{{{}}}{{{}}}", wrap) for f in system]
    body = between.join(form.format(k=k, f=row) for k, row in enumerate(rows, 1))
    return lines(rng, [frame.replace("@", body)], "% {}")


def bertini(rng, system):
    wrap = "\n"
    body = [f"f{k} = {printed(rng, f, wrap=wrap)};" for k, f in enumerate(system)]
    return lines(rng, ["INPUT", "variable_group x, y, z;", "function f0, f1, f2;", *body, "END;"], "% {}")


def phcpack(rng, system):
    wrap = "\n"
    return lines(rng, ["3", *(f"{printed(rng, f, power='**{}', wrap=wrap)};" for f in system)], "# {}")


def msolve(rng, system):
    return "x,y,z\n0\n" + ",\n".join(printed(rng, f, wrap="\n", space="") for f in system)


DIALECTS = [
    typed,
    matlab,
    maple,
    mathematica,
    sympy,
    julia,
    macaulay2,
    singular,
    latex,
    bertini,
    phcpack,
    msolve,
]


def sample(dialect, seed):
    rng = random.Random(seed)
    system = [random_terms(rng) for _ in NAMES]
    polynomials = [fn.Polynomial.from_terms(NAMES, [row for _, row in f], [c for c, _ in f]) for f in system]
    return dialect(rng, system), tuple(polynomials), rng


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_printed_system_is_read_back_without_a_warning(read, dialect):
    for seed in range(25):
        text, polynomials, _ = sample(dialect, seed)
        system = read(text)
        assert (system.equations, set(system.variables)) == (polynomials, set(NAMES)), text


COMMENT = r"(?:#|%|-- |// |\(\*) ?a remark[^\n]*"
# These may go without changing the system: labels, numbers of equations, wrappers, and the frame of a file.
ARBITRARY = (
    r"from sympy import \*|symbols\('x y z'\)|ring r|ideal i|\b[FIRS] :?=|\\tag\{\d\}|\(\d\)(?!/)|(?m:^\d[.)])"
    r"|\b(?:f|eq)\d(?:\(x, y, z\))? ?(?::|=)|(?<=\),)dp|vars|= 0\b|restart|INPUT|END;|\\q?quad"
    r"|\bS\(|ideal\(|\A3\s"
)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_token_that_is_deleted_doubled_or_inserted_is_never_ignored(read, dialect):
    """The change is refused, or warned of, or gives another system."""
    for seed in range(6):
        text, _, rng = sample(dialect, seed)
        text = re.sub(COMMENT, "", text)
        original, free = read(text), [match.span() for match in re.finditer(ARBITRARY, text)]
        tokens = [
            token
            for token in re.finditer(r"\\?[A-Za-z_]+|\d+|-(?= ?\d)", text)
            if not any(start <= token.end() and token.start() <= end for start, end in free)
        ]
        for token in rng.sample(tokens, 20):
            extra = rng.choice([" w ", " 7 ", "*w*", " + 7*", " ? ", " ( ", " ] "])
            new = rng.choice([" ", f"{token[0]} {token[0]}", extra + token[0], token[0] + extra])
            changed = text[: token.start()] + new + text[token.end() :]
            with warnings.catch_warnings(record=True) as notes:
                warnings.simplefilter("always")
                try:
                    system = read(changed)
                except fn.InputError:
                    continue
            assert notes or system != original, changed
