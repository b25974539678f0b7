"""The tables that users keep in spreadsheets: a reader makes a grid, and a parser reads the grid."""
