"""Files as people type and paste them: each has one sensible reading, or is refused, or gets a warning."""

import pytest

import fewnomial as fn

CURVES = fn.system(["x^2 + y^2 - 5", "x*y - 2"])

TYPED = [
    "variables: x, y\ng1 := x^2 + y^2 - 5\ng2 := x*y - 2",
    "variables: x, y\nf1 = x^2 + y^2 - 5\nf2 = x*y - 2",
    "variables: x, y\nr := 5:\nF := [x^2 + y^2 - r, x*y - 2]:",
    "f := x^2 + y^2 - 5\nx*y = 2",
    "eq1: x^2 + y^2 = 5\neq2: x*y = 2",
    "Eq. 1: x^2 + y^2 = 5\nEquation 2: x*y = 2",
    "(1) x^2 + y^2 = 5\n(2) x*y = 2",
    "(3.1) x^2 + y^2 = 5,\n(3.2) x*y = 2.",
    "(4a)\tx^2 + y^2 = 5\n(4b)\tx*y = 2",
    "(1) x^2 + y^2 = 5, (2) x*y = 2",
    "(i) x^2 + y^2 = 5\n(ii) x*y = 2",
    "(a) x^2 + y^2 = 5\n(b) x*y = 2",
    "(I) x^2 + y^2 = 5\n(II) x*y = 2",
    "(E1) x^2 + y^2 = 5\n(E2) x*y = 2",
    "(b) x^2 + y^2 = 5\n(c) x*y = 2",
    "x^2 + y^2 = 5 (a)\nx*y = 2 (b)",
    "x^2 + y^2 = 5, (eq1)\nx*y = 2, (eq2)",
    "• x^2 + y^2 = 5\n• x*y = 2",
    "a) x^2 + y^2 = 5\nb) x*y = 2",
    "1. x^2 + y^2 = 5\n2. x*y = 2",
    "1) x^2 + y^2 = 5\n2) -2 + x*y",
    "1: x^2 + y^2 = 5\n2: x*y = 2",
    "[1] x^2 + y^2 = 5\n[2] x*y = 2",
    "(1) x^2 + y^2\n- 5\n(2) -2 + x*y",
    "x^2 + y^2 = 5, (1)\nx*y = 2, (2)",
    "x^2 + y^2 = 5   (7)\nx*y = 2   (8)",
    "x^2 + y^2 = 5,\nx*y = 2. (12)",
    "x^2 + y^2 = 5 ..... (1)\nx*y = 2 ---(2)",
    "x^2 + y^2 = 5\n(1)\nx*y = 2\n(2)",
    "x^2 + y^2 - 5 (1)\n-2 + x*y (2)",
    "x^2 + y^2\n    - 5 = 0\nx*y - 2 = 0",
    "x^2 + y^2\n- 5 = 0\nx*y\n= 2",
    "x^2 = 5\n   - y^2\nx\n * y = 2",
    "x^2 + y^2\n-5;\nx*y\n-2;",
    "f := x^2 + y^2\n-5\ng := x*y - 2",
    "f1 = x^2 + y^2\n     - 5 = 0\nf2 = x*y - 2 = 0",
    "x^2\n  + y^2\n  - 5 = 0\n-2\n  + x*y = 0",
    "2 # equations\nx^2 + y^2 - 5;\n-2 + x*y;",
    "x, y # unknowns\n0 # over Q\n-5 + x^2 + y^2, x*y - 2",
    "  x^2 + y^2 = 5\n-2 + x*y = 0",
    "(1)*x^2 + (1)*y^2 + (-5)\n(-2) + (1)*x*y",
    "x^2 + y^2 - 5^(1/2)*sqrt(5)\nx*y - 4^(3/2)/4",
]
MATLAB = [
    "eqns = [x^2+y^2-5 x*y-2];",
    "[x^2 + y^2 - 5\n x*y - 2]",
    "syms x y\neqns = [x^2 + y^2 == 5, x*y == 2];",
    "clear; clc\nsyms x y % two unknowns\neq1 = x^2 + y^2 == 5;\neq2 = x*y == 2;\nS = solve([eq1, eq2], [x y]);",
    "syms x y\n[sx, sy] = solve(x^2 + y^2 == 5, x*y == 2, x, y)",
    ">> syms x y\n>> F = [x.^2 + ...\n y.^2 - 5; x.*y - sym(4)/2].'",
    "syms x y\nr = 5;\nvars = [x y];\nF = [x^2 + y^2 - r x*y + 2i^2/2];",
    "F = @(x, y) [x.^2 + y.^2 - 5; x.*y - 2];",
]
OTHER_PROGRAMS = [
    "eq1 := x^2+y^2 = 5:\neq2 := x*y = 2:\nvars := [x, y]:",
    "> restart;\n> sys := {x^2+y^2 = 5,\n x*y = 2};\n> vars := {x, y};\n> solve(sys, vars);",
    "f := x^2+y^2-5; g := x*y-2; sol := fsolve({f, g}, {x, y});",
    "f1 = x^2 + y^2 - 5; f2 = x y - 2;\nNSolve[{f1 == 0, f2 == 0}, {x, y}]",
    "Solve[x^2 + y^2 == 5 && x y == 2, {x, y}]",
    "{x^2 + 1. y^2 - 5.,\n 1. x y - 2.}",
    "[x**2 + y**2 - 5, x*y - S(4)/2]",
    "[x**2 + y**2 - Integer(5), x*y - Rational(4, 2)]",
    "import sympy as sp\nx, y = sp.symbols('x y')\neq1 = sp.Eq(x**2 + y**2, 5)\nf = x*y - 2\n"
    "sol = sp.solve([eq1, f], (x, y))\nprint(sol)",
    "from sympy import *\nvar('x, y')\nF = [x**2 + y**2 - 5,\n     x*y + 1j*2j]",
    "f1 = x**2 + y**2 - 5\nf2 = x*y - 2\nF = [f1, f2]",
    "using HomotopyContinuation\n@var x y\nf = x^2 + y^2 - 5\nF = System([f, x*y + 4//2*im^2]; variables = [x, y])\n"
    "result = solve(F)",
    "ring r = 0,(x,y),dp;\nideal i = x2+y2-5,\n  xy-2;\nstd(i);",
    'LIB "solve.lib"; // roots\nring R = (complex,30,j),(x,y),lp;\npoly f = x^2+y^2\n-5;\nideal I = f, 1/2xy*2+2*j^2;',
    "i[1]=x^2+y^2-5\ni[2]=x*y-2",
    "kk = QQ\nR = kk[x, y]\nI = ideal(x^2 + y^2 - 5, x*y - 2)\ngens gb I",
    "INPUT\nvariable_group x, y;\nfunction f, g;\nconstant r;\nr = 5^(1/2);\nS(u) = u^2;\nT(u, x) = S(u) + S(x);\n"
    "f = T(x, y) - S(r);\ng = x*y - S(2)/2;\nEND;",
]
LATEX = [
    r"$x^2+y^2-5 \qquad xy-2$",
    r"$x^2+y^2-5 \ \ \ xy-2$",
    r"\begin{pmatrix} x^2+y^2-5 & -2+xy \end{pmatrix}",
    r"\[ x^2+y^2-5 \] \[ xy-2 \]",
    "\\[\n x^2+y^2\n -5\n\\]\n\\[\n -2 + xy\n\\]",
    r"$x^2+y^2=5$ and $xy=2$.",
    r"\( x^2+y^2=5 \quad\text{and}\quad xy=2 \)",
    r"\begin{align} x^2+y^2 &= 5 & xy &= 2 \end{align}",
    r"\begin{align} x^2+y^2 &= 5 & -2 + xy &= 0 \end{align}",
    r"\begin{align} x^2 &+ y^2 \nonumber \\ &\quad - 5 = 0, \label{a} \\ xy &= 2 \tag{2} \end{align}",
    r"\begin{array}{rcrcl} x^2 & + & y^2 & = & 5 \\[2pt] & & xy & = & 2 \end{array}",
    r"$$x^2+y^2=5 \qquad (1)$$ $$x \cdot y=2 \qquad (2)$$",
    r"\begin{cases} f_1 = x^2+y^2-5 = 0, \\ f_{2}(x, y) = x\,y-2 \end{cases} % two curves",
    "variables: x, y\n\\begin{equation}x^2+y^2=5\\end{equation}\n\\begin{equation}xy=2\\end{equation}",
]


