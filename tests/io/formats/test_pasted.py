"""One system as other programs, papers and editors write it."""

import pytest

import fewnomial as fn

CLEAN = fn.system(["x_1^2 + 2*x_1*y - 3/2000", "y - I*(x_1 - 1)/2"])
REAL = fn.system(["x^2 + y^2 - 5", "x*y - 2"])


@pytest.mark.parametrize(
    "text",
    [
        "{x[1]^2 + 2 x[1] y == 1.5*^-3, y == 1/2 I (x[1] - 1)}",
        "In[1]:= eqs = {x[1]^2 + 2 x[1] y == 0.00\\\n15`20, (* a line *)\n y == (I (-1 + x[1]))/Sqrt[4]};",
        "x[1]^2 + 2 x[1] y == 1.5*^-3 &&\n y == I (x[1] - 1)/2",
        "restart: with(Groebner):\nF := {x[1]^2 + 2*x[1]*y = .15e-2,  # first\n y - I*(x[1]-1)/2}:",
        "c := 3/2000; f1 := x[1]^2 + 2*x[1]*y - c: f2 := y = I*(x[1]-1)/2;",
        "R = CC[x_1..x_1, y]; -- a ring\nf = x_1^2+2*x_1*y\nI = ideal(f - .15p53e-2, y - (1/2)*ii*(x_1 - 1))",
        "[Eq(x_1**2 + 2*x_1*y, 0.00150000000000000), y - I*(x_1 - 1)/2]",
        "Matrix([[Poly(x_1**2 + 2*x_1*y - 3/2000, x_1, y, domain='QQ')],\n[y - I*(x_1 - 1)/2]])",
        "f₁ = x₁² + 2x₁y − 1.5 × 10⁻³ = 0,\nf₂(x₁, y) = 𝑦 – I·[x₁\u00a0− 1]/2 = 0.",
        "\\begin{align*} x_{1}^{2} + 2x_1y &= \\frac{3}{2000} \\\\\n y &= \\frac{I}{2} \\cdot\n\\left(x_1 - 1\\right)"
        "\\end{align*}",
        "x(1)^2 + 2*x(1)*y - 3/2000; y - I*(x(1) - 1)/2;",
        "CONFIG TrackType: 0; END;\nINPUT\nvariable_group x_1; variable_group y; function f, g; constant c;\n"
        "c = 1.5e-3; % so; it is\ns = x_1*y; g = y - I*(x_1 - 1)/2;\nf = x_1^2 + 2*s - c;\nEND;\nfree text",
        "2\n x_1**2 + 2*x_1*y\n - 3E0/2.0E+03;\n y - i*(x_1 - 1)/2;\nTITLE : INPUT variable_group x;",
    ],
)
def test_every_spelling_gives_the_same_system(read, text):
    assert read(text) == CLEAN


TEXTS = [
    "# Kurven, schön\nvariables: x, y\nx^2 + y^2 = 5\nx*y = 2\n",
    "2\nx^2 + y^2 - 5;\nx*y - 2;\n",
    "x,y\n0\nx^2+y^2-5,\nx*y-2\n",
    "variable_group x, y;\nfunction f, g;\nf = x^2 + y^2 - 5;\ng = x*y - 2;\nEND;\n",
]


@pytest.mark.parametrize("text", TEXTS)
def test_encodings_line_ends_and_spaces_change_nothing(read, text):
    for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"):
        assert read(text.encode(encoding)) == REAL
    for end in ("\r\n", "\r", " \t\n", "\n\n", "\u2028"):
        assert read("\n" + text.replace("\n", end)) == REAL
    for old, new in ((" ", "\t"), (" ", "\u00a0"), ("-", "−"), ("*", "⋅"), ("^2", "²")):
        assert read(text.replace(old, new)) == REAL


@pytest.mark.parametrize(
    "text",
    [
        "variables: x, y,\nx^2 + y^2 = 5,\nxy = 2,\n",
        "variables: x,\ny;\nxx + yy = 5;\nx y = 2;\n",
        "x^2 + y^2 = 5, x(y + 1) - x = 2",
        "(x^2 + y^2 - 5, x*y - 2)",
        "x, y\n0\nx^2+y^2\n-5,\nx*y-2,\n",
        "$$\\left\\{\\begin{array}{l} x^2 + y^2 = 5 \\\\ xy = 2 \\end{array}\\right.$$",
    ],
)
def test_separators_and_products_without_a_star(read, text):
    assert read(text) == REAL


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("R = QQ[x..d]\nideal(x)", "runs backwards"),
        ("R = QQ[y, x_3..x_1]\nideal(y)", "runs backwards"),
        ("R = QQ[a][]\nideal(I - a)", "I is not in the ring"),
    ],
)
def test_a_ring_without_the_variables_is_refused(read, text, cause):
    with pytest.raises(fn.InputError, match=cause):
        read(text)


