import zipfile
from fractions import Fraction

import pytest

import fewnomial as fn
from fewnomial.algebra.parsing import parse_equation

libsbml = pytest.importorskip("libsbml")


def math(formula):
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("?>")[2]


def species(name, compartment, start, amount="false", boundary="false"):
    return (
        f'<species id="{name}" compartment="{compartment}" {start} hasOnlySubstanceUnits="{amount}" '
        f'boundaryCondition="{boundary}" constant="false"/>'
    )


def sbml(law, *, amount="false", local="", more="", functions=""):
    """A, in a compartment of size 2, turns into B, in one of size 5."""
    local = (
        local and f'<listOfLocalParameters><localParameter id="{local}" value="7"/></listOfLocalParameters>'
    )
    return f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"><model>{functions}
<listOfCompartments>
<compartment id="small" size="2" constant="true"/><compartment id="large" size="5" constant="true"/>
</listOfCompartments>
<listOfSpecies>
{species("A", "small", 'initialAmount="6"', amount)}{species("B", "large", 'initialConcentration="1"')}
{species("I", "large", 'initialConcentration="4"', boundary="true")}
</listOfSpecies>
<listOfParameters>
<parameter id="k" value="0.1" constant="true"/><parameter id="n" value="2" constant="true"/>
<parameter id="u" constant="false"/>
</listOfParameters>{more}
<listOfReactions><reaction id="R" reversible="true" fast="false">
<listOfReactants><speciesReference species="A" stoichiometry="1" constant="true"/></listOfReactants>
<listOfProducts><speciesReference species="B" stoichiometry="1" constant="true"/></listOfProducts>
<kineticLaw>{math(law)}{local}</kineticLaw></reaction></listOfReactions></model></sbml>"""


def rule(kind, formula, variable="u"):
    target = f' variable="{variable}"' * (kind != "algebraic")
    return f"<listOfRules><{kind}Rule{target}>{math(formula)}</{kind}Rule></listOfRules>"


def function(name, formula):
    definition = f'<functionDefinition id="{name}">{math(formula)}</functionDefinition>'
    return f"<listOfFunctionDefinitions>{definition}</listOfFunctionDefinitions>"


def test_sizes_divide_the_law_and_weigh_the_conserved_total():
    network = fn.network(sbml("k*A"))
    assert network.equations == ("-1/2*k*A", "1/5*k*A")
    (law,) = network.conservation_laws
    assert (str(law.form), law.total, network.initial["A"]) == ("2*A + 5*B", 11, 3)
    assert network.with_values({"small": 1}).equations[0] == "-k*A"


@pytest.mark.parametrize(
    ("options", "law", "expected"),
    [
        ({"amount": "true"}, "k*A", "2*k*A"),
        ({"local": "B"}, "B*A", "R_B*A"),
        ({}, "k*I*A^n/(1.5e-3 + A)", "k*I_*A^2/(0.0015 + A)"),
        ({}, "-(n - 3)*A^n", "A^2"),
        ({"more": rule("assignment", "A + 2*B")}, "k*u", "k*(A + 2*B)"),
        ({"more": rule("algebraic", "2*u + A - n")}, "k*u", "k*(n - A)/2"),
        (
            {"functions": function("f", "lambda(A, B, A - 2*B)")},
            "f(B, A)",
            "B - 2*A",
        ),
    ],
)
def test_what_a_law_means(options, law, expected):
    network = fn.network(sbml(law, **options))
    assert not (5 * parse_equation(network.equations[1]) - parse_equation(expected)).numerator
    assert network.initial["A"] == 3


def test_initial_assignments_follow_the_values_that_are_set():
    assignment = f'<initialAssignment symbol="B">{math("10*k")}</initialAssignment>'
    more = f"<listOfInitialAssignments>{assignment}</listOfInitialAssignments>"
    assert fn.network(sbml("k*A", more=more), values={"k": "1/3"}).initial["B"] == Fraction(10, 3)


def test_a_boundary_species_given_as_an_amount_is_a_parameter():
    text = sbml("k*A*I").replace('initialConcentration="4"', 'initialAmount="4"')
    assert fn.network(text).parameters["I_"] == Fraction(4, 5)


def test_display_names():
    assert fn.network(sbml("k*A").replace('id="B"', 'id="B" name="ERK &lt;P&gt;"')).labels == {"B": "ERK <P>"}


def test_a_rate_rule_is_the_derivative_itself():
    network = fn.network(sbml("k*A*I", more=rule("rate", "n - I", "I")))
    assert (network.species[2], network.equations[2]) == ("I_", "-I_ + n")


def test_constants_may_be_anything_and_rounding_is_mentioned():
    network = fn.network(sbml("ln(n)*log(100)*root(3, 8)*A"))
    assert float(network.reactions[0].rate.numerator.terms[(("A", 1),)]) == pytest.approx(
        4 * 0.6931471805599453
    )
    assert "rounded" in network.notes[0]


@pytest.mark.parametrize(
    ("law", "more", "message"),
    [
        ("A*time", "", "reaction R is refused: it depends on time"),
        ("delay(A, 1)", "", "reaction R .* delay"),
        ("piecewise(A, A > 1, 0)", "", "reaction R .* piecewise"),
        ("A^k", "", "reaction R .* power 0.1 of the species A"),
        ("k^A", "", "reaction R .* exponent depends on the species A"),
        ("u", rule("assignment", "sqrt(B)"), "reaction R .* root of the species B"),
        ("A", rule("assignment", "1 + B", "small"), "size varies"),
        ("A", rule("algebraic", "u^2 - A"), "algebraic rule"),
        ("A*q", "", "q is used but not declared"),
    ],
)
def test_what_is_not_algebraic_is_refused(law, more, message):
    with pytest.raises(fn.InputError, match=message):
        fn.network(sbml(law, more=more)).system()


def assigned(symbol, formula):
    assignment = f'<initialAssignment symbol="{symbol}">{math(formula)}</initialAssignment>'
    return f"<listOfInitialAssignments>{assignment}</listOfInitialAssignments>"


def test_an_algebraic_rule_on_an_amount_is_not_scaled():
    text = sbml("I*A", more=rule("algebraic", "I - 3", "I"))
    text = text.replace('"false" boundaryCondition="true"', '"true" boundaryCondition="false"')
    assert fn.network(text).equations[0] == "-3/2*A"


@pytest.mark.parametrize(
    "more",
    [
        assigned("small", "10*k"),
        assigned("large", "n + k"),
        assigned("B", "k*n"),
        assigned("n", "3*u") + rule("assignment", "k"),
        assigned("n", "k*A"),
        rule("assignment", "1/k", "small"),
    ],
)
def test_a_parameter_of_the_system_acts_as_if_it_were_set(more):
    network = fn.network(sbml("k*small*A - n*B", more=more))
    varied = fn.solve(network.system(), values={"k": 3}, seed=1)
    assert varied.real_points == pytest.approx(fn.steady_states(network, values={"k": 3}).points)


def test_a_fast_reaction_is_the_limit_of_a_slow_one():
    antimony = pytest.importorskip("antimony")
    text = "compartment c = 2; B in c\n-> A; 3\nF: 2 A -> B; f*(A^2 - B)\nG: B -> C; f*(B - 2*C)\nC -> ; C*A\nf = 1"
    antimony.loadAntimonyString(text)
    document = libsbml.readSBMLFromString(antimony.getSBMLString())
    assert document.setLevelAndVersion(3, 1, False)
    slow = fn.network(libsbml.writeSBMLToString(document), values={"f": 10**12})
    for name in "FG":
        document.getModel().getReaction(name).setFast(True)
    found = fn.steady_states(fn.network(libsbml.writeSBMLToString(document)))
    assert found.points == pytest.approx(fn.steady_states(slow).points) and found[0].stable


def test_nested_entities_and_functions_are_refused_unexpanded():
    entities = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(30))
    with pytest.raises(fn.InputError, match="entities"):
        fn.network(f'<?xml version="1.0"?><!DOCTYPE sbml [<!ENTITY e0 "x">{entities}]><sbml>&e30;</sbml>')
    with pytest.raises(fn.InputError, match="nested"):
        fn.network("<sbml>" + "<a>" * 100_000)
    with pytest.raises(fn.InputError, match="not well-formed"):
        fn.network(sbml("A")[:-30])
    loop = function("f", "lambda(x, f(x))")
    with pytest.raises(fn.InputError, match="itself"):
        fn.network(sbml("f(A)", functions=loop))


def test_a_combine_archive(tmp_path):
    def archive(**masters):
        kind = "http://identifiers.org/combine.specifications/sbml.level-3"
        entries = (
            f'<content location="./m/{n}.xml" format="{kind}" master="{m}"/>' for n, m in masters.items()
        )
        with zipfile.ZipFile(path := tmp_path / "model.omex", "w", zipfile.ZIP_DEFLATED) as file:
            file.writestr("manifest.xml", f"<omexManifest>{''.join(entries)}</omexManifest>")
            file.writestr("m/old.xml", sbml("n*A"))
            file.writestr("m/new.xml", sbml("k*A"))
        return path

    assert fn.read_network(archive(old="false", new="true")).equations[0] == "-1/2*k*A"
    assert fn.read_network(archive(old="false")).equations[0] == "-1/2*n*A"
    for masters, cause in [
        ({"old": "", "new": ""}, "several"),
        ({"x": ""}, "not in the archive"),
        ({}, "no SBML"),
    ]:
        with pytest.raises(fn.InputError, match=cause):
            fn.read_network(archive(**masters))
    (tmp_path / "cut.omex").write_bytes(archive().read_bytes()[:200])
    with pytest.raises(fn.InputError, match="can't be read"):
        fn.read_network(tmp_path / "cut.omex")