@pytest.mark.parametrize("text", TYPED + MATLAB + OTHER_PROGRAMS + LATEX)
def test_a_text_with_one_sensible_reading_gets_it(read, text):
    assert read(text) == CURVES


@pytest.mark.parametrize(
    ("text", "equation"),
    [
        ("R = QQ[x]\nI = ideal(x^2^3 - 1)", "x^6 - 1"),
        ("variable_group x; function f; f = x^2^3 - 1;", "x^6 - 1"),
        ("syms x\nx^2^3 - 1", "x^6 - 1"),
        ("ring r = 0,x,dp; ideal i = x^2^3 - 1;", "x^6 - 1"),
        ("{x^2^3 - 1}", "x^8 - 1"),
        ("x**2**3 - 1", "x^8 - 1"),
        ("variables: Pi, im\nPi - im", "Pi - im"),
        ("re^2 + im^2 = 1", "re^2 + im^2 - 1"),
        ("(a) x + (b) y", "a*x + b*y"),
        ("2. x + 3. y", "2*x + 3*y"),
        ("x1+x2-x3", "x1 + x2 - x3"),
        ("ring r = 0,(x(1..2)),dp; ideal i = x(1)^2 - x(2);", "x_1^2 - x_2"),
        ("@var x[1:2]\n[x[1]^2 - 2im*x[2]]", "x_1^2 - 2*I*x_2"),
        ("function F = root(x)\nF(1) = x(1)^2 - x(2);\nend", "x_1^2 - x_2"),
    ],
)
def test_each_dialect_has_its_own_meanings(read, text, equation):
    assert read(text).equations == fn.system(equation).equations


