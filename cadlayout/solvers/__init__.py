"""One package per problem. Each has a `solve` that works in the building's own frame."""
