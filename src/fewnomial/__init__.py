"""Solve systems of polynomial equations, and find the sparse structure in their solutions.

The names below are the whole public surface. Each is imported on first use, so that start-up stays short.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fewnomial.algebra.building import system as system
    from fewnomial.algebra.building import variables as variables
    from fewnomial.algebra.polynomial import Polynomial as Polynomial
    from fewnomial.algebra.system import System as System
    from fewnomial.analysis.analyze import analyze as analyze
    from fewnomial.analysis.result import Analysis as Analysis
    from fewnomial.branched_covers.options import MonodromyOptions as MonodromyOptions
    from fewnomial.certification.alpha import AlphaTest as AlphaTest
    from fewnomial.certification.alpha import alpha_test as alpha_test
    from fewnomial.errors import FewnomialError as FewnomialError
    from fewnomial.errors import InputError as InputError
    from fewnomial.errors import UndecidedError as UndecidedError
    from fewnomial.families.family import Family as Family
    from fewnomial.families.family import family as family
    from fewnomial.families.group import MonodromyGroup as MonodromyGroup
    from fewnomial.families.group import monodromy as monodromy
    from fewnomial.families.sweep import Sweep as Sweep
    from fewnomial.ideals.ideal import Ideal as Ideal
    from fewnomial.ideals.results import GroebnerBasis as GroebnerBasis
    from fewnomial.ideals.results import HilbertSeries as HilbertSeries
    from fewnomial.implicitization.implicit import implicitize as implicitize
    from fewnomial.implicitization.results import ExposedFace as ExposedFace
    from fewnomial.implicitization.results import Implicitization as Implicitization
    from fewnomial.implicitization.results import NewtonPolytope as NewtonPolytope
    from fewnomial.io.conversion import convert as convert
    from fewnomial.io.conversion import read_solutions as read_solutions
    from fewnomial.io.examples import example as example
    from fewnomial.io.reading import read as read
    from fewnomial.io.reading import read_network as read_network
    from fewnomial.io.stored.storage import load as load
    from fewnomial.io.stored.storage import save as save
    from fewnomial.networks.building import network as network
    from fewnomial.networks.network import Network as Network
    from fewnomial.networks.steady import SteadyState as SteadyState
    from fewnomial.networks.steady import SteadyStates as SteadyStates
    from fewnomial.networks.steady import steady_states as steady_states
    from fewnomial.networks.structure import NetworkStructure as NetworkStructure
    from fewnomial.networks.structure import network_structure as network_structure
    from fewnomial.optimization.optimize import optimize as optimize
    from fewnomial.optimization.result import Optimization as Optimization
    from fewnomial.optimization.result import Optimum as Optimum
    from fewnomial.report.plots.choice import plot as plot
    from fewnomial.singularities.structure import LocalStructure as LocalStructure
    from fewnomial.singularities.structure import local as local
    from fewnomial.solving.certify import Certificates as Certificates
    from fewnomial.solving.certify import certify as certify
    from fewnomial.solving.counting import RootCounts as RootCounts
    from fewnomial.solving.counting import count as count
    from fewnomial.solving.prime_fields import ModularSolutions as ModularSolutions
    from fewnomial.solving.prime_fields import solve_modulo as solve_modulo
    from fewnomial.solving.result import PathRecord as PathRecord
    from fewnomial.solving.result import PathSummary as PathSummary
    from fewnomial.solving.result import Solution as Solution
    from fewnomial.solving.result import Solutions as Solutions
    from fewnomial.solving.solve import solve as solve
    from fewnomial.sparse_relations.finding import relations as relations
    from fewnomial.sparse_relations.result import Relation as Relation
    from fewnomial.sparse_relations.result import Relations as Relations
    from fewnomial.toric.binomiality.decide import binomial as binomial
    from fewnomial.toric.binomiality.result import Binomiality as Binomiality
    from fewnomial.tracking.long_runs import long_run as long_run
    from fewnomial.tropical.membership import tropical_contains as tropical_contains
    from fewnomial.tropical.pretropisms import AffineCandidate as AffineCandidate
    from fewnomial.tropical.pretropisms import Prevariety as Prevariety
    from fewnomial.tropical.pretropisms import affine_candidates as affine_candidates
    from fewnomial.tropical.pretropisms import initial_forms as initial_forms
    from fewnomial.tropical.pretropisms import pretropisms as pretropisms
    from fewnomial.tropical.series import Expansions as Expansions
    from fewnomial.tropical.series import PuiseuxSeries as PuiseuxSeries
    from fewnomial.tropical.series import puiseux_series as puiseux_series
    from fewnomial.varieties.component import BinomialSystem as BinomialSystem
    from fewnomial.varieties.component import Component as Component
    from fewnomial.varieties.component import Decomposition as Decomposition
    from fewnomial.varieties.component import WitnessSet as WitnessSet
    from fewnomial.varieties.decompose import decompose as decompose
    from fewnomial.varieties.images import Image as Image
    from fewnomial.varieties.images import image as image
    from fewnomial.varieties.monomial import binomial_components as binomial_components
    from fewnomial.varieties.monomial_component import MonomialComponent as MonomialComponent
    from fewnomial.varieties.through import component_through as component_through

_HOMES = {
    "AffineCandidate": "tropical.pretropisms",
    "AlphaTest": "certification.alpha",
    "Analysis": "analysis.result",
    "BinomialSystem": "varieties.component",
    "Binomiality": "toric.binomiality.result",
    "Certificates": "solving.certify",
    "Component": "varieties.component",
    "Decomposition": "varieties.component",
    "Expansions": "tropical.series",
    "ExposedFace": "implicitization.results",
    "Family": "families.family",
    "FewnomialError": "errors",
    "GroebnerBasis": "ideals.results",
    "HilbertSeries": "ideals.results",
    "Ideal": "ideals.ideal",
    "Image": "varieties.images",
    "Implicitization": "implicitization.results",
    "InputError": "errors",
    "LocalStructure": "singularities.structure",
    "ModularSolutions": "solving.prime_fields",
    "MonodromyGroup": "families.group",
    "MonodromyOptions": "branched_covers.options",
    "MonomialComponent": "varieties.monomial_component",
    "Network": "networks.network",
    "NetworkStructure": "networks.structure",
    "NewtonPolytope": "implicitization.results",
    "Optimization": "optimization.result",
    "Optimum": "optimization.result",
    "PathRecord": "solving.result",
    "PathSummary": "solving.result",
    "Polynomial": "algebra.polynomial",
    "Prevariety": "tropical.pretropisms",
    "PuiseuxSeries": "tropical.series",
    "Relation": "sparse_relations.result",
    "Relations": "sparse_relations.result",
    "RootCounts": "solving.counting",
    "Solution": "solving.result",
    "Solutions": "solving.result",
    "SteadyState": "networks.steady",
    "SteadyStates": "networks.steady",
    "Sweep": "families.sweep",
    "System": "algebra.system",
    "UndecidedError": "errors",
    "WitnessSet": "varieties.component",
    "affine_candidates": "tropical.pretropisms",
    "alpha_test": "certification.alpha",
    "analyze": "analysis.analyze",
    "binomial": "toric.binomiality.decide",
    "binomial_components": "varieties.monomial",
    "certify": "solving.certify",
    "component_through": "varieties.through",
    "convert": "io.conversion",
    "count": "solving.counting",
    "decompose": "varieties.decompose",
    "example": "io.examples",
    "family": "families.family",
    "image": "varieties.images",
    "implicitize": "implicitization.implicit",
    "initial_forms": "tropical.pretropisms",
    "load": "io.stored.storage",
    "local": "singularities.structure",
    "long_run": "tracking.long_runs",
    "monodromy": "families.group",
    "network": "networks.building",
    "network_structure": "networks.structure",
    "optimize": "optimization.optimize",
    "plot": "report.plots.choice",
    "pretropisms": "tropical.pretropisms",
    "puiseux_series": "tropical.series",
    "read": "io.reading",
    "read_network": "io.reading",
    "read_solutions": "io.conversion",
    "relations": "sparse_relations.finding",
    "save": "io.stored.storage",
    "solve": "solving.solve",
    "solve_modulo": "solving.prime_fields",
    "steady_states": "networks.steady",
    "system": "algebra.building",
    "tropical_contains": "tropical.membership",
    "variables": "algebra.building",
}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fewnomial' has no attribute {name!r}")
        globals()[name] = value = getattr(_import_module(f"fewnomial.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__
