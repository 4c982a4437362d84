"""The numerical linear algebra of the eigenvalue method: Macaulay matrices, and joint eigenvalues."""
