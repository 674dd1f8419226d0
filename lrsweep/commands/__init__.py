"""The lrsweep command, one file a subcommand. Each imports its needs late, so that all start quickly."""
