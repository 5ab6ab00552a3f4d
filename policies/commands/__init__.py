"""The subcommands of `wellkept`."""
