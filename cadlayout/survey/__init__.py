"""Works out how a drawing with no project file is to be read, and says what it guessed."""
