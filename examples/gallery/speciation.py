"""The titration of 0.01 M carbonic acid with a strong base, with the constants as chemists give them."""

import numpy as np

import fewnomial as fn

CARBONATE = fn.system(
    [
        "H*HCO3 = 10^-6.35 * H2CO3",
        "H*CO3 = 10^-10.33 * HCO3",
        "H*OH = 10^-14",
        "H2CO3 + HCO3 + CO3 = 0.01",
        "H + Na = OH + HCO3 + 2*CO3",
    ],
    parameters="Na",
)
added = np.linspace(0, 0.025, 11)
result = [fn.solve(CARBONATE, values={"Na": amount}, positive=True, seed=1) for amount in added]
pH = [-np.log10(state["H"].real.item()) for state in result]


def draw(ax):
    ax.plot(1000 * added, pH, "o-")
    ax.set(title="Carbonic acid, titrated", xlabel="base added (mM)", ylabel="pH")


if __name__ == "__main__":
    print(np.column_stack([added, pH]))
