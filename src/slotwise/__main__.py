"""`python -m slotwise` runs the command."""

from slotwise.cli.main import main

main()
