"""Reaction networks: their equations, conservation laws and positive steady states.

The readers in `io` give a `model.Model`, of which `network.built` makes a `Network`. `steady` finds the steady
states at given rates, and `structure` what holds at all rates.
"""
