"""Rates of change and initial values on generated models, against libroadrunner."""

import random
from fractions import Fraction

import numpy as np
import pytest

import fewnomial as fn
from fewnomial.io.networks.antimony import AntimonyOptions
from fewnomial.networks.evaluation import with_values
from fewnomial.runtime import using

antimony = pytest.importorskip("antimony")
roadrunner = pytest.importorskip("roadrunner")

UNCERTAIN = {
    "second model": "model old()\nX -> Y; 7*X\nX = 1; Y = 1\nend\n{}",
    "conversionFactor": "A.conversionFactor = k",
    "a reaction J0 already": "J0: A -> 2 C; r*A*C",
    "another value": "k = 0.75",
    "placed in a compartment": "J1 in big",
    "is given again": "J2 = r*A*B*C",
}


def generated(rng, extra=""):
    lines = ["compartment small = 0.5, big", f"big = {rng.choice(['4', '2*r'])}"]
    for name in "ABC":
        amount = "substanceOnly " * (rng.random() < 0.4)
        lines.append(f"{amount}species {name} in {rng.choice(['small', 'big'])}")
        lines.append(f"{name} = {rng.choice(['3', '1.25', '2*k'])}")
    lines += ["species $F in big", "F = 1.5", "k = 2", "r = 3", "q = 3*u", "u := k + r", "w := A + 2*B"]
    lines += ["z' = k - z*A", "z = 2"] * rng.randint(0, 1)
    laws = [
        "k*{0}",
        "q*{0}^2 - r*{1}",
        "sat({0}, u)*big",
        "F*{0}*w",
        "piecewise(k, r > 2, 1)*{0}",
        "-{0}^2/r/k",
    ]
    for k, (a, b) in enumerate(["AB", "BC", "CA"]):
        left, right = (f"{rng.choice(['', '2 ', '1.5 '])}{name}" for name in (a, b))
        left += rng.choice(["", " + $F", f" + {b}"])
        lines.append(f"J{k}: {left} {rng.choice(['->', '=>'])} {right}; {rng.choice(laws).format(a, b)} // J")
    text = "\n".join(["model *m()", *lines, extra * ("{}" not in extra), "end"])
    return "function sat(x, K) x/(K + x) end\n" + (extra if "{}" in extra else "{}").format(text)


def as_sbml(text):
    assert antimony.loadAntimonyString(text) >= 0, antimony.getLastError()
    return antimony.getSBMLString(antimony.getMainModuleName())


def assert_agrees(networks, sbml):
    simulator = roadrunner.RoadRunner(sbml)
    for network in networks:
        point = {**network.parameters, **network.initial}
        for name, f in zip(network.species, network.rates_of_change, strict=True):
            concentration = simulator[name if name == "z" else f"[{name}]"]
            rate = simulator[f"{name}'"] * concentration / simulator[name]
            ours = [network.initial[name], with_values(f, point).numerator.constant_term]
            assert np.allclose([float(Fraction(x)) for x in ours], [concentration, rate], 1e-12), (name, sbml)


@pytest.mark.parametrize("seed", range(12))
def test_the_certain_part_of_antimony_and_its_sbml(seed):
    text = generated(random.Random(seed))
    with using(AntimonyOptions(package=False)):
        own = fn.network(text)
    assert_agrees([own, fn.network(text), fn.network(sbml := as_sbml(text))], sbml)


@pytest.mark.parametrize("cause", UNCERTAIN)
def test_the_rest_is_read_by_the_package_or_refused_by_name(cause):
    text = generated(random.Random(cause), UNCERTAIN[cause])
    assert_agrees([fn.network(text), fn.network(sbml := as_sbml(text))], sbml)
    with using(AntimonyOptions(package=False)), pytest.raises(fn.InputError, match=f"{cause}.*extra"):
        fn.network(text)


def test_a_conversion_factor_without_a_value_is_refused():
    with pytest.raises(fn.InputError, match="f has no value"):
        fn.network("model m()\nJ: A -> B; k*A\nA.conversionFactor = f\nend")


def test_a_stray_character_is_refused_with_its_line():
    with pytest.raises(fn.InputError, match="2: this is not valid Antimony"):
        fn.network("model m()\n\ufffdJ: A -> B; k*A\nend")


def test_submodels_are_flattened_but_other_files_are_not_opened():
    text = "model step(S, P)\nS -> P; 2*S\nend\nmodel *m()\na: step(A, B)\nb: step(B, A)\nA = 1; B = 3\nend"
    assert_agrees([fn.network(text)], as_sbml(text))
    with pytest.raises(fn.InputError, match="not imported"):
        fn.network(f'import "other.ant"\n{text}')
