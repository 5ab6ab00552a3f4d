"""`python -m policies.cli`."""

from policies.cli import main

main()
