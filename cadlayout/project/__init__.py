"""From a project file, its drawing and its tables to the model."""
