"""`python -m homeolab` is the `homeolab` command."""

from ._command import main

raise SystemExit(main())
