"""Reaction networks: their equations, conservation laws and steady states.

The readers in `io` give a `model.Model`, of which `network.built` makes a `Network`. `steady` finds the steady
states of its `kinetics` at given rates: completely through `signs`, `algebraic` and `boundary`, or else through `flow`
and `search`. `structure` finds what holds at all rates.
"""