@pytest.mark.parametrize(
    "text",
    [
        "F := [x^2 - a, y - x]: vars := [y, x]:",
        "syms a x y\nsolve([x^2 == a, y == x], [y, x])",
        "Solve[{x^2 == a, y == x}, {y, x}]",
        "@var x y a\nSystem([x^2 - a, y - x], variables=[y, x], parameters=[a])",
        "ring r = (0,a),(y,x),dp; ideal i = x2-a, y-x;",
        "R = frac(QQ[a])[y, x]; ideal(x^2 - a, y - x)",
    ],
)
def test_names_that_are_not_solved_for_are_parameters(read, text):
    assert read(text) == fn.system(["x^2 - a", "y - x"], variables="y x", parameters="a")


@pytest.mark.parametrize(
    "ring",
    [
        "kk = ZZ/101\nR = kk[x,y]\nideal({})",
        "R = GF(101)[x,y]; ideal({})",
        "ring r = 101,(x,y),dp; ideal i = {};",
    ],
)
def test_a_ring_gives_the_characteristic(read, ring):
    text = ring.format("x^2+y^2-5, x*y-2")
    assert read(text, modulus=101) == CURVES
    with pytest.raises(fn.InputError, match="characteristic 101"):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x^2 + y^2 = 5\n(2) x*y = 2", "equation's number"),
        ("x^2 + y^2 = 5\n2. x*y = 2", "equation's number"),
        ("1 x + y = 5\n2 x*y = 2", "equation's number"),
        ("vars := x, y: f := x - y:", "in brackets"),
        ("(1)x + y = 5\n(2)x*y = 2", "equation's number"),
        ("(3) x + y = 5\n(2) x*y = 2", "equation's number"),
        ("[x^2 + y^2 - 5 -x*y + 2]", "next entry"),
        ("[x + y - 5 x - y]", "next entry"),
        ("[x + y\n -x + 2]", "next entry"),
        (r"$x^2 - 5 \qquad -xy + 2$", "new equation"),
        (r"\begin{split} x^2 - 5 \\ -xy + 2 \end{split}", "new equation"),
        (r"\begin{array}{cc} x - 5 & y + 2 \end{array}", "this &"),
        ("Solve $x = 1$ for $y = 2$", "outside the formulas"),
        ("\\begin{align}\nx - 1\ny - 2\n\\end{align}", "separator"),
        ("$x^2^3$", "power of a power"),
        ("f := x^2^3:", "power of a power"),
        ("R = QQ[x, y, SkewCommutative => true]; ideal(x*y + y*x)", "SkewCommutative"),
        ("R = QQ[x, d, WeylAlgebra => {x => d}]; ideal(x*d)", "WeylAlgebra"),
        ("R = QQ[x, y]/(x^2); ideal(y)", "quotient"),
        ("ring r = 0,(x,y),ds; ideal i = x, y;", "local ring"),
        ("ring r = 0,(x,y),dp; ideal i = xy^2;", "raises all"),
        ("ring r = 0,(x,y),dp; ideal i = 2x^2, y;", "raises the coefficient"),
        ("ring r = (0,a),x,dp; minpoly = a2+1; ideal i = x;", "minpoly"),
        ("syms x\nx - y", "y is not declared"),
        ("Solve[{x^2 == 2}, {x}, Modulus -> 7]", "prime field"),
        ("solve([x - 1], x)\nsolve([x - 2], x)", "second system"),
        ("F := [x - 1, y]: G := [F[1], y - 1]:", "both a label and an unknown"),
        ("asin(x) = 2", "make the angle an unknown"),
        ("variable_group x; function f; S(u) = u^2; f = S(x, x);", "takes 1 argument"),
        ("variable_group x; function f; S(u) = S(u); f = S(x);", "not polynomial"),
    ],
)
def test_what_has_two_readings_or_another_meaning_is_refused(read, text, cause):
    with pytest.raises(fn.InputError, match=cause) as caught:
        read(text)
    assert caught.value.line