def test_declarations_give_order_parameters_and_other_meanings(read):
    system = read("R = QQ[a][z, x_(1,1)..x_(1,2), I, MonomialOrder => Lex]\nideal(z - a*I, x_(1,2))")
    assert (system.variables, system.parameters) == (("z", "x_1_1", "x_1_2", "I_"), {"a": None})
    system = read("variable_group i, Pi; parameter p; function f; f = i*Pi - p*I;")
    assert system == fn.system(["i*Pi - p*I"], variables="i Pi", parameters="p")
    assert read("αβ² = 2π\nvariables: β, α") == fn.system(["α*β^2 - 2*pi"], variables="β α")


@pytest.mark.parametrize("name", ["\u0a5b", "\u0958x", "\U0001d452\u0301", "e\u0301"])
def test_a_name_that_unicode_normalises_can_be_read_again(read, name):
    system = read(f"{name}^2 = 2")
    assert len(system.variables) == 1
    assert read(str(system)) == system


def test_a_characteristic_must_be_asked_for(read):
    for text in ("x,y\n101\nx^2+y^2-5,x*y-2", "R = ZZ/101[x,y]; ideal(x^2+y^2-5,x*y-2)"):
        assert read(text, modulus=101) == REAL
        for modulus in (None, 7):
            with pytest.raises(fn.InputError, match="characteristic 101"):
                read(text, modulus=modulus)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/2x = 1", "ambiguous"),
        ("variables: a, b, c, ab, bc\nabc = 1", r"may be .* or ab\*c"),
        ("erf(x) = 1", r"erf\(...\) is not polynomial"),
        ("2 sin x = 1", "sin"),
        ("{Erf[x] == 1}", "Erf"),
        ("\\cos x y = 1", "cos"),
        ("gamma(x + 1) = g(x)", "gamma"),
        ("x = Rational(y, 2)", "Rational"),
        ("x - 1,5", "decimal comma"),
        ("[x - 1,5]", "decimal comma"),
        ("x = 1 000", "without spaces"),
        ("x = 1_000", "1500"),
        ("x = 1.0D-3", "1.5e3"),
        ("x = 1 + 2j", r"\*I"),
        ("e1 + 2e1", "product with e1"),
        ("x + y = 3   (2)", "equation's number"),
        ("My system\nx - 1", "comment"),
        ("x, y\nx - y", "variables:"),
        ("x = y = 0", "chain"),
        ("[x - 1,\n y - 2\n z]", "separator"),
        ("x != 1", "nonzero"),
        ("xⁿ = 1", "part of a name"),
        ("µ + μ = 1", "look alike"),
        ("             2    2\no1 = ideal (x  + y  - 1)", "toString"),
        ("F := [x - 1]; G := [x, y - 1];", "second named list"),
        ("hom_variable_group x, y; function f; f = x - 1;", "not homogeneous"),
        ("INPUT\nvariable x; pathvariable t, s; function f; f = x - t;", "one pathvariable"),
        ("variable_group x; function f, g; f = x;", "never given"),
        ("variable_group x; function f; f = x - c; c = 1;", "used before"),
        ("x,y\n0\nx - I", "first line"),
        ("α = 1".encode("cp1253"), "not UTF-8"),
        (b"%PDF-1.4", "PDF"),
    ],
)
def test_what_is_ambiguous_or_not_polynomial_is_refused_by_name(read, text, cause):
    with pytest.raises(fn.InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "note", "variables"),
    [
        ("x^2 + y^2 = 5\nxy = 2", r"write x\*y", "x xy y"),
        ("f1 = x^2 - y\nf2 = x*y", "label", "f1 f2 x y"),
        ("x^2 + y\n+ x - 1", "new equation", "x y"),
        ("1\nx + y;\nx - y;", "looks like another", "x y"),
        ("x² – 2·y".encode("cp1252"), "Windows-1252", "x y"),
        ("variable_group x; random r; function f; f = x - r;", "random", "x"),
    ],
)
def test_a_choice_between_readings_is_stated(read, text, note, variables):
    with pytest.warns(UserWarning, match=note):
        assert read(text).variables == tuple(variables.split())
