"""The commands of `qlib`. Each module has `add_arguments(parser)` and `run(args)`."""
