"""One module per lesson, each with its EXERCISES by id. Reading them spoils the exercises."""