@pytest.mark.parametrize(
    ("text", "note", "equations"),
    [
        ("x2+y2-5,\nxy-2", "short form", "x^2 + y^2 - 5, x*y - 2"),
        ("_[1]=x2y-3/2y2\n_[2]=-2x+y", "short form", "x^2*y - 3/2*y^2, y - 2*x"),
        ("x - Pi", "number pi", "x - pi"),
        ("x - 2im", "imaginary unit", "x - 2*I"),
        ("x - 2*i", "write I", "x - 2*i"),
        ("x2 + y2 = 5\nx + y = 1", "for a power", "x2 + y2 - 5, x + y - 1"),
        ("x^2 + y\n   - 5\nx - y", "rest of the last", "x^2 + y - 5, x - y"),
        ("x^2 + y\n-x*y\nx - y", "new equation", "x^2 + y, -x*y, x - y"),
        ("- x = 1\n- y = 2", "bullets", "-x - 1, -y - 2"),
        ("1\tx = 1\n2\ty = 2", "their numbers", "x - 1, y - 2"),
        ("syms x y\n[x^2 -1 + y]", "starts an entry", "x^2, y - 1"),
        ("syms x positive\nx^2 == 1", "not applied", "x^2 - 1"),
        ("Solve[x^2 == 1, x, Reals]", "not applied", "x^2 - 1"),
        ("c := 2: f := x - 1:", "left out: c", "x - 1"),
        ("f1 := x - 1: f2 := f1*y:", "no equation by itself", "x*y - y"),
        ("variable_group x; function f; f = x; g = x - 1;", "left out", "x"),
    ],
)
def test_a_choice_is_stated(read, text, note, equations):
    with pytest.warns(UserWarning, match=note):
        assert read(text).equations == fn.system(equations.split(",")).equations


def test_a_line_with_a_minus_sign_is_no_part_of_the_definition_before_it(tmp_path):
    (path := tmp_path / "system.poly").write_text("f := x*y - 1\n-x + y\nf - 3\n")
    assert fn.read(path) == fn.system(["-x + y", "x*y - 4"])
