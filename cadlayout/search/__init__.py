"""What solvers share: compilation, budgets, workers, random numbers and GA selection."""
